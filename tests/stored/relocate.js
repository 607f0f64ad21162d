// A checkpoint's journal names the files of its run by their whole paths. Fixtures hold a stand-in for their folder.
import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';

export const STAND_IN = '/OUTPUT';

function withTexts(value, change) {
  if (typeof value === 'string') return change(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map((item) => withTexts(item, change));
  if (value instanceof Map || value instanceof Set) return new value.constructor(withTexts([...value], change));
  return Object.fromEntries(withTexts(Object.entries(value), change));
}

/** Changes a folder in the paths that a checkpoint holds, and nothing else. One that holds none is not touched. */
export function relocate(checkpoint, from, to) {
  const bytes = readFileSync(checkpoint);
  if (!bytes.includes(from)) return;
  const [line, label] = /^(.* )[\da-f]{64}\n/.exec(bytes.toString('latin1', 0, 200));
  let isChanged = false;
  const moved = withTexts(deserialize(bytes.subarray(line.length)), (text) => {
    isChanged ||= text.includes(from);
    return text.replaceAll(from, to);
  });
  if (!isChanged) return;
  const body = serialize(moved);
  const sum = createHash('sha256').update(body).digest('hex');
  writeFileSync(checkpoint, Buffer.concat([Buffer.from(`${label}${sum}\n`), body]));
}
