// Runs a spec on worker threads.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Journal } from '../core/element/journal.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import { checkWritable } from '../core/files.js';
import type { RunOptions } from '../core/run/options.js';
import type { Segment } from '../core/time/segments.js';
import { Ratio } from '../core/time/ratio.js';
import type { Spec } from '../spec/load.js';
import { splitByTime, type TimePlan } from './by-time.js';
import { planThreads, type ThreadPlan, workerLimit } from './layout.js';
import type { Link, Order } from './messages.js';
import { inspect, READING } from './plan.js';
import { replayInTurn, ReportLog, reportsIn } from './report-log.js';
import { runRest } from './rest.js';
import { Routes } from './routes.js';
import { errorOf, NotOpened, Stage } from './stage.js';
import { extentOf, loadsOf, outlineSources } from './outlines.js';
import { WorkerPool } from './worker-pool.js';

/** How `runSpec` runs a spec. */
export interface ThreadOptions extends RunOptions {
  /** Threads that share the work. Default: one for each core, up to 8, on recorded data that is large enough to gain. */
  readonly workers?: number;
  /** What the threads share out. Default: `channel`, which gives the result of one thread to the bit. */
  readonly split?: 'channel' | 'time';
  /** The modules that the spec's own elements came from, which each thread loads again. */
  readonly plugins?: readonly string[];
}

function runByChannel(
  { graph, outlines, layout }: ThreadPlan,
  pool: WorkerPool,
  options: RunOptions,
): Promise<Journal> {
  const { count, splits } = layout;
  const totals = new Array<number>(count).fill(0);
  const stages = splits.map((split) => {
    const reading = split.name === READING && {
      extent: extentOf(outlines, split.nodes, count),
      loads: loadsOf(outlines, new Routes(graph, split)),
    };
    if (reading && reading.loads.size === 1 && splits.length === 1)
      options.logger?.warn({}, 'There is only one channel, so one worker does all. --split time shares out its time.');
    return new Stage(graph, split, { count, totals, links: pool.linksTo(split.name), ...reading });
  });
  return runRest(graph, stages, { ...options, layout });
}

/** Runs the parts side by side, each into its log. */
async function logParts(
  plan: TimePlan,
  links: readonly Link[],
  logs: readonly ReportLog[],
  options: RunOptions,
): Promise<void> {
  const { split, shares, extent } = plan;
  const { step, frameDurations } = extent;
  const span = extent.span as Segment;
  const done = shares.map(() => Ratio.ZERO);
  const runs = shares.map(async (time, index) => {
    const start = time.span.start ?? span.start;
    let order: Order = { type: 'open', share: { split, index, count: shares.length, time, frameDurations } };
    for (let position = time.from ?? span.start; !options.signal?.aborted;) {
      const { reports, failure } = await links[index](order);
      if (failure) throw errorOf(failure);
      logs[index].add(reports);
      if (order.type === 'finish') return;
      position = Ratio.max(position, reports.at(-1)?.position ?? position);
      done[index] = Ratio.max(Ratio.min(position, time.span.end ?? span.end), start).minus(start);
      options.onProgress?.(
        done.reduce((a, b) => a.plus(b), span.start),
        span,
      );
      order = reports.at(-1)?.isLast
        ? { type: 'finish', isStopped: false }
        : { type: 'read', until: position.plus(step) };
    }
    throw new StrainflowError(
      'The run was stopped while its parts had holes between them, so nothing is written. Run it again.',
    );
  });
  await Promise.all(runs);
}

/** A later part cannot be written before the earlier ones, so the output of each waits on the disk. */
async function runByTime(
  spec: Spec,
  count: number,
  start: (count: number) => WorkerPool,
  options: RunOptions,
): Promise<Journal> {
  const { outputDir = '.', checkpoints } = options;
  if (checkpoints)
    throw new UsageError(
      'Threads that are cut in time keep no checkpoint. Split by channel, or checkpoint each --shard.',
    );
  const pool = start(count);
  const graph = await inspect(spec.pipeline.nodes);
  const plan = splitByTime(graph, await outlineSources(graph.nodes, options), count);
  checkWritable(outputDir);
  mkdirSync(outputDir, { recursive: true });
  const folder = mkdtempSync(join(outputDir, '.parts-'));
  const logs = plan.shares.map((_, index) => new ReportLog(join(folder, `${index}`), 0));
  try {
    await logParts(plan, pool.linksTo(READING), logs, options);
    const links = [
      replayInTurn(
        logs.map(({ path, size }) => reportsIn(path, size)),
        plan.tolerances,
      ),
    ];
    return await runRest(
      graph,
      [new Stage(graph, plan.split, { count, links, byTime: true, extent: plan.extent })],
      options,
    );
  } finally {
    await pool.terminate();
    for (const log of logs) log.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a spec, with its channels or its time shared among worker threads. */
export async function runSpec(spec: Spec, options: ThreadOptions = {}): Promise<Journal> {
  const { plugins = [], signal, outputDir, logger } = options;
  const { split = 'channel' } = options;
  if (!['channel', 'time'].includes(split)) throw new UsageError(`split is '${split}'. Give 'channel' or 'time'.`);
  const limit = workerLimit(options);
  let pool: WorkerPool | undefined;
  const start = (count: number): WorkerPool =>
    (pool ??= new WorkerPool({ text: spec.text, file: spec.file, set: spec.set, plugins, outputDir }, count));
  const onAbort = (): void => pool?.abort();
  signal?.addEventListener('abort', onAbort);
  try {
    if (split === 'time' && limit > 1) return await runByTime(spec, limit, start, options);
    const plan = await planThreads(spec.pipeline.nodes, limit, options, start);
    if (plan) return await runByChannel(plan, start(plan.layout.count), options);
  } catch (error) {
    // A thread lacks the elements that a program has passed in without `plugins`. One thread also explains a fault best.
    if (!(error instanceof NotOpened)) throw error;
    logger?.[options.workers ? 'warn' : 'debug'](
      {},
      `The workers could not start, so this runs on one thread. ${error.message}`,
    );
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await pool?.terminate();
  }
  return spec.pipeline.run(options);
}
