// The main module of a thread that runs one shard.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, StrainflowError, UsageError } from '../core/errors.js';
import { snapshot } from '../core/state/state.js';
import { Ratio } from '../core/time/ratio.js';
import { parseSpec } from '../spec/load.js';
import { loadPlugins } from '../spec/plugins.js';
import { runPart } from './part.js';
import { planShards } from './plan.js';
import type { Assignment, Order, Report } from './worker-pool.js';

// Milliseconds between reports of progress.
const INTERVAL = 50;

const { text, file, set, plugins, shard, outputDir } = workerData as Assignment;
const report = (message: Report): void => parentPort?.postMessage(message);
const stop = new AbortController();
let stopAt: Ratio | undefined;
let held: Promise<void> | undefined;
let release = (): void => undefined;
parentPort?.on('message', (order: Order) => {
  if (order.type === 'hold') held = new Promise((resolve) => (release = resolve));
  else {
    stopAt = Ratio.from(order.position);
    release();
  }
});

let reportedAt: number = -Infinity;
let total: string | undefined;
let origin: string | undefined;

async function onFrame(start: Ratio, end: Ratio): Promise<void> {
  const isHeld = held !== undefined && !stopAt;
  if (isHeld || performance.now() - reportedAt > INTERVAL) {
    report({ type: 'progress', origin: (origin ??= start.toString()), position: end.toString(), total, isHeld });
    reportedAt = performance.now();
  }
  await held;
  if (stopAt && !end.isBelow(stopAt)) stop.abort();
}

try {
  const { pipeline } = parseSpec(text, { file, set, elements: await loadPlugins(plugins) });
  const onProgress = (_: Ratio, span?: { end: Ratio }): void => void (total ??= span?.end.toString());
  const part = await runPart(
    await planShards(pipeline),
    shard,
    { outputDir, signal: stop.signal, onProgress },
    onFrame,
  );
  report({ type: 'done', part: snapshot(part) });
} catch (error) {
  if (!(error instanceof StrainflowError)) throw error;
  report({ type: 'failed', message: messageOf(error), isUsage: error instanceof UsageError });
}
parentPort?.unref();
