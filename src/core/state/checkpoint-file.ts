// A checkpoint on disk: one line of `strainflow checkpoint VERSION SHA256`, and then what the sum covers. That is the
// length of the value in 8 bytes, the value in V8's serialisation, and the contents of its typed arrays in order. They
// go straight between memory and the disk, so a state of any size costs no second copy. Version 1 had the value alone,
// with its arrays inside.
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { StrainflowError } from '../errors.js';
import { fileError, writeThrough } from '../files.js';
import { deserializeApart, serializeApart } from './arrays-apart.js';
import { STATE_VERSION } from './migrations/migrate.js';
import { deserialized } from './state.js';

// Bytes that are read or written at a time.
const PIECE = 2 ** 20;

const lineOf = (sum: string): string => `strainflow checkpoint ${STATE_VERSION} ${sum}\n`;

function* piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < byteLength; at += PIECE)
    yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE, byteLength - at));
}

/** `value` must be what `structuredClone` can carry, and the caller must hold the folder's lock. */
export function writeCheckpoint(path: string, value: object): void {
  const { body, arrays } = serializeApart(value);
  const write = (temporary: string): void => {
    const file = openSync(temporary, 'w');
    try {
      const hash = createHash('sha256');
      writeFileSync(file, lineOf('0'.repeat(64)));
      for (const array of [BigUint64Array.of(BigInt(body.length)), body, ...arrays]) {
        for (const piece of piecesOf(array)) {
          hash.update(piece);
          writeFileSync(file, piece);
        }
      }
      writeSync(file, lineOf(hash.digest('hex')), 0);
    } finally {
      closeSync(file);
    }
  };
  writeThrough(path, write, true);
}

function readOpen(file: number, path: string): unknown {
  const { size } = fstatSync(file);
  let position = 0;
  const fill = <Filled extends ArrayBufferView>(array: Filled): Filled => {
    for (const piece of piecesOf(array)) position += readSync(file, piece, 0, piece.length, position);
    return array;
  };
  const head = fill(Buffer.alloc(200)).toString('latin1');
  const [line, version, sum] = /^strainflow checkpoint (\d+) ([\da-f]{64})\n/.exec(head) ?? [];
  if (line === undefined) throw new StrainflowError(`${path} is not a checkpoint file, or its start is damaged.`);
  if (Number(version) > STATE_VERSION) {
    throw new StrainflowError(
      `${path} is a checkpoint of version ${version}, but ${STATE_VERSION} is the newest known. Upgrade strainflow.`,
    );
  }
  const hash = createHash('sha256');
  const scratch = Buffer.alloc(PIECE);
  for (let at = line.length; at < size; at += PIECE)
    hash.update(scratch.subarray(0, readSync(file, scratch, 0, PIECE, at)));
  if (hash.digest('hex') !== sum) throw new StrainflowError(`${path} is damaged: its checksum does not match.`);

  position = line.length;
  if (version === '1') return deserialized(fill(Buffer.alloc(size - position)), path);
  const [length] = fill(new BigUint64Array(1));
  if (length > size) throw new StrainflowError(`${path} is damaged: it is shorter than it says.`);
  return deserialized(fill(Buffer.alloc(Number(length))), path, (body) =>
    deserializeApart(body, (type, count) =>
      fill(type === Buffer ? Buffer.alloc(count) : new (type as typeof Float64Array)(count)),
    ),
  );
}

/** Reads a checkpoint of any version up to the present one. */
export function readCheckpoint(path: string): unknown {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    return readOpen(file, path);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
