// Finding a spec, and reading its text.
import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { listNames, messageOf, suggest, UsageError } from '../core/errors.js';
import { fileError } from '../core/files.js';
import { decodeText } from '../core/text.js';
import { Problems, SPEC_LIMITS } from './problems.js';
import { readyPipelines } from './ready.js';

const YAML = /\.ya?ml$/i;

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** The file that a spec's path, or a ready pipeline's name, stands for. */
export function findSpec(name: string): string {
  if (existsSync(name) && !isFolder(name)) return name;
  const ready = readyPipelines();
  const file = ready.get(name);
  if (file) return file;
  const folder = isFolder(name) ? name : dirname(name);
  const near = isFolder(folder) ? readdirSync(folder).filter((one) => YAML.test(one)) : [];
  const specs = near.map((one) => join(folder, one));
  if (folder === name) throw new UsageError(`${name} is a folder. Name a spec. It holds: ${listNames(specs)}.`);
  const stem = basename(name).replace(YAML, '');
  const hint = ready.has(stem) ? suggest(stem, ready.keys()) : suggest(name, [...specs, ...ready.keys()]);
  throw new UsageError(`There is no file ${name}, and no ready pipeline of that name. ${hint}`);
}

/** Reads up to `limit` bytes. It does not go by the file's size, which a pipe or a device lacks. */
function headOf(file: string, limit: number): Buffer {
  const bytes = Buffer.allocUnsafe(limit);
  const descriptor = openSync(file, 'r');
  try {
    let length = 0;
    while (length < limit) {
      const count = readSync(descriptor, bytes, length, limit - length, null);
      if (count === 0) break;
      length += count;
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

/** Refuses consecutive non-ASCII letters, which are rare in Western text and so suggest another code page. */
function checkWestern(text: string, file: string): void {
  const message = 'This text is neither UTF-8 nor Western, so its letters are unknown. Save the file as UTF-8.';
  for (const [index, line] of text.split('\n').entries()) {
    const at = line.replace(/(^|\s)#.*/, '').search(/[^\p{ASCII}\u00a0“”‘’]{2}/u);
    if (at >= 0) new Problems(file).refuse({ line: index + 1, column: at + 1 }, message);
  }
}

/** The text of a spec, in whichever encoding it was saved. */
export function readSpecText(file: string): string {
  const ifData = "If it is data, name it in a spec's 'file' element, or try 'strainflow info'.";
  let bytes: Buffer;
  try {
    bytes = headOf(file, SPEC_LIMITS.bytes + 1);
  } catch (error) {
    throw new UsageError(messageOf(fileError('read', file, error)), { cause: error });
  }
  if (bytes.length > SPEC_LIMITS.bytes)
    throw new UsageError(`${file} is over ${SPEC_LIMITS.bytes / 2 ** 20} MiB, too large for a spec. ${ifData}`);
  const text = decodeText(bytes);
  if (text.includes('\0')) throw new UsageError(`${file} is not text. ${ifData}`);
  if (!isUtf8(bytes) && text.length === bytes.length) checkWestern(text, file);
  return text;
}
