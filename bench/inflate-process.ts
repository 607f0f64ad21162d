// Only inflates the vectors of the frame files in a folder, and prints the processor time that zlib took for it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';

const FILE_HEADER = 40;
const STRUCTURE_HEADER = 14;
const LITTLE_ENDIAN_GZIP = 257;
const DICTIONARY = 1;

let micros = 0;
let samples = 0;
for (const name of readdirSync(process.argv[2])) {
  const file = readFileSync(join(process.argv[2], name));
  let vectorClass = -1;
  for (let at = FILE_HEADER; at < file.length; at += Number(file.readBigUInt64LE(at))) {
    const fields = at + STRUCTURE_HEADER + 2 + file.readUInt16LE(at + STRUCTURE_HEADER);
    const label = file.toString('latin1', at + STRUCTURE_HEADER + 2, Math.min(fields - 1, file.length));
    if (file[at + 9] === DICTIONARY && label === 'FrVect') vectorClass = file.readUInt16LE(fields);
    if (file[at + 9] !== vectorClass) continue;
    if (file.readUInt16LE(fields) !== LITTLE_ENDIAN_GZIP) throw new Error(`${label} is not compressed with gzip.`);
    const [count, bytes] = [4, 12].map((field) => Number(file.readBigUInt64LE(fields + field)));
    const before = process.cpuUsage();
    inflateSync(file.subarray(fields + 20, fields + 20 + bytes), { chunkSize: 4 * count + 64 });
    // Time in the system goes to fresh memory, which is no part of inflating.
    micros += process.cpuUsage(before).user;
    samples += count;
  }
}
console.log(JSON.stringify({ seconds: micros / 1e6, samples }));
