// What a run is made of. Nothing in it may depend on when, where or on how many threads it runs (law 2).
import { readFileSync, statSync } from 'node:fs';
import { packageFile } from '../../dsp/package-file.js';
import type { Node } from '../element/element.js';
import type { Journal } from '../element/journal.js';
import { isGiven } from '../element/parse-options.js';
import { type Shown, shownOptions, withoutFolder } from './shown-options.js';

// Of a longer list the first and the last files are named.
const MAX_FILES = 20;

export interface InputFile {
  readonly name: string;
  /** Absent for a folder, or a file that is not on this machine. */
  readonly bytes?: number;
}

export interface ElementOrigin {
  readonly name: string;
  readonly type: string;
  readonly from: readonly string[];
  /** Those that the user gave, and the others. */
  readonly options: Readonly<Record<string, Shown>>;
  readonly defaults: Readonly<Record<string, Shown>>;
  readonly files?: { readonly count: number; readonly listed: readonly InputFile[] };
}

export interface Origin {
  /** Of strainflow. */
  readonly version: string;
  readonly elements: readonly ElementOrigin[];
}

// Not a field of the journal, since a checkpoint saves those.
const origins = new WeakMap<Journal, Origin>();

let version: string | undefined;

function ownVersion(): string {
  return (version ??= (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as Origin).version);
}

function bytesIn(path: string): number | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? status.size : undefined;
  } catch {
    return undefined;
  }
}

function filesFrom(paths: readonly string[]): ElementOrigin['files'] {
  const some = paths.length > MAX_FILES ? [...paths.slice(0, MAX_FILES / 2), ...paths.slice(-MAX_FILES / 2)] : paths;
  return { count: paths.length, listed: withoutFolder(some).map((name, at) => ({ name, bytes: bytesIn(some[at]) })) };
}

/** `files` has those that each element reads. */
export function describeRun(nodes: readonly Node[], files: ReadonlyMap<string, readonly string[]>): Origin {
  const elements = nodes.map(({ name, element, inputs }): ElementOrigin => {
    const all = Object.entries(shownOptions(element));
    const paths = files.get(name) ?? [];
    return {
      name,
      type: element.declaration.type,
      from: inputs,
      options: Object.fromEntries(all.filter(([key]) => isGiven(element.options, key))),
      defaults: Object.fromEntries(all.filter(([key]) => !isGiven(element.options, key))),
      files: paths.length > 0 ? filesFrom(paths) : undefined,
    };
  });
  return { version: ownVersion(), elements };
}

export function setOrigin(journal: Journal, origin: Origin): void {
  origins.set(journal, origin);
}

/** Of the run that kept a journal. Without one only the version is known. */
export function originOf(journal?: Journal): Origin {
  return (journal && origins.get(journal)) ?? { version: ownVersion(), elements: [] };
}
