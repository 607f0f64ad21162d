// Files appear whole or not at all.
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { StrainflowError } from './errors.js';
import { birthOf } from './processes.js';

/** Stands for this machine in the names of temporary files, which must stay short. */
export const MACHINE = crc32(hostname()).toString(36);

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist. Check the path.',
  EACCES: 'permission is denied. Change its permissions, or use another path.',
  EROFS: 'the disk is read-only. Use another path.',
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'a part of its path is a file, not a folder. Use another path.',
  EEXIST: 'a part of its path is a file, not a folder. Use another path.',
  ENOSPC: 'the disk is full. Free some space, or use another disk.',
  EDQUOT: 'the disk quota is used up. Free some space, or use another disk.',
  EFBIG: 'it would be larger than the system allows. Write shorter files.',
  EPIPE: 'the program that was reading it has ended. Have it read to the end.',
  ENAMETOOLONG: 'its name is too long. Shorten it.',
};

/** A system error as one that names the file and the remedy. Any other is given back as it is. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): unknown {
  const remedy = REMEDIES[(error as NodeJS.ErrnoException | undefined)?.code ?? ''];
  return remedy ? new StrainflowError(`Cannot ${action} ${path}: ${remedy}`, { cause: error }) : error;
}

/** Fails now if files could not be written in `folder` later. It makes nothing. */
export function checkWritable(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  try {
    // With the dot, a file in place of a folder fails too.
    accessSync(`${nearest}${sep}.`, constants.W_OK);
  } catch (error) {
    throw fileError('write', folder, error);
  }
}

/** Fails now if the file `path` could not be written later. */
export function checkWritableFile(path: string): void {
  checkWritable(dirname(path));
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw fileError('write', path, { code: 'EISDIR' });
}

/** In bytes; 0 if there is no such file. */
export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** The hidden file `.NAME.ENDING` that serves `path`. */
export function hiddenPath(path: string, ending: string): string {
  return join(dirname(path), `.${basename(path)}.${ending}`);
}

/** A file's name without its extension, and the extension with any `.gz`. */
export function splitName(path: string): [stem: string, extension: string] {
  const [, stem, extension = ''] = /^(.+?)(\.[^.]*(?:\.gz)?)?$/s.exec(basename(path)) as RegExpExecArray;
  return [stem, extension];
}

/** Where a run that did not reach its end puts what it has for `path`. */
export function partialPath(path: string): string {
  return join(dirname(path), splitName(path).join('.partial'));
}

/** Gives a finished temporary file its name, once it is on the disk. */
export function publish(temporary: string, path: string): void {
  const file = openSync(temporary, 'r');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(temporary, path);
}

/** By folder, the temporary files that were there at the first write. A folder may be too large to list each time. */
const earlierParts = new Map<string, string[]>();

/** Removes the temporary files for `path` that killed processes on this machine left. */
function removeLeftParts(path: string): void {
  const folder = resolve(dirname(path));
  const parts = earlierParts.get(folder) ?? readdirSync(folder).filter((name) => name.endsWith('.part'));
  earlierParts.set(folder, parts);
  const prefix = `.${basename(path)}.${MACHINE}-`;
  for (const name of parts.filter((part) => part.startsWith(prefix))) {
    const pid = Number(name.slice(prefix.length, -'.part'.length));
    if (pid > 0 && birthOf(pid) === undefined) rmSync(join(folder, name), { force: true });
  }
}

/**
 * Writes a file, and its folders, through `write`. An earlier file of that name stays until the new one is whole. Under
 * a lock the temporary name is fixed, so that a restarted run writes over what a killed one left. Without one it names
 * the process, since several may be writing.
 */
export function writeThrough(path: string, write: (temporary: string) => void, isLocked = false): void {
  const temporary = hiddenPath(path, isLocked ? 'part' : `${MACHINE}-${process.pid}.part`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (!isLocked) removeLeftParts(path);
    try {
      write(temporary);
      publish(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw fileError('write', path, error);
  }
}

export function writeAtomically(path: string, content: string | Uint8Array): void {
  writeThrough(path, (temporary) => writeFileSync(temporary, content));
}

/** Users' text as one part of a file name: letters, digits and `_` alone. */
export function fileNamePart(text: string): string {
  return text.replace(/[^\p{L}\p{N}_]+/gu, '_').slice(0, 60) || '_';
}
