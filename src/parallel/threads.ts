import { availableParallelism } from 'node:os';
import { suffixesOf } from '../core/element/chain.js';
import { Context } from '../core/element/context.js';
import type { Reader } from '../core/element/element.js';
import type { Journal } from '../core/element/journal.js';
import { UsageError } from '../core/errors.js';
import type { RunOptions } from '../core/run/options.js';
import type { Pipeline } from '../core/run/pipeline.js';
import { type Frame, recordFrame } from '../core/stream/frame.js';
import { Ratio } from '../core/time/ratio.js';
import type { Spec } from '../spec/load.js';
import { addressLimit, workersUnder } from './address-space.js';
import { finishedRecords } from './part.js';
import { planShards, runRest, type ShardPlan } from './plan.js';
import { WorkerPool } from './worker-pool.js';

/** How `runSpec` runs a spec. */
export interface ThreadOptions extends RunOptions {
  /** Threads for the scan. Default: one for each core, up to 8, if the pipeline can be sharded. */
  readonly workers?: number;
  /** The modules that the spec's own elements came from, which each thread loads again. */
  readonly plugins?: readonly string[];
}

const MAX_WORKERS = 256;

// Each worker also reads and transforms the target, and the login nodes of clusters are shared.
const USUAL_WORKERS = 8;

/** True if no transform needs channels together. Threads would not change such a run, but only a scan can use them. */
async function isChannelByChannel({ nodes }: Pipeline): Promise<boolean> {
  for (const { name, element } of nodes) {
    if (element.role === 'transform' && !(await suffixesOf(name, element))) return false;
  }
  return true;
}

function workerCount({ workers, logger }: ThreadOptions): number {
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)) {
    throw new UsageError(`There can be 1 to ${MAX_WORKERS} workers, not ${workers}.`);
  }
  const room = Math.max(workersUnder(addressLimit()), 1);
  // Unasked, the workers leave half of the room to the data.
  if (workers === undefined) return Math.min(availableParallelism(), USUAL_WORKERS, Math.ceil(room / 2));
  if (workers > room) logger?.warn({}, `ulimit -v leaves room for only ${room} of the ${workers} workers.`);
  return Math.min(workers, room);
}

async function planFor(
  { pipeline }: Spec,
  { workers, checkpoints, logger }: ThreadOptions,
): Promise<ShardPlan | undefined> {
  try {
    if (checkpoints)
      throw new UsageError('A checkpoint holds one thread. Leave out --workers, or checkpoint each --shard.');
    return await planShards(pipeline);
  } catch (error) {
    if (workers === undefined) return undefined;
    if (checkpoints || !(await isChannelByChannel(pipeline))) throw error;
    logger?.warn({}, 'Only a scan, such as bruco, is shared among workers. This pipeline runs on one thread.');
    return undefined;
  }
}

/** The scan's stream: empty frames as the workers advance, which pace the other branches, and then the merged result. */
async function* scanFrames(
  pool: WorkerPool,
  plan: ShardPlan,
  context: Context,
  onEnd: () => void,
): AsyncGenerator<Frame> {
  let start = pool.origin ?? Ratio.ZERO;
  while (!pool.parts) {
    if (pool.failure) throw pool.failure.error;
    const end = pool.position;
    if (end && start.isBelow(end)) yield recordFrame({ start, end: (start = end) });
    else await pool.nextReport();
  }
  const records = await finishedRecords(pool.parts, plan, context);
  const end = Ratio.max(start, records[0]?.end ?? start);
  if (start.isBelow(end)) yield recordFrame({ start, end });
  yield recordFrame({ start: end, end }, records);
  onEnd();
}

/** Runs a spec, with the channels of its scan shared among worker threads. The result is that of one thread. */
export async function runSpec(spec: Spec, options: ThreadOptions = {}): Promise<Journal> {
  const workers = workerCount(options);
  const plan = workers > 1 ? await planFor(spec, options) : undefined;
  if (!plan || options.signal?.aborted) return spec.pipeline.run(options);
  const { plugins = [], signal, outputDir } = options;
  const pool = new WorkerPool({ text: spec.text, file: spec.file, set: spec.set, plugins, outputDir }, workers);
  // The rest must go on until the workers have handed in what they have.
  const rest = new AbortController();
  const onAbort = (): void => (pool.parts ? rest.abort() : pool.stop());
  signal?.addEventListener('abort', onAbort);
  try {
    while (!pool.failure && !pool.position && !pool.parts) await pool.nextReport();
    const { failure, origin, total } = pool;
    if (failure && (failure.hasDied || (options.workers && failure.error instanceof UsageError))) throw failure.error;
    if (failure) {
      // One thread sees every channel, so it either copes or explains the fault better.
      await pool.terminate();
      signal?.removeEventListener('abort', onAbort);
      return await spec.pipeline.run(options);
    }
    const onEnd = (): void => (signal?.aborted ? rest.abort() : undefined);
    const span = origin && total && origin.isBelow(total) ? { start: origin, end: total } : undefined;
    // A scan that the user stopped may lack data without fault.
    const open = ({ name, run }: Context): Reader => {
      const context = new Context(name, { ...run, signal: signal ?? run.signal });
      return { span, frames: () => scanFrames(pool, plan, context, onEnd) };
    };
    return await runRest(plan, open, {
      ...options,
      signal: rest.signal,
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await pool.terminate();
  }
}
