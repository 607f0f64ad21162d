// The file that checkpoints and shards are kept in: one line of `strainflow FORMAT VERSION SHA256`, then the value in
// V8's serialisation.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import { StrainflowError } from '../errors.js';
import { fileError, writeAtomically } from '../files.js';
import { deserialized } from './state.js';

const digest = (body: Uint8Array): string => createHash('sha256').update(body).digest('hex');

/** `value` must be what `structuredClone` can carry. */
export function writeStateFile(path: string, format: string, version: number, value: object): void {
  const body = serialize(value);
  writeAtomically(path, Buffer.concat([Buffer.from(`strainflow ${format} ${version} ${digest(body)}\n`), body]));
}

/** Reads a file of this format, in any version up to `newest`. */
export function readStateFile(path: string, format: string, newest: number): { version: number; value: unknown } {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  const [line, kind, version, sum] =
    /^strainflow (\S+) (\d+) ([\da-f]{64})\n/.exec(bytes.toString('latin1', 0, 200)) ?? [];
  if (line === undefined || kind !== format)
    throw new StrainflowError(`${path} is not a ${format} file, or its start is damaged.`);
  if (Number(version) > newest) {
    throw new StrainflowError(
      `${path} is a ${format} of version ${version}, but ${newest} is the newest known. Upgrade strainflow.`,
    );
  }
  const body = bytes.subarray(line.length);
  if (digest(body) !== sum) throw new StrainflowError(`${path} is damaged: its checksum does not match.`);
  return { version: Number(version), value: deserialized(body, path) };
}
