// The files that a shard reads, for a machine that does not see them.
import { existsSync, readdirSync, type Stats, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path';
import { findFiles, matchesOf } from '../../io/files/find.js';
import type { Batch } from './batch.js';
import { type NamedInput, namedInputs } from './named-inputs.js';

export interface InputFiles {
  /** The files that are named relative to the spec, the working folder, `~` or a cache that is itself named so. */
  readonly sent: readonly string[];
  /** What is named by an absolute path, at which the job will look for it on its own machine. */
  readonly expected: readonly string[];
}

const kindOf = (path: string): Stats | undefined => (existsSync(path) ? statSync(path) : undefined);

/** A file, or all the files of a folder such as a Zarr store. */
function filesAt(path: string): string[] {
  if (!kindOf(path)?.isDirectory()) return kindOf(path)?.isFile() ? [path] : [];
  return readdirSync(path).flatMap((name) => filesAt(join(path, name)));
}

/** Some recordings are a header and a data file, of which a spec names one. */
function withPartner(path: string): string[] {
  const { dir, name, ext } = parse(path);
  if (!/^\.(hdr|dat)$/i.test(ext)) return [path];
  return [path, ...['.hdr', '.HDR', '.dat', '.DAT'].map((ending) => join(dir, name + ending))];
}

/** Found from a relative path, a file is relative too, unless a cache lists it by an absolute one. */
async function dataAt(path: string): Promise<string[]> {
  const near = relative('.', path) || '.';
  const named = existsSync(near) ? [near] : await matchesOf(near);
  const found = (await findFiles([near])).flatMap((entry) => withPartner(entry.path));
  // A cache is not among the files that it lists.
  return [...named.filter((one) => kindOf(one)?.isFile()), ...found];
}

/** Downloads are made again on the other machine, and a Kafka sink's keys serve only the merge. */
function isRead({ element, option, text }: NamedInput): boolean {
  const isCache = element.role === 'source' && option === 'cache';
  return !isCache && element.declaration.type !== 'kafkaSink' && !/^\w+:\/\//.test(text);
}

export async function inputFiles({ spec, folder, parts }: Batch): Promise<InputFiles> {
  const sent = new Set<string>();
  const expected = new Set<string>();
  for (const { element, option, text, path } of namedInputs(spec).filter(isRead)) {
    if (isAbsolute(text)) expected.add(text);
    else if (element.role !== 'source' || !element.declaration.files || option !== 'path') sent.add(path);
    else {
      for (const one of await dataAt(path)) {
        if (isAbsolute(one)) expected.add(dirname(one));
        else sent.add(resolve(one));
      }
    }
  }
  // A folder of data may hold the output folder.
  const isOurs = (path: string): boolean => [folder, parts].some((own) => path.startsWith(own + sep));
  return { sent: [...sent].flatMap(filesAt).filter((path) => !isOurs(path)), expected: [...expected] };
}
