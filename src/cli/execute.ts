// Runs a pipeline for a command, with logs, a progress bar and handling of Ctrl-C.
import type { Logger } from '../core/element/context.js';
import { Journal } from '../core/element/journal.js';
import type { RunOptions } from '../core/run/options.js';
import type { Offset } from '../core/time/ratio.js';
import { compileLate } from '../parallel/v8-flags.js';
import { listedWarnings } from './summary.js';
import { printable, warn } from './terminal.js';

async function createLogger(level: string): Promise<Logger> {
  const { pino, destination } = await import('pino');
  if (!process.stderr.isTTY) return pino<never>({ level, base: undefined }, destination({ fd: 2, sync: true }));
  const write = (line: string): void => {
    const { element, msg } = JSON.parse(line) as { element?: string; msg: string };
    process.stderr.write(`\r\x1b[K${printable(element ? `${element}: ${msg}` : msg)}\n`);
  };
  return pino<never>({ level }, { write });
}

/** Keeps the warnings that the summary will give out of the log, and puts them in `held`. */
function holding(logger: Logger, held: Set<string>): Logger {
  return {
    debug: logger.debug.bind(logger),
    info: logger.info.bind(logger),
    warn(fields: { element?: string; inSummary?: boolean }, message): void {
      if (fields.inSummary) held.add(`${fields.element}: ${message}`);
      else logger.warn(fields, message);
    },
  };
}

async function progressBar(): Promise<{ onProgress: RunOptions['onProgress']; stop(): void }> {
  const { SingleBar } = await import('cli-progress');
  const format = '{bar} {percentage}% | {value} of {total} | {eta_formatted} left';
  const bar = new SingleBar({
    format,
    clearOnComplete: true,
    gracefulExit: false,
    barCompleteChar: '█',
    barIncompleteChar: '░',
  });
  return {
    onProgress(position, span): void {
      if (!span) return;
      if (!bar.isActive) bar.start(span.end.minus(span.start).ceil(), 0);
      bar.update(position.minus(span.start).floor());
    },
    stop: () => bar.stop(),
  };
}

/**
 * Gives `run` a logger, a progress bar on a terminal, and a signal that Ctrl-C and SIGTERM abort. If the output is
 * redirected each warning is given once: in the summary if the command `hasSummary`, and otherwise when the run ends.
 */
export async function execute<Outcome>(
  run: (options: RunOptions) => Promise<Outcome>,
  { verbose = false, hasSummary = true } = {},
): Promise<Outcome> {
  compileLate();
  const held = new Set<string>();
  const direct = await createLogger(verbose ? 'debug' : 'info');
  const logger = verbose || process.stderr.isTTY ? direct : holding(direct, held);
  const bar = process.stderr.isTTY ? await progressBar() : undefined;
  const stop = new AbortController();
  let stoppedAt = Infinity;
  const onSignal = (name: string): void => {
    // Under npm one Ctrl-C arrives twice, from the terminal and from npm, so a repeat within a second is ignored.
    if (performance.now() - stoppedAt > 1000) process.exit(1);
    if (stop.signal.aborted) return;
    stoppedAt = performance.now();
    logger.info({}, `Stopping on ${name}, and flushing the sinks. Send it again to quit at once.`);
    stop.abort();
  };
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const name of signals) process.on(name, onSignal);
  let reached: Offset | undefined;
  const onProgress: RunOptions['onProgress'] = (position, span) => {
    if (span) reached = position;
    bar?.onProgress?.(position, span);
  };
  try {
    const outcome = await run({ logger, signal: stop.signal, onProgress });
    if (stop.signal.aborted && reached)
      logger.warn({}, `The run was stopped early. Its results cover the data up to GPS ${reached.toString()}.`);
    if (hasSummary && outcome instanceof Journal) for (const text of listedWarnings(outcome)) held.delete(text);
    return outcome;
  } finally {
    bar?.stop();
    held.forEach((text) => warn(text));
    for (const name of signals) process.off(name, onSignal);
  }
}
