// From what the user names (files, folders, globs and LAL caches) to a list of files.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { isGlob } from '../../core/element/channels.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { decodeText } from '../../core/text.js';
import type { Segment } from '../../core/time/segments.js';
import { FORMATS, strictFormat } from '../../formats/registry.js';
import { ByteFile } from '../../formats/support/bytes.js';
import { spanFrom, spanInName } from '../../formats/support/file-name.js';
import { isZarr } from '../../formats/zarr/folder.js';
import type { StreamNames } from './renamed.js';

export interface FileEntry {
  readonly path: string;
  /** What its name or a cache says that it covers. With this, it is not opened until its time comes. */
  readonly span?: Segment;
  /** Default: all its channels, by the names that it stores. */
  readonly names?: StreamNames;
}

const CACHE_LINE = /^\S+\s+\S+\s+([\d.]+|-)\s+([\d.]+|-)\s+(?=\S*[/\\]|\S+\.[a-z]\w*$)(\S.*)$/i;
// Virgo's frame file lists: path, start, duration and two times of events.
const FFL_LINE = /^(\S+\.gwf)\s+([\d.]+)\s+([\d.]+)(?:\s+[\d.]+){0,2}$/;
const MAX_CACHE = 2 ** 28;

/** A file, with the span in its name if that is `OBS-TAG-GPS-DURATION`. */
export function entryOf(path: string): FileEntry {
  return { path, span: spanInName(path) };
}

function linesOf(bytes: Uint8Array): string[] {
  return decodeText(bytes)
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
}

const isRemark = (line: string): boolean => line === '' || line.startsWith('#');

/** Whether a file is a LAL cache, a frame file list, or plainly a list of paths. */
export function isCache(path: string): boolean {
  const head = ByteFile.head(path, 4096);
  if (strictFormat(head, path)) return false;
  const line = linesOf(head).find((one) => !isRemark(one)) ?? '';
  const isListed = CACHE_LINE.test(line) && /^\S+\s+\S+\s+(\d{6}|-)|file:/.test(line) && !/^[\d.+-]+\s/.test(line);
  return /\.(cache|lcf|ffl)$/i.test(path) || isListed || FFL_LINE.test(line) || /^\S+\.(gwf|h5|hdf5?)$/.test(line);
}

function localPath(location: string, cache: string, line: number): string {
  const [, scheme, rest = location] = /^([a-z][\w+.-]+):\/\/[^/]*(.*)$/i.exec(location) ?? [];
  if (scheme === undefined) return isAbsolute(rest) ? rest : join(dirname(cache), rest);
  if (scheme.toLowerCase() === 'file')
    return rest.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
  throw new StrainflowError(
    `${cache}, line ${line}: ${location} is not on a disk. Fetch the file, or list its file:// address.`,
  );
}

export function readCache(path: string): FileEntry[] {
  if (statSync(path).size > MAX_CACHE)
    throw new StrainflowError(`${path} is over 256 MiB, too long for a list of files. Split it.`);
  return linesOf(ByteFile.head(path)).flatMap((line, index) => {
    if (isRemark(line)) return [];
    const cached = CACHE_LINE.exec(line);
    const listed = FFL_LINE.exec(line);
    if (!cached && !listed && /\s/.test(line)) {
      throw new StrainflowError(
        `${path}, line ${index + 1}: '${line.slice(0, 80)}' is no cache entry. Write observatory, tag, GPS start, duration and path.`,
      );
    }
    const [location, start, duration] = cached ? [cached[3], cached[1], cached[2]] : (listed?.slice(1) ?? [line]);
    const entry = entryOf(localPath(location, path, index + 1));
    return { ...entry, span: spanFrom(start, duration) ?? entry.span };
  });
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (status && !status.isFile() && !status.isDirectory()) {
      throw new StrainflowError(`${path} is a pipe or device, but a file is needed. Save the data first.`);
    }
    return status && (status.isDirectory() && !isZarr(path) ? 'folder' : 'file');
  } catch (error) {
    throw fileError('read', path, error);
  }
}

// A collator is slow to make, so it waits for its first use.
let collator: Intl.Collator | undefined;
const inOrder = (a: string, b: string): number =>
  (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);

/** The data files in a folder and below it. Notes, pictures and hidden files lie beside data, and are passed over. */
function filesIn(folder: string, depth = 0): string[] {
  const extensions = FORMATS.flatMap((format) => (format.open ? format.extensions : []));
  const isData = (path: string): boolean => {
    if (/^(readme|licen[cs]e|md5|sha\d)/i.test(basename(path))) return false;
    if (extensions.some((extension) => path.toLowerCase().endsWith(extension)) || isZarr(path)) return true;
    const head = ByteFile.head(path, 4096);
    return strictFormat(head, path)?.open !== undefined;
  };
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw fileError('read', folder, error);
  }
  return entries
    .filter(({ name }) => !name.startsWith('.'))
    .sort((a, b) => inOrder(a.name, b.name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      const kind = entry.isFile() ? 'file' : entry.isDirectory() || entry.isSymbolicLink() ? kindOf(path) : undefined;
      if (kind === 'folder') return depth < 8 ? filesIn(path, depth + 1) : [];
      return kind && isData(path) ? path : [];
    });
}

export async function matchesOf(pattern: string): Promise<string[]> {
  // The folders that exist are taken as they are written, whatever characters their names have.
  let folder = dirname(pattern);
  while (kindOf(folder) !== 'folder' && folder !== dirname(folder)) folder = dirname(folder);
  const rest = folder === '.' ? pattern : pattern.slice(folder.length).replace(/^[/\\]+/, '');
  const { glob } = await import('tinyglobby');
  const found = await glob(rest.replaceAll(sep, '/'), {
    cwd: resolve(folder),
    onlyFiles: false,
    expandDirectories: false,
  });
  return found.sort(inOrder).map((path) => join(folder, path));
}

function missing(path: string): StrainflowError {
  if (/^[a-z]\w+:\/\//i.test(path))
    return new StrainflowError(`Cannot read ${path}: it is not on a disk. Download it first.`);
  const near =
    kindOf(dirname(path)) === 'folder' ? suggest(basename(path), readdirSync(dirname(path)).slice(0, 5000)) : '';
  return new StrainflowError(
    `Cannot read ${path}: it does not exist. ${near.startsWith('Did') ? near : 'Check the path.'}`,
  );
}

async function entriesOf(path: string): Promise<FileEntry[]> {
  const kind = kindOf(path);
  if (!kind && !isGlob(kindOf(dirname(path)) ? basename(path) : path)) throw missing(path);
  const matches = kind ? [path] : await matchesOf(path);
  const entries = matches.flatMap((match) => {
    if (entryOf(match).span && /\.(gwf|h5|hdf5)$/.test(match)) return entryOf(match);
    if (kindOf(match) === 'folder') return filesIn(match).map(entryOf);
    return !isZarr(match) && isCache(match) ? readCache(match) : entryOf(match);
  });
  if (entries.length > 0) return entries;
  throw new StrainflowError(
    kind ? `${path} holds no data files. Check the path.` : `No file matches ${path}. Check the path.`,
  );
}

/** The files that paths stand for, each once. A path that exists is never taken as a glob. */
export async function findFiles(paths: readonly string[]): Promise<FileEntry[]> {
  const found = new Map<string, FileEntry>();
  for (const path of paths) for (const entry of await entriesOf(path)) found.set(resolve(entry.path), entry);
  return [...found.values()];
}
