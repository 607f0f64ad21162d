// How many threads a run takes, and what they run.
import { availableParallelism } from 'node:os';
import type { Node } from '../core/element/element.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import { sizeOf } from '../core/files.js';
import { feedsOnlyScans } from '../core/run/graph.js';
import type { RunOptions } from '../core/run/options.js';
import type { SavedRun } from '../core/state/run-state.js';
import { widthOf } from '../core/stream/buffer.js';
import { Ratio } from '../core/time/ratio.js';
import { checkFrameSize } from '../formats/support/limits.js';
import { isZarr } from '../formats/zarr/folder.js';
import { Registry } from '../spec/registry.js';
import { addressLimit, workersUnder } from './address-space.js';
import {
  type Graph,
  type Inspected,
  inspect,
  isScan,
  READING,
  type Split,
  splitByChannel,
  splitsWork,
} from './plan.js';
import { Routes, USUAL_COST } from './routes.js';
import { extentOf, isRepeatable, loadsOf, type Outlines, outlineSources } from './outlines.js';

const MAX_WORKERS = 256;

// Each worker also reads and transforms the target, and the login nodes of clusters are shared.
const USUAL_WORKERS = 8;

// Seconds of work that are worth a worker, which takes most of a second to start, open its files and compile its code.
const WORTH_A_WORKER = 1.25;
// Seconds that a source which splits its own work is taken to need for each of its records.
const RECORD_COST = 0.02;

/** A checkpoint holds the state of each partition, so a run that goes on from it keeps this. */
export interface Layout {
  readonly count: number;
  readonly splits: readonly Split[];
}

export interface ThreadPlan {
  readonly graph: Graph;
  readonly outlines: Outlines;
  readonly layout: Layout;
}

type Options = RunOptions & { readonly workers?: number };

/** The most workers that a run may take. */
export function workerLimit({ workers, logger }: Options): number {
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)) {
    throw new UsageError(`There can be 1 to ${MAX_WORKERS} workers, not ${workers}.`);
  }
  const room = Math.max(workersUnder(addressLimit()), 1);
  // Unasked, the workers leave half of the room to the data.
  if (workers === undefined) return Math.min(availableParallelism(), USUAL_WORKERS, Math.ceil(room / 2));
  if (workers > room) logger?.warn({}, `ulimit -v leaves room for only ${room} of the ${workers} workers.`);
  return Math.min(workers, room);
}

/** How many workers the split that reads the sources can keep busy for long enough to gain. */
function gainingWorkers(graph: Graph, split: Split, outlines: Outlines): number {
  const { span } = extentOf(outlines, split.nodes, 1);
  const seconds = span?.end.minus(span.start).toNumber() ?? 0;
  if (graph.nodes.some(splitsWork)) return Math.floor((seconds * RECORD_COST) / WORTH_A_WORKER);
  const loads = [...loadsOf(outlines, new Routes(graph, split)).values()];
  const total = loads.reduce((sum, load) => sum + load, 0);
  // No worker can take less than the heaviest channel.
  const shares = Math.round(total / loads.reduce((most, load) => Math.max(most, load), 1));
  return Math.min(shares, Math.floor((seconds * total * 1e-9) / WORTH_A_WORKER));
}

/** False if the sizes of the files show that one thread is enough, which saves opening them twice. */
async function mayGain(graph: Graph, { nodes }: Split): Promise<boolean> {
  let bytes = 0;
  let cost = 0;
  for (const { element } of graph.nodes.filter(({ name }) => nodes.includes(name))) {
    cost += (element.role === 'transform' ? element.declaration.cost : undefined) ?? USUAL_COST;
    if (element.role !== 'source') continue;
    const paths = await element.declaration.files?.(element.options);
    // A folder, such as a Zarr store, may hold any amount.
    bytes += paths?.reduce((sum, path) => sum + (isZarr(path) ? Infinity : sizeOf(path)), 0) ?? Infinity;
  }
  // Even a compressed sample takes about a byte.
  return bytes * cost * 1e-9 >= 2 * WORTH_A_WORKER;
}

/** One thread can offer the nearest of all names for a target that is not there. */
function hasTargets(graph: Graph, split: Split, outlines: Outlines): boolean {
  const routes = new Routes(graph, split);
  const names = routes.namesFrom(extentOf(outlines, split.nodes, 1).channels);
  return [...routes.targets].every(([scan, target]) => names.get(scan)?.fed.includes(target));
}

/** Threads share one memory, so the limit on a frame holds for all its channels together. A scan holds no whole frame. */
function checkFrames(graph: Graph, outlines: Outlines): void {
  for (const [source, { span, channels, frameDuration }] of outlines) {
    if (feedsOnlyScans(graph.nodes, source)) continue;
    const rate = [...channels.values()].reduce((sum, one) => sum + one.rate.toNumber() * widthOf(one), 0);
    checkFrameSize(rate * Ratio.min(frameDuration, span.end.minus(span.start)).toNumber());
  }
}

async function freshPlan(
  graph: Graph,
  limit: number,
  options: Options,
  prepare: (count: number) => void,
): Promise<ThreadPlan | undefined> {
  const isAsked = options.workers !== undefined;
  const builtIn = new Set(Array.from(new Registry(), ({ declaration }) => declaration.type));
  // A user's own element may keep what no thread can hand over, so unasked it runs in a worker only on the way to ours.
  const merges = (transform: Inspected): boolean =>
    isAsked || isScan(transform) || builtIn.has(transform.declaration.type);
  const splitsWith = (reads: (source: Node) => boolean): Split[] =>
    splitByChannel(graph, { reads, merges, feeds: isAsked });
  const [likely] = splitsWith(isRepeatable);
  if (!likely) {
    if (isAsked)
      options.logger?.warn({}, 'No element of this pipeline treats each channel on its own, so it runs on one thread.');
    return undefined;
  }
  if (isAsked) prepare(limit);
  else if (!(await mayGain(graph, likely))) return undefined;
  const outlines = await outlineSources(graph.nodes, options, likely.nodes);
  if (!isAsked) checkFrames(graph, outlines);
  const splits = splitsWith(
    (node) => outlines.has(node.name) && (splitsWork(node) || outlines.get(node.name)?.channels.size !== 0),
  );
  const reading = splits.find(({ name }) => name === READING);
  if (splits.length === 0 || (reading && !hasTargets(graph, reading, outlines))) return undefined;
  const count = isAsked ? limit : Math.min(limit, gainingWorkers(graph, splits[0], outlines));
  return count > 1 ? { graph, outlines, layout: { count, splits } } : undefined;
}

/** Undefined for a run on one thread. `prepare` is told as soon as the number of workers is known, so that they can load. */
export async function planThreads(
  nodes: readonly Node[],
  limit: number,
  options: Options,
  prepare: (count: number) => void,
): Promise<ThreadPlan | undefined> {
  const { workers, logger, signal } = options;
  const restored = options.checkpoints?.restored as Partial<SavedRun> | undefined;
  if (restored) {
    const layout = restored.layout as Layout | undefined;
    const count = layout?.count ?? 1;
    if (workers !== undefined && workers !== count) {
      const made = count === 1 ? 'one thread' : `${count} workers`;
      logger?.warn(
        {},
        `The checkpoint was made on ${made}, so the run goes on with that. To change it, start afresh in another folder.`,
      );
    }
    if (!layout) return undefined;
    prepare(count);
    return {
      graph: await inspect(nodes),
      outlines: await outlineSources(nodes, options, layout.splits[0].nodes),
      layout,
    };
  }
  if (limit === 1 || signal?.aborted) return undefined;
  try {
    return await freshPlan(await inspect(nodes), limit, options, prepare);
  } catch (error) {
    // The run meets the same fault, and tells it in its place.
    if (error instanceof StrainflowError) return undefined;
    throw error;
  }
}
