// A shard's result on disk, with what `merge` must check beside it.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { glob } from 'tinyglobby';
import type { Shard } from '../core/element/context.js';
import type { EventCounts, JournalEntry } from '../core/element/journal.js';
import { StrainflowError } from '../core/errors.js';
import { fileNamePart, sizeOf } from '../core/files.js';
import type { Origin } from '../core/run/origin.js';
import { migrateShard, STATE_VERSION } from '../core/state/migrations/migrate.js';
import { deserialized, revive, snapshot } from '../core/state/state.js';
import { recordFrame, type TimedRecord } from '../core/stream/frame.js';
import { read } from '../io/read.js';
import { defineResult, type Result, type Tree } from '../series/result.js';
import type { Spec } from '../spec/load.js';
import type { ElementReport, Report } from './messages.js';
import type { Split } from './plan.js';
import { reportsIn } from './report-log.js';
import { type Extent, extentOf } from './outlines.js';

/** What `merge` must know of the plan. */
export interface MergePlan {
  /** Absent from a shard of the first release. */
  readonly split?: Split;
  readonly extent: Extent;
  /** Present if the run is cut in time. */
  readonly tolerances?: ReadonlyMap<string, string>;
}

export interface Part {
  readonly merge: MergePlan;
  /** The log of its reports before the last, unless that is in a file beside it. */
  readonly stream?: Uint8Array;
  readonly streamSize: number;
  readonly last: Report;
  /** Absent from a shard of the first release. */
  readonly origin?: Origin;
}

/** What a shard held while only a scan could be split. */
interface ScanPart extends Pick<Report, 'skipped'> {
  readonly record?: TimedRecord;
  readonly warnings: readonly JournalEntry[];
  readonly eventCounts: ReadonlyMap<string, EventCounts>;
}

function fromScanPart({ record, skipped, warnings, eventCounts }: ScanPart, { name, index }: Label): Part {
  const ended = { frames: [], hasEnded: true, busy: 0 };
  const elements = new Map<string, ElementReport>(
    Array.from(eventCounts, ([element, counts]) => [element, { ...ended, counts }]),
  );
  const frames = record ? [recordFrame(record), recordFrame({ start: record.end, end: record.end }, [record])] : [];
  elements.set(name, { ...ended, frames });
  return {
    merge: { extent: extentOf(new Map(), [], 1) },
    streamSize: 0,
    last: { index, isLast: true, elements, skipped, warnings },
  };
}

interface Label extends Shard {
  /** The spec's fingerprint. */
  readonly spec: string;
  /** The name in the spec, and the type, of its scan or else of its first transform. */
  readonly name: string;
  readonly type: string;
  /** Where the spec was, through which a merge can read some channels again. Version 1 lacks it. */
  readonly source?: Pick<Spec, 'file' | 'set'>;
  /** The digest of how the work was shared out. Absent if that was by the names of the channels alone. */
  readonly plan?: string;
  readonly by?: string;
}

export class ShardFile implements Result {
  static readonly format = 'shard';
  static readonly version = STATE_VERSION;
  /** Where it was read from. */
  path = '';

  constructor(
    readonly label: Label,
    readonly part: Part,
  ) {}

  static fromTree({ shard, state, state_bytes }: Tree, version: number): ShardFile {
    const bytes = new Uint8Array(Int32Array.from(state as Int32Array).buffer, 0, state_bytes as number);
    const part = revive(migrateShard(deserialized(bytes, 'The shard'), version)) as Part | ScanPart;
    const label = JSON.parse(shard as string) as Label;
    return new ShardFile(label, 'last' in part ? part : fromScanPart(part, label));
  }

  get merge(): MergePlan {
    return this.part.merge;
  }

  *reports(): Generator<Report> {
    const { stream = streamPath(this.path), streamSize, last } = this.part;
    yield* reportsIn(stream, streamSize);
    yield last;
  }

  /** `state` is the part in V8's serialisation, four bytes to a value: merging needs more than a result's own tree. */
  toTree(): Tree {
    const bytes = serialize(snapshot(this.part, true));
    const state = new Int32Array(Math.ceil(bytes.length / 4));
    new Uint8Array(state.buffer).set(bytes);
    return { shard: JSON.stringify(this.label), state, state_bytes: bytes.length };
  }

  summary(): string[] {
    return [
      `Shard ${this.label.index}/${this.label.count} of ${this.label.name}. 'strainflow merge' joins it with the others.`,
    ];
  }
}
defineResult(ShardFile);

export function shardPath(folder: string, name: string, { index, count }: Shard): string {
  return join(folder, `${fileNamePart(name)}.shard-${index}-of-${count}.h5`);
}

/** Where a shard keeps series and rows that are too many for its own file. */
export function streamPath(path: string): string {
  return path.replace(/(\.h5)?$/, '.stream');
}

export async function readShard(path: string): Promise<ShardFile> {
  const found = await read(path);
  if (!(found instanceof ShardFile))
    throw new StrainflowError(`${path} is not a shard. Give merge only the files that 'run --shard' wrote.`);
  const { stream, streamSize } = found.part;
  if (!stream && streamSize > 0 && sizeOf(streamPath(path)) !== streamSize) {
    throw new StrainflowError(
      `${streamPath(path)} is missing, or is not that of ${path}. Put it back, or run the shard again.`,
    );
  }
  return Object.assign(found, { path });
}

/** Undefined for a file that is no whole shard of this spec. */
export async function shardOf({ fingerprint }: Spec, path: string): Promise<ShardFile | undefined> {
  try {
    const shard = await readShard(path);
    return shard.label.spec === fingerprint ? shard : undefined;
  } catch (error) {
    if (error instanceof StrainflowError) return undefined;
    throw error;
  }
}

/** Reads all the shards of one run, in order. A missing, repeated or mismatched one is refused by name. */
export async function readShards(paths: readonly string[]): Promise<ShardFile[]> {
  const found: { path: string; shard: ShardFile }[] = [];
  for (const path of paths) found.push({ path, shard: await readShard(path) });
  // The odd one out is the one to name.
  const runOf = ({ shard: { label } }: (typeof found)[number]): string => `${label.spec} ${label.count} ${label.plan}`;
  const votes = new Map<string, number>();
  for (const one of found) votes.set(runOf(one), (votes.get(runOf(one)) ?? 0) + 1);
  const usual = found.reduce((a, b) => ((votes.get(runOf(b)) ?? 0) > (votes.get(runOf(a)) ?? 0) ? b : a));
  const { count, spec, name, plan } = usual.shard.label;

  const faults: string[] = [];
  const byIndex = new Map<number, (typeof found)[number]>();
  for (const one of found) {
    const { label } = one.shard;
    const it = `${one.path} (shard ${label.index}/${label.count})`;
    const twin = byIndex.get(label.index);
    if (label.count !== count)
      faults.push(`${it} is mismatched: ${usual.path} is one of ${count} shards. Leave one of them out.`);
    else if (label.spec !== spec)
      faults.push(`${it} is mismatched: its spec or params differ from those of ${usual.path}. Run it again.`);
    else if (label.plan !== plan)
      faults.push(
        `${it} is mismatched: its --split, or the channels or times of its data, differ from those of ${usual.path}. Run it again.`,
      );
    else if (twin) faults.push(`${it} is repeated: ${twin.path} is the same shard. Leave one out.`);
    else byIndex.set(label.index, one);
  }
  for (let index = 0; index < count && faults.length < 100; index++) {
    if (byIndex.has(index)) continue;
    faults.push(
      `Shard ${index}/${count} is missing (${shardPath('', name, { index, count })}). Make it with --shard ${index}/${count}.`,
    );
  }
  if (faults.length > 0) throw new StrainflowError(faults.join('\n'));
  return [...byIndex].sort(([a], [b]) => a - b).map(([, { shard }]) => shard);
}

/** The files that paths stand for. A folder stands for the shards in it. */
export async function shardsIn(paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    const inFolder = (): string[] =>
      readdirSync(path).flatMap((name) => (/\.shard-\d+-of-\d+\.h5$/.test(name) ? join(path, name) : []));
    const found = !stats ? await glob(path) : stats.isDirectory() ? inFolder() : [path];
    if (found.length === 0)
      throw new StrainflowError(`A shard is missing: there is none at ${path}. Check the path, or run it.`);
    files.push(...found.filter((one) => !/\.shard-\d+-of-\d+\.stream$/.test(one)).sort());
  }
  if (files.length === 0)
    throw new StrainflowError('A .stream file is only a part of its shard. Give merge the .h5 files.');
  return files;
}
