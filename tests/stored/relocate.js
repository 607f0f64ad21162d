// A checkpoint's journal names the files of its run by their whole paths. Fixtures hold a stand-in for their folder.
import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { DefaultDeserializer, DefaultSerializer, deserialize, serialize } from 'node:v8';

export const STAND_IN = '/OUTPUT';

function withTexts(value, change) {
  if (typeof value === 'string') return change(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map((item) => withTexts(item, change));
  if (value instanceof Map || value instanceof Set) return new value.constructor(withTexts([...value], change));
  return Object.fromEntries(withTexts(Object.entries(value), change));
}

// From version 2 on, the value has only the type and length of each array, and their contents follow it.
class NotesIn extends DefaultDeserializer {
  _readHostObject() {
    return Float64Array.of(this.readUint32(), this.readDouble());
  }
}

class NotesOut extends DefaultSerializer {
  _writeHostObject([type, length]) {
    this.writeUint32(type);
    this.writeDouble(length);
  }
}

function withArraysApart(body, change) {
  const end = 8 + Number(body.readBigUInt64LE());
  const reader = new NotesIn(body.subarray(8, end));
  const writer = new NotesOut();
  reader.readHeader();
  writer.writeHeader();
  writer.writeValue(withTexts(reader.readValue(), change));
  const value = writer.releaseBuffer();
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(value.length)).buffer), value, body.subarray(end)]);
}

/** Changes a folder in the paths that a checkpoint holds, and nothing else. One that holds none is not touched. */
export function relocate(checkpoint, from, to) {
  const bytes = readFileSync(checkpoint);
  if (!bytes.includes(from)) return;
  const [line, label] = /^(.* )[\da-f]{64}\n/.exec(bytes.toString('latin1', 0, 200));
  let isChanged = false;
  const change = (text) => {
    isChanged ||= text.includes(from);
    return text.replaceAll(from, to);
  };
  const stored = bytes.subarray(line.length);
  const body = label.endsWith(' 1 ')
    ? serialize(withTexts(deserialize(stored), change))
    : withArraysApart(stored, change);
  if (!isChanged) return;
  const sum = createHash('sha256').update(body).digest('hex');
  writeFileSync(checkpoint, Buffer.concat([Buffer.from(`${label}${sum}\n`), body]));
}
