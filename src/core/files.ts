// Files appear whole or not at all.
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { StrainflowError } from './errors.js';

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

/** Where `path` is written until it is whole. The name is fixed, so that a restarted run finds it. */
export function partialPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.part`);
}

/** Gives a finished partial file its name, once it is on the disk. */
export function publish(path: string): void {
  const file = openSync(partialPath(path), 'r');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(partialPath(path), path);
}

/** Writes a file, and its folders. An earlier file of that name stays until the new one is whole. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(partialPath(path), content);
      publish(path);
    } finally {
      rmSync(partialPath(path), { force: true });
    }
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Users' text as one part of a file name: letters, digits and `_` alone. */
export function fileNamePart(text: string): string {
  return text.replace(/[^\p{L}\p{N}_]+/gu, '_').slice(0, 60) || '_';
}
