// Which of the files on a command line are parts of one recording, and which are recordings of their own.
import { statSync } from 'node:fs';
import { z } from 'zod';
import { defineTransform, stateless } from '../core/element/define.js';
import type { Transform } from '../core/element/element.js';
import { parseOptions } from '../core/element/parse-options.js';
import { splitName } from '../core/files.js';
import type { Segment } from '../core/time/segments.js';
import { fileLabels } from '../io/files/apart.js';
import { findFiles } from '../io/files/find.js';
import { readOptions } from '../io/files/options.js';
import { summariseFile } from '../io/summary.js';
import { MAX_CHANNELS } from '../plot/defaults.js';
import { renameFrame } from '../transforms/basic/rename.js';
import type { ReadFlags } from './reading.js';

/** Files that are read as one stream, and the transform that names their channels. */
export interface Recording {
  readonly paths: string[];
  readonly naming: Transform;
}

interface Held extends Segment {
  readonly name: string;
}

const UNNAMED = /^data(_\d+)?$/;

/** What a file does not name takes its `label`, and the names that other files share have it added. */
function naming(label: string, shared: ReadonlySet<string> = new Set()): Transform {
  const renamed = (name: string): string =>
    UNNAMED.test(name) ? label + name.slice('data'.length) : shared.has(name) ? `${name}@${label}` : name;
  return defineTransform({
    type: 'rename',
    summary: '',
    options: z.strictObject({}),
    example: {},
    accepts: ['any'],
    emits: 'same',
    create: () =>
      stateless((given) => {
        const frame = renameFrame(given, renamed);
        const records = frame.records.map((one) =>
          one.kind === 'table' ? { ...one, channel: one.channel ?? label } : one,
        );
        return { ...frame, records };
      }),
  })();
}

/** A sample or two at the edge of consecutive files is no overlap. */
function clash(a: Held, b: Held): boolean {
  const common = Math.min(a.end.minus(b.start).toNumber(), b.end.minus(a.start).toNumber());
  const shorter = Math.min(...[a, b].map(({ start, end }) => end.minus(start).toNumber()));
  return a.name === b.name && common > shorter / 100;
}

/** Each file that holds a channel at a time when another does too is a recording of its own. The rest are one. */
export async function recordingsIn(given: string[], reading: ReadFlags, span: Partial<Segment>): Promise<Recording[]> {
  const paths = (await findFiles(given)).map(({ path }) => path);
  const whole = [{ paths: given, naming: naming(splitName(paths[0] ?? given[0])[0]) }];
  const exists = (path: string): boolean => statSync(path, { throwIfNoEntry: false }) !== undefined;
  if (paths.length < 2 || paths.length > MAX_CHANNELS || !paths.every(exists)) return whole;

  const settings = parseOptions('plot', z.strictObject(readOptions), reading);
  const isShown = ({ start, end }: Segment): boolean =>
    (span.start?.isBelow(end) ?? true) && (!span.end || start.isBelow(span.end));
  const files: { path: string; held: Held[]; hasValues: boolean }[] = [];
  for (const path of paths) {
    const { channels, values } = await summariseFile(path, settings);
    const held = channels.filter((one) => isShown(one) && (reading.channels ?? !one.onRequest));
    files.push({ path, held, hasValues: values.length > 0 });
  }
  const labels = fileLabels(paths);
  const apart: Recording[] = [];
  const rest: string[] = [];
  for (const { path, held, hasValues } of files) {
    const others = files.flatMap((other) => (other.path === path ? [] : other.held));
    const shared = held.filter((one) => others.some((other) => clash(one, other))).map(({ name }) => name);
    if (shared.length > 0) apart.push({ paths: [path], naming: naming(labels.get(path) as string, new Set(shared)) });
    else if (held.length > 0 || hasValues) rest.push(path);
  }
  if (apart.length === 0) return whole;
  return rest.length > 0 ? [...apart, { paths: rest, naming: naming(labels.get(rest[0]) as string) }] : apart;
}
