// Loads h5wasm, and turns its failures into our errors.
import type * as H5 from 'h5wasm/node';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { packageFile } from '../../dsp/package-file.js';
import { bytesOf, damaged, startsWith } from '../support/bytes.js';

export type Library = typeof H5;

type Wasm = { Memory: new (pages: { initial: number; maximum: number }) => object };

let loading: Promise<Library> | undefined;

/** The part of Emscripten's file system that the library's calls to the system go through. */
interface FileSystem {
  write: (stream: { fd: number }, memory: Int8Array, at: number, length: number, position?: number) => number;
  read: FileSystem['write'];
  fstat: (descriptor: number) => object;
}

/** What the library has written to standard error. */
let printed = '';

/** HDF5 keeps texts in heaps. The library loops for ever on an entry of length 0, as in a zeroed block. */
function isEndlessHeap(bytes: Buffer): boolean {
  if (bytes.length < 16 || !startsWith(bytes, 'GCOL\x01\0\0\0')) return false;
  const end = Math.min(bytes.readUInt32LE(8), bytes.length);
  for (let at = 16, step; at + 16 <= end; at += step) {
    const length = bytes.readUInt32LE(at + 8);
    // Entry 0 is the free space, whose length counts its own head. The library's sums have 32 bits.
    step = (bytes.readUInt16LE(at) === 0 ? length : 16 + 8 * Math.ceil(length / 8)) >>> 0;
    if (step === 0) return true;
  }
  return false;
}

function adapt(files: FileSystem): void {
  const { read, write, fstat } = files;
  files.read = (stream, memory, at, length, position) => {
    const count = read.call(files, stream, memory, at, length, position);
    // Without its signature the library refuses it.
    if (isEndlessHeap(bytesOf(memory.subarray(at, at + count)))) memory[at] = 0;
    return count;
  };
  files.write = (stream, memory, at, length, position) => {
    if (stream.fd !== 2) return write.call(files, stream, memory, at, length, position);
    printed += bytesOf(memory.subarray(at, at + length)).toString();
    return length;
  };
  // The library may keep a file open after an error, and would serve its stale content by inode. So inodes never
  // repeat.
  let serial = 0;
  files.fstat = (descriptor) => Object.assign(fstat.call(files, descriptor), { ino: ++serial });
}

/**
 * For calls that may fail repeatedly, as on a half-written file. An exception thrown through the library leaks a
 * descriptor and some stack, so here the call returns first and its error is thrown afterwards.
 */
export function withoutUnwinding<Outcome>({ Module }: Library, step: () => Outcome): Outcome {
  printed = '';
  Module.deactivate_throwing_error_handler();
  try {
    const outcome = step();
    if (printed !== '') throw new Error(printed);
    return outcome;
  } finally {
    Module.activate_throwing_error_handler();
  }
}

async function startLibrary(): Promise<Library> {
  try {
    // The library hides a failure to get its memory behind an error of its own.
    new (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly.Memory({ initial: 1, maximum: 2 ** 15 });
    const library = await import('h5wasm/node');
    const { FS } = await library.ready;
    // By default it prints its errors, and then returns whatever was in its memory as data.
    library.Module.activate_throwing_error_handler();
    library.Module.insert_plugin_search_path(packageFile('dist/hdf5-filters/plugins'), 0);
    adapt(FS as unknown as FileSystem);
    return library;
  } catch (cause) {
    const remedy =
      'Raise any ulimit -v to 4 GB, where a program of your own also needs node --disable-wasm-trap-handler. Or use another format.';
    throw new StrainflowError(`The HDF5 library cannot start: ${messageOf(cause)}. ${remedy}`, { cause });
  }
}

export function loadLibrary(): Promise<Library> {
  return (loading ??= startLibrary());
}

const SYSTEM_ERRORS: Readonly<Record<string, RegExp>> = {
  ENOSPC: /No space left/i,
  EDQUOT: /quota exceeded/i,
  EFBIG: /File too large/i,
  EACCES: /Permission denied/i,
  EROFS: /Read-only file system/i,
};

/** Runs calls to the library. `where` is the object in the file that they are about. */
export function attempt<Outcome>(action: 'read' | 'write', path: string, where: string, step: () => Outcome): Outcome {
  try {
    return step();
  } catch (error) {
    if (error instanceof StrainflowError) throw error;
    const report = messageOf(error);
    const code = Object.keys(SYSTEM_ERRORS).find((known) => SYSTEM_ERRORS[known].test(report));
    if (code) throw fileError(action, path, { code });
    // The library reports a stack of causes, the deepest last.
    const causes = Array.from(report.matchAll(/^ *#\d+: .*? in \w+\(\): (.*)$/gm), ([, cause]) => cause);
    const cause = causes.at(-1) ?? report;
    if (action === 'write') throw new StrainflowError(`Cannot write ${path}: ${cause}.`, { cause: error });
    const filter = causes.find((one) => /filter.* not registered/.test(one));
    const [, size, stored] = /truncated file: eof = (\d+).*stored_eof = (\d+)/.exec(report) ?? [];
    let problem = `${path} is damaged in ${where}: ${cause}. Fetch or export it again.`;
    if (size) problem = damaged(path, Number(size), `it is cut short of its ${stored} bytes`).message;
    if (filter)
      problem = `${path}: ${where} needs a compression that is not built in (${filter}). Write it again with gzip.`;
    throw new StrainflowError(problem, { cause: error });
  }
}
