import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { StrainflowError, UsageError } from '../errors.js';
import { partialPath } from '../files.js';
import type { KeptTime } from '../run/kept-time.js';
import { Outputs } from '../run/outputs.js';
import type { Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { Element } from './element.js';
import { Journal } from './journal.js';

/** The part of a pino logger that strainflow uses. */
export type Logger = Record<'debug' | 'info' | 'warn', (fields: object, message: string) => void>;

/** One of `count` parts of a run. `index` counts from 0. */
export interface Shard {
  readonly index: number;
  readonly count: number;
  /** The times that are its own, if the run is cut in time. The first and the last part are open-ended. @internal */
  readonly span?: Partial<Segment>;
  /** By element: why it has no result here. That is an error only if it has none in any part. @internal */
  readonly faults?: Map<string, string>;
  /** Whether the channels of any part have data in a span of the present frame, if that is known. @internal */
  readonly hasData?: (span: Segment) => boolean | undefined;
  /** By scan: the channels that it leaves out, and so that no part may read. @internal */
  readonly untaken?: ReadonlyMap<string, ReadonlySet<string>>;
}

/** How one element of a run is doing. */
export interface ElementStatus {
  readonly name: string;
  readonly type: string;
  readonly role: 'source' | 'transform' | 'sink';
  readonly inputs: readonly string[];
  /** @internal */
  readonly options?: Element['options'];
  /** The most seconds by which its output lags its input, as it declares. @internal */
  readonly latency?: () => number;
  /** False if its output stays on other threads. @internal */
  readonly isLocal?: boolean;
  /** True for a source that keeps only the times of its option `when`. @internal */
  readonly hasWhen?: boolean;
  /** The end of what it has emitted or, for a sink, written. */
  position?: Offset;
  /** Seconds spent in it. */
  busy: number;
  /** For a live source: the seconds that it has lost, by reason. */
  secondsLost?: ReadonlyMap<string, Ratio>;
  /** For a source with `when`, in a partition. @internal */
  keptTime?: KeptTime;
}

/** What all the elements of one run share. */
export interface Surroundings {
  /** What the run has found, written and left out so far. */
  readonly journal: Journal;
  /** True when a source follows a live feed. */
  readonly live: boolean;
  /** Aborted when the run is told to stop. */
  readonly signal: AbortSignal;
  /** The folder that output paths are relative to. */
  readonly outputDir: string;
  /** @internal */
  readonly logger?: Logger;
  /** @internal */
  readonly shard?: Shard;
  /** @internal */
  readonly elements: readonly ElementStatus[];
  /** @internal */
  readonly outputs: Outputs;
  /** Ends the run with an error, without throwing it through the element that is at work. @internal */
  fail?(error: unknown): void;
}

/** An element's link to the run that it is in. */
export class Context {
  constructor(
    /** The element's name in its pipeline. */
    readonly name: string,

    /** What all the elements of the run share. */
    readonly run: Surroundings = {
      journal: new Journal(),
      live: false,
      signal: new AbortController().signal,
      outputDir: '.',
      elements: [],
      outputs: new Outputs(),
    },

    /** Set if the element's data can be read again. @internal */
    readonly isRepeatable = false,
  ) {}

  /** True if the element would now get a further pass that it asked for. @internal */
  get mayRepeat(): boolean {
    return this.isRepeatable && !this.run.live && !this.run.signal.aborted;
  }

  /** Where a file named in the options goes. */
  outputPath(path: string): string {
    return resolve(this.run.outputDir, path);
  }

  /** Refuses a path that the run reads. @internal */
  checkNotInput(path: string): void {
    if (!this.run.outputs.isInput(path)) return;
    throw new UsageError(`${path} is an input of this run, and would be lost. Write to another path.`);
  }

  /**
   * Where the result for `path` goes now. What a failed run has goes to `NAME.partial.EXTENSION`. So does what an
   * unfinished run on recorded data has, if it would replace the file of an earlier run.
   */
  resultPath(path: string, isUnfinished = false): string {
    const { outputs, journal, live } = this.run;
    const partial = partialPath(path);
    const isEarlier = outputs.isRestored ? existsSync(partial) : existsSync(path) && !journal.files.has(path);

    const isPartial =
      outputs.hasFailedFor(this.name) || ((isUnfinished || outputs.ending === 'stopped') && !live && isEarlier);
    if (isPartial && !isUnfinished)
      this.log('warn', `The run did not reach its end, so what it has goes to ${partial}.`);
    this.checkNotInput(isPartial ? partial : path);
    return isPartial ? partial : path;
  }

  /** Logs a message under the element's name, if the run has a logger. */
  log(level: keyof Logger, message: string): void {
    this.run.logger?.[level]({ element: this.name }, message);
  }

  /** Lists a finished file in the summary. */
  wrote(path: string): void {
    this.run.journal.addFile(this.name, path);
    this.log('debug', `wrote ${path}`);
  }

  /** Sets this element's lines in the summary, in place of its earlier ones. */
  found(lines: readonly string[]): void {
    this.run.journal.findings.set(this.name, lines);
  }

  /** Tells the user something once, in the log and the summary. */
  warn(message: string): void {
    const { journal, logger, live } = this.run;
    // The summary of a live run may be months away.
    if (journal.addWarning(this.name, message))
      logger?.warn({ element: this.name, ...(!live && { inSummary: true }) }, message);
  }

  /** Law 8: lists a channel that is left out, and lets the run go on. */
  skip(channel: string, reason: string): void {
    const { journal, elements } = this.run;
    // Of two elements the later in the pipeline has the last word, whichever of them comes to the channel first.
    const rankOf = (element?: string): number => elements.findIndex(({ name }) => name === element);
    if (rankOf(journal.skipped.get(channel)?.element) > rankOf(this.name)) return;
    if (journal.addSkipped(this.name, channel, reason)) this.log('debug', `skipped ${channel}: ${reason}`);
  }

  /** There was too little data for any result: an error, unless the feed is live or the run was stopped early. */
  lacksData(message: string): void {
    const faults = this.run.shard?.faults;
    if (faults) return void faults.set(this.name, message);
    if (!this.run.live && !this.run.signal.aborted) throw new StrainflowError(message);
    this.warn(message);
  }
}
