// What the jobs of a cluster do: run one shard, or merge them all.
import { copyFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Shard } from '../core/element/context.js';
import { stateless } from '../core/element/define.js';
import type { AnyFactory, Transform } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import { checkWritableFile, hiddenPath, writeThrough } from '../core/files.js';
import { lockOutput } from '../core/lock.js';
import type { Checkpoints, RunOptions } from '../core/run/options.js';
import { type Origin, originOf } from '../core/run/origin.js';
import { ownSink } from '../core/run/own-sink.js';
import { type SavedRun, START_AFRESH } from '../core/state/run-state.js';
import type { TimedRecord } from '../core/stream/frame.js';
import { formatForWriting } from '../formats/registry.js';
import { save } from '../io/write.js';
import { loadSpec, type Spec } from '../spec/load.js';
import { Registry } from '../spec/registry.js';
import { Partition } from './partition.js';
import { type Graph, type Inspected, inspect, isScan, type Split } from './plan.js';
import { replay, replayInTurn, ReportLog } from './report-log.js';
import { runRest } from './rest.js';
import { type Part, ShardFile, shardOf, shardPath, streamPath } from './shard-file.js';
import { cannotShard, planShard, releasedSplit, shardedNode, type ShardPlan, type SplitBy } from './shard-plan.js';
import { Stage } from './stage.js';

// A stream of up to this many bytes is kept in the shard's own file.
const MAX_EMBEDDED = 2 ** 22;

/** What a shard's checkpoint holds beside its state. One of the first release has none. */
interface Progress {
  readonly plan?: string;
  logSize: number;
}

/** Runs the partition, and gives what its file holds. A stream that is too large for that goes beside `path`. */
async function runPart(
  { graph, share, merge, digest }: ShardPlan,
  path: string,
  options: RunOptions,
  saved?: Progress,
): Promise<Part> {
  const { checkpoints, signal } = options;
  const transforms = share.split.exports.map((name) => graph.transforms.get(name) as Inspected);
  const streams = transforms.some((transform) => !isScan(transform) || transform.options.outputStride);
  const progress = { plan: digest, logSize: saved?.logSize ?? 0 };
  const log = new ReportLog(
    checkpoints?.folder ? join(checkpoints.folder, 'stream') : hiddenPath(path, 'spool'),
    progress.logSize,
  );
  const synced: Checkpoints['save'] = (state) => (log.sync(), checkpoints?.save(state));
  const partition = new Partition(graph, share);
  let origin: Origin | undefined;
  try {
    const own = checkpoints && (Object.create(checkpoints, { save: { value: synced } }) as Checkpoints);
    await partition.run({ ...options, checkpoints: own, layout: progress }, ({ run }) => {
      if (run.live) throw cannotShard('its source is live, and shards merge only at the end. Use --workers.');
      if (streams) log.add([partition.report()]);
      progress.logSize = log.size;
      origin = originOf(run.journal);
    });
    // A file would pass for a finished shard, and then be merged with whole ones.
    if (signal?.aborted)
      throw new StrainflowError(`Shard ${share.index}/${share.count} was stopped before its end. Run it again.`);
    const isEmbedded = log.size <= MAX_EMBEDDED;
    if (!isEmbedded) writeThrough(streamPath(path), (temporary) => copyFileSync(log.path, temporary), true);
    const stream = isEmbedded ? new Uint8Array(readFileSync(log.path)) : undefined;
    return { merge, stream, streamSize: log.size, last: partition.report(), origin };
  } finally {
    log.close();
    if (!checkpoints || log.size === 0) rmSync(log.path, { force: true });
  }
}

/** Runs one shard of a spec, and gives the path of its file. */
export async function runShard(spec: Spec, shard: Shard, by: SplitBy, options: RunOptions): Promise<string> {
  const graph = await inspect(spec.pipeline.nodes);
  const { name, element } = shardedNode(graph, by);
  const pathOf = (index: number): string => resolve(shardPath(options.outputDir ?? '.', name, { ...shard, index }));
  const path = pathOf(shard.index);
  checkWritableFile(path);
  await formatForWriting(path).prepare?.();
  const restored = options.checkpoints?.restored as Partial<SavedRun> | undefined;
  const saved = restored?.layout as Progress | undefined;
  // A shard must share out the channels as its checkpoint did, or else as the other shards in its folder did.
  const fellow = Array.from({ length: shard.count }, (_, index) => pathOf(index)).find(
    (one) => one !== path && existsSync(one),
  );
  const earlier = restored ? (saved ?? {}) : fellow === undefined ? undefined : (await shardOf(spec, fellow))?.label;
  const asReleased = by === 'channel' && earlier !== undefined && !('plan' in earlier && earlier.plan);
  const plan = await planShard(graph, shard, asReleased ? 'released' : by, options);
  if (restored && saved?.plan !== plan.digest) {
    throw new UsageError(`The checkpoint is of a shard that had other channels or times. ${START_AFRESH}`);
  }
  const unlock = lockOutput(path);
  try {
    const part = await runPart(plan, path, options, saved);
    const source = { file: resolve(spec.file), set: spec.set };
    const label = {
      ...shard,
      spec: spec.fingerprint,
      name,
      type: element.declaration.type,
      source,
      plan: plan.digest,
      by,
    };
    await save(path, new ShardFile(label, part));
    return path;
  } finally {
    unlock();
  }
}

function stageOf(graph: Graph, shards: readonly ShardFile[], split: Split): Stage {
  const { extent, tolerances } = shards[0].merge;
  const reports = shards.map((shard) => shard.reports());
  const links = tolerances ? [replayInTurn(reports, tolerances)] : reports.map(replay);
  return new Stage(graph, split, { count: shards.length, links, extent, byTime: tolerances !== undefined });
}

/** The graph of the shards' spec, if its file is still there and unchanged. Else that of the scan alone. */
async function graphOf({ label }: ShardFile, elements: readonly AnyFactory[]): Promise<Graph> {
  try {
    const spec = label.source && loadSpec(label.source.file, { set: label.source.set, elements });
    if (spec?.fingerprint === label.spec) return await inspect(spec.pipeline.nodes);
  } catch (error) {
    if (!(error instanceof StrainflowError)) throw error;
  }
  const declaration = {
    ...(new Registry(elements).get(label.type).declaration as Transform['declaration']),
    repeat: undefined,
  };
  const element = { role: 'transform', declaration, options: {} } as Transform;
  const node = { name: label.name, element, inputs: [] };
  const scan = { ...node, declaration, options: {}, processor: stateless((frame) => frame) };
  return { nodes: [node], transforms: new Map([[label.name, scan]]) };
}

/** The scan's result, and a journal of what it found and skipped. `elements` are those of any plugins. */
export async function mergeShards(
  shards: readonly ShardFile[],
  elements: readonly AnyFactory[],
): Promise<{ record: TimedRecord; journal: Journal }> {
  const { name } = shards[0].label;
  const graph = await graphOf(shards[0], elements);
  const scans = [...graph.transforms.values()].filter(isScan);
  if (scans.length !== 1 || scans[0].name !== name) {
    throw new UsageError('-o and --report take the result of one scan, which these shards do not hold. Use --spec.');
  }
  let record: TimedRecord | undefined;
  const keep = ownSink('merge', ({ records }) => (record = records.at(-1) ?? record));
  const split = { ...(shards[0].merge.split ?? releasedSplit(graph)), exports: [name] };
  const nodes = [scans[0], { name: `${name} merge`, element: keep, inputs: [name] }];
  const journal = await runRest(graph, [stageOf(graph, shards, split)], { origin: shards[0].part.origin }, nodes);
  if (!record) throw new StrainflowError('No shard holds a result. Check the logs of their runs.');
  return { record, journal };
}

/** Runs the rest of a spec on its merged shards, which gives the files of one whole run. */
export async function finishSpec(spec: Spec, shards: readonly ShardFile[], options: RunOptions): Promise<Journal> {
  if (shards[0].label.spec !== spec.fingerprint) {
    throw new StrainflowError(
      `The shards are mismatched with ${spec.file}: give it the same spec and --set as they had.`,
    );
  }
  const graph = await inspect(spec.pipeline.nodes);
  const stage = stageOf(graph, shards, shards[0].merge.split ?? releasedSplit(graph));
  return runRest(graph, [stage], { ...options, origin: shards[0].part.origin });
}
