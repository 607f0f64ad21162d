// The text of a file, in any usual encoding, and perhaps gzipped.
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { constants, createGunzip, gunzipSync } from 'node:zlib';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { decodeText } from '../../core/text.js';
import { ByteFile, damaged } from '../support/bytes.js';
import { checkLimit, LIMITS, overLimit } from '../support/limits.js';

// Bytes that are read at a time, and characters in a row.
const CHUNK = 2 ** 20;
const MAX_ROW = 2 ** 25;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The first bytes of what a file holds, given its own first bytes. */
export function plainHead(head: Buffer): Buffer {
  try {
    return isGzip(head) ? gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, 8192) : head;
  } catch {
    return head;
  }
}

/** The start of a file as text; '' if it is no text. */
export function headText(head: Buffer): string {
  const text = decodeText(plainHead(head)).replace(/^(\ufeff|ï»¿)+/, '');
  // eslint-disable-next-line no-control-regex
  return /[\0-\x08\x0e-\x19\x1c-\x1f]/.test(text.replace(/\0+$/, '')) ? '' : text;
}

/** For the formats that cannot be read in parts. The file may be a pipe. */
export function wholeText(path: string): string {
  const remedy = 'Check the path, or split it. Samples fit better in HDF5.';
  let bytes: Buffer;
  try {
    checkLimit(`${path} has`, statSync(path).size, LIMITS.text, remedy);
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  try {
    if (isGzip(bytes)) bytes = gunzipSync(bytes, { maxOutputLength: LIMITS.text.most });
  } catch (error) {
    if (error instanceof RangeError) throw overLimit(`${path} unpacks to`, Infinity, LIMITS.text, remedy);
    throw damaged(path, bytes.length, `gzip finds ${messageOf(error)} before that`);
  }
  return decodeText(bytes);
}

/** Decodes parts of a text as they come, in the encoding that the first shows. */
function decoderFor(first: Uint8Array): (bytes: Uint8Array) => string {
  const [a, b] = first;
  const isLittleEndian = (a === 0xff && b === 0xfe) || (a > 0 && b === 0);
  const isUtf16 = isLittleEndian || (a === 0xfe && b === 0xff) || (a === 0 && b > 0);
  let decoder = new TextDecoder(isLittleEndian ? 'utf-16le' : isUtf16 ? 'utf-16be' : 'utf-8', { fatal: !isUtf16 });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: true });
    } catch {
      return (decoder = new TextDecoder('windows-1252')).decode(bytes);
    }
  };
}

/** Where the last whole row of a text ends. A line break between quotes ends none. */
function lastRowEnd(text: string): number {
  const lineEnd = (before: number): number => text.lastIndexOf('\n', before) + 1;
  const end = lineEnd(text.length);
  if (!text.includes('"')) return end;
  let open = -1;
  for (const { index, 0: quoted } of text.matchAll(/(?<=^|[\n,;\t|])"[^"]*(?:""[^"]*)*("|$)/g)) {
    if (index < end && index + quoted.length >= end) open = index;
  }
  return open < 0 ? end : lineEnd(open);
}

/** The text of a file in parts of whole rows, with `\n` for every line break. */
export async function* textChunks(path: string): AsyncGenerator<string> {
  const isZipped = isGzip(ByteFile.head(path, 2));
  const file = createReadStream(path, { highWaterMark: CHUNK });
  const bytes = isZipped ? pipeline(file, createGunzip({ chunkSize: CHUNK }), () => undefined) : file;
  let decode: ReturnType<typeof decoderFor> | undefined;
  let rest = '';
  let hadReturn = false;
  try {
    for await (const part of bytes as AsyncIterable<Buffer>) {
      const text = decode ? decode(part) : (decode = decoderFor(part))(part).replace(/^(\ufeff|ï»¿)+/, '');
      rest += (hadReturn ? text.replace(/^\n/, '') : text).replace(/\r\r?\n|\r/g, '\n');
      hadReturn = text.endsWith('\r');
      const end = rest.length < CHUNK / 2 ? 0 : lastRowEnd(rest);
      if (end > 0) yield rest.slice(0, end);
      rest = rest.slice(end);
      if (rest.length > MAX_ROW)
        throw new StrainflowError(
          `${path} has a row of over 32 MiB, the limit for one row. Check its line breaks and quotes, or transpose it.`,
        );
    }
  } catch (error) {
    const isGzipError = (error as NodeJS.ErrnoException).code?.startsWith('Z_');
    if (isGzipError) throw damaged(path, file.bytesRead, `gzip finds ${messageOf(error)} before that`);
    throw fileError('read', path, error);
  } finally {
    file.destroy();
  }
  // eslint-disable-next-line no-control-regex
  yield rest.replace(/[\0\x1a]+\s*$/, '');
}
