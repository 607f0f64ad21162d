// Writes a stream to one file, or to one for each span, so that no kill, failure or restart costs what was saved.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import type { Writer } from '../../core/element/element.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { checkWritable, checkWritableFile, partialPath, writeThrough } from '../../core/files.js';
import { lockOutput } from '../../core/lock.js';
import { type Frame, hasData } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { isZarr } from '../../formats/zarr/folder.js';
import { Table } from '../../series/table.js';
import { warnOfReplaced } from '../files/apart.js';
import { type Draft, type DraftOptions, type DraftState, spoolPath } from './draft.js';
import { LinesDraft } from './lines-draft.js';
import { RotatedFiles } from './rotated-files.js';
import { cutBySpan } from './rotation.js';
import { SpooledDraft } from './spooled-draft.js';
import { removeIfSuperseded } from './superseded.js';

export interface FileWriterOptions extends Pick<DraftOptions, 'format' | 'trim' | 'dtype' | 'rotate'> {
  readonly path: string;
  readonly keep?: number;
}

/** The file that is being written. */
interface Current extends DraftState {
  /** The start of its span, if files rotate. */
  slot?: Offset;
  start: Offset;
  end: Offset;
  hasContent: boolean;
}

const START_ANEW = 'start afresh with another checkpoint folder';

// The paths that the sinks of each run write.
const claimed = new WeakMap<object, Set<string>>();

function moveFile(from: string, to: string): void {
  writeThrough(to, (temporary) => copyFileSync(from, temporary), true);
  rmSync(from);
}

export class FileWriter implements Writer {
  /** `isLast` tells that the run was flushed after this checkpoint. */
  readonly state: { current: Current | undefined; isCheckpointed: boolean; isLast: boolean };
  private readonly path: string;
  private readonly rotated: RotatedFiles;
  /** This is `finished` if the run that is being restored had finished the file after its checkpoint. */
  private draft: Draft | 'finished' | undefined;
  private unlock: (() => void) | undefined;
  private hasFailed = false;
  private hasStored = false;

  constructor(
    private readonly options: FileWriterOptions,
    private readonly context: Context,
  ) {
    this.state = { current: undefined, isCheckpointed: false, isLast: !context.run.live };
    this.path = context.outputPath(options.path);
    this.rotated = new RotatedFiles(this.path, context);
    const paths = claimed.get(context.run) ?? new Set();
    if (paths.has(this.path)) throw new UsageError(`Another sink writes ${this.path} too. Give each its own path.`);
    claimed.set(context.run, paths.add(this.path));
    this.checkPaths();
    // Runs over different times may share rotated names, so those are locked one file at a time.
    if (!options.rotate) this.unlock = lockOutput(this.path);
  }

  async write(frame: Frame): Promise<void> {
    const { rotate } = this.options;
    this.hasFailed = true;
    if (!rotate && !this.isLines) warnOfReplaced(frame.records, this.context);
    if (!rotate) this.add(frame);
    for (const [slot, part] of rotate ? cutBySpan(frame, rotate) : []) {
      if (this.state.current?.slot?.isBelow(slot)) await this.finish();
      this.add(part, slot);
    }
    this.hasFailed = false;
  }

  sync(): void {
    const { state } = this;
    const draft = state.current && this.draftOf(state.current);
    if (typeof draft === 'object') draft.sync();
    state.isCheckpointed = true;
    state.isLast = this.context.run.outputs.ending !== undefined;
  }

  async close(): Promise<void> {
    const { state, context } = this;
    try {
      if (this.hasFailed) return;
      if (state.current) await this.finish();
      else if (!context.run.signal.aborted) context.warn(`Nothing came, so ${this.path} is not written.`);
    } finally {
      this.release(state.isCheckpointed);
      this.unlock?.();
    }
  }

  /** Refuses before the run what would fail or do harm at its end. */
  private checkPaths(): void {
    const { path, options, context } = this;
    const { rotate } = options;
    if (rotate || isZarr(path)) checkWritable(dirname(path));
    else checkWritableFile(path);
    if (!rotate) return context.checkNotInput(path);
    for (const { path, start, end } of this.rotated.among(context.run.outputs.inputs)) {
      if (rotate.equals(end - start) && Ratio.from(start).modulo(rotate).equals(0)) context.checkNotInput(path);
    }
  }

  private add(frame: Frame, slot?: Offset): void {
    const { start, end, records } = frame;
    const current = (this.state.current ??= { slot, start, end, hasContent: false, size: 0, latest: new Map() });
    const draft = this.draftOf(current);
    current.end = end;
    current.hasContent ||= hasData(frame) || records.some(({ value }) => !(value instanceof Table) || value.length > 0);
    if (draft !== 'finished') draft.add(frame);
  }

  private draftOf(current: Current): Draft | 'finished' {
    const { context, options, state } = this;
    if (this.draft) return this.draft;
    if (current.size > 0 && !this.findDraft(current) && !this.goesOnInNewFile(current))
      return (this.draft = 'finished');
    const path = this.workingPath(current);
    if (options.rotate) this.unlock ??= lockOutput(path);
    const keepsFuller = options.rotate !== undefined && (context.run.live || context.run.outputs.isRestored);
    const Kind = this.isLines ? LinesDraft : SpooledDraft;
    return (this.draft = new Kind(path, current, context, { ...options, keepsFuller, wasFlushed: state.isLast }));
  }

  private get isLines(): boolean {
    return this.options.format.name === 'jsonl';
  }

  /** Whether the draft that a checkpoint goes on from is still there. */
  private findDraft(current: Current): boolean {
    const path = this.workingPath(current);
    const stored = this.storedPath();
    if (stored && this.state.isLast && existsSync(stored)) moveFile(stored, spoolPath(path));
    return existsSync(spoolPath(path)) || (this.isLines && existsSync(path));
  }

  /**
   * The checkpoint's draft is gone, because the earlier run went on to finish its file. If that file is short of its
   * span, new data starts another, and `current` is changed to that. Otherwise the rest of the span is saved already.
   */
  private goesOnInNewFile(current: Current): boolean {
    const { path, options, context, rotated } = this;
    const { hasNewData } = context.run.outputs;
    const gone = `The checkpoint goes on from ${spoolPath(this.workingPath(current))}, which is gone.`;
    const refusal = new UsageError(`${gone} Put it back, give the earlier run's --out, or ${START_ANEW}.`);
    if (!options.rotate || !current.slot) {
      if (!existsSync(path)) throw refusal;
      if (!hasNewData) return false;
      throw new StrainflowError(
        `${path} was finished by an earlier run, and cannot grow. Use rotate, or ${START_ANEW}.`,
      );
    }
    const since = rotated.earlier.filter(({ start }) => start >= current.start.floor());
    if (since.length === 0 && current.hasContent) throw refusal;
    const isSaved = since.some(({ end }) => !Ratio.from(end).isBelow(options.rotate!.plus(current.slot!)));
    if (isSaved || !hasNewData) return false;
    Object.assign(current, { start: since.length > 0 ? current.end : current.start, hasContent: false, size: 0 });
    return true;
  }

  /** Where the last draft of a run that came to its end is kept, for a later run that has more data. */
  private storedPath(): string | undefined {
    const { checkpointFolder } = this.context.run.outputs;
    const name = createHash('sha256').update(this.context.name).digest('hex').slice(0, 16);
    return this.options.rotate && checkpointFolder && join(checkpointFolder, `${name}.spool`);
  }

  /** The file's name while it is being written, and its end is not yet known. */
  private workingPath({ slot, start }: Current): string {
    const { rotate } = this.options;
    return slot && rotate ? this.rotated.pathOf({ start, end: slot.plus(rotate) }) : this.path;
  }

  private async finish(): Promise<void> {
    const { state, options, context, rotated } = this;
    const { signal, outputs } = context.run;
    const current = state.current as Current;
    const draft = this.draftOf(current);
    const spool = spoolPath(this.workingPath(current));
    const wanted = options.rotate && !this.isLines ? rotated.pathOf(current) : this.workingPath(current);
    const isWanted = current.hasContent || !options.rotate || this.isLines;
    const path = draft === 'finished' ? existsSync(wanted) && wanted : isWanted && (await draft.finish(wanted));
    if (path) context.wrote(path);
    else if (!options.rotate && !signal.aborted) context.warn(`Nothing came, so ${wanted} is not written.`);
    if (path === wanted && options.rotate) rotated.add(path, options.keep);
    if (path === wanted && outputs.isRestored) {
      const partials = options.rotate
        ? rotated.partialsOf(path)
        : outputs.ending === 'whole'
          ? [partialPath(path)]
          : [];
      for (const partial of partials)
        if (existsSync(partial) && !outputs.isInput(partial)) await removeIfSuperseded(partial, path);
    }

    // What is flushed after the last checkpoint is done again by a restored run, which needs the draft for that.
    const isNeeded = state.isCheckpointed && signal.aborted;
    const stored =
      outputs.ending === 'whole' && !isNeeded && !this.hasStored && !this.isLines ? this.storedPath() : undefined;
    this.release(isNeeded || stored !== undefined);
    if (stored && existsSync(spool)) moveFile(spool, stored);
    this.hasStored ||= stored !== undefined;
    state.current = undefined;
  }

  private release(isNeeded: boolean): void {
    if (typeof this.draft === 'object') this.draft.close(isNeeded);
    this.draft = undefined;
    if (!this.options.rotate) return;
    this.unlock?.();
    this.unlock = undefined;
  }
}
