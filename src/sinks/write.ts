import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Context } from '../core/element/context.js';
import { defineSink } from '../core/element/define.js';
import type { Sink, Writer } from '../core/element/element.js';
import { seconds } from '../core/element/options.js';
import { messageOf, StrainflowError, UsageError } from '../core/errors.js';
import { type Frame, hasData } from '../core/stream/frame.js';
import type { Offset } from '../core/time/ratio.js';
import type { Format } from '../formats/format.js';
import { formatForWriting } from '../formats/registry.js';
import { formatOption } from '../io/files/options.js';
import { cutBySpan, RotatedFiles } from '../io/output/rotation.js';
import { type Draft, type DraftState, LinesDraft, SpooledDraft, spoolPath } from '../io/output/spooled-files.js';
import { save } from '../io/write.js';
import { Table } from '../series/table.js';

const options = z
  .strictObject({
    path: z.string().min(1).max(4096).describe('The file. Its extension picks the format.'),
    format: formatOption('The format, such as `ndscope`, in place of the one that the extension picks.').optional(),
    rotate: seconds('Starts a new file at each GPS multiple of this. `X1-BAND.h5` becomes `X1-BAND-GPS-DURATION.h5`.')
      .refine(({ isInteger }) => isInteger, 'The length must be a whole number of seconds.')
      .optional(),
    keep: z.int().positive().optional().describe('With `rotate`: deletes all but this many of the newest files.'),
    trim: z
      .boolean()
      .default(false)
      .describe('Leaves out the times at either end of a channel that no input file covered.'),
  })
  .superRefine(({ path, format, rotate, keep }, context) => {
    if (keep && !rotate) context.addIssue({ code: 'custom', path: ['keep'], message: 'The option needs rotate.' });
    try {
      formatForWriting(path, format);
    } catch (error) {
      context.addIssue({ code: 'custom', path: [format ? 'format' : 'path'], message: messageOf(error) });
    }
  });

type Options = z.output<typeof options>;

/** The file that is being written. */
interface Current extends DraftState {
  /** The start of its span, if files rotate. */
  slot?: Offset;
  start: Offset;
  end: Offset;
  hasContent: boolean;
}

// The paths that the sinks of each run write.
const claimed = new WeakMap<object, Set<string>>();

class FileWriter implements Writer {
  readonly state: { current?: Current; isCheckpointed: boolean } = { isCheckpointed: false };
  private readonly path: string;
  private readonly format: Format;
  private readonly rotated: RotatedFiles;
  /** This is `finished` if the run that is being restored had finished the file after its checkpoint. */
  private draft: Draft | 'finished' | undefined;
  private hasFailed = false;
  private hasDropped = false;

  constructor(
    private readonly options: Options,
    private readonly context: Context,
  ) {
    this.path = context.outputPath(options.path);
    this.format = formatForWriting(options.path, options.format);
    this.rotated = new RotatedFiles(this.path);
    const paths = claimed.get(context.run) ?? new Set();
    if (paths.has(this.path)) throw new UsageError(`Another sink writes ${this.path} too. Give each its own path.`);
    claimed.set(context.run, paths.add(this.path));
  }

  async write(frame: Frame): Promise<void> {
    const { rotate } = this.options;
    this.hasFailed = true;
    if (!rotate) this.add(frame);
    for (const [slot, part] of rotate ? cutBySpan(frame, rotate) : []) {
      if (this.state.current?.slot?.isBelow(slot)) await this.finish();
      this.add(part, slot);
    }
    this.hasFailed = false;
  }

  sync(): void {
    if (this.hasDropped && !this.options.rotate) {
      throw new StrainflowError(
        `${this.path} was finished by an earlier run, and cannot grow. Start afresh with another checkpoint folder, or use rotate.`,
      );
    }
    this.state.isCheckpointed = true;
    if (typeof this.draft === 'object') this.draft.sync();
  }

  async close(): Promise<void> {
    if (this.hasFailed) this.release(this.state.isCheckpointed);
    else if (this.state.current) await this.finish();
    else if (!this.context.run.signal.aborted) this.context.warn(`Nothing came, so ${this.path} is not written.`);
  }

  private add(frame: Frame, slot?: Offset): void {
    const { start, end, records } = frame;
    const current = (this.state.current ??= { slot, start, end, hasContent: false, size: 0, latest: new Map() });
    const draft = this.draftOf(current);
    current.end = end;
    current.hasContent ||= hasData(frame) || records.some(({ value }) => !(value instanceof Table) || value.length > 0);
    if (draft === 'finished') this.hasDropped = true;
    else draft.add(frame);
  }

  private draftOf(current: Current): Draft | 'finished' {
    if (this.draft) return this.draft;
    const { format, context, options } = this;
    const path = this.workingPath(current);
    const growing = format.name === 'jsonl' ? path : spoolPath(path);
    if (current.size === 0 || existsSync(growing)) {
      const Kind = format.name === 'jsonl' ? LinesDraft : SpooledDraft;
      return (this.draft = new Kind(path, current, context, { format, trim: options.trim }));
    }
    if (options.rotate || existsSync(path)) return (this.draft = 'finished');
    throw new StrainflowError(
      `The checkpoint goes on from ${growing}, which is gone. Put it back, or start afresh with another checkpoint folder.`,
    );
  }

  /** The file's name while it is being written, and its end is not yet known. */
  private workingPath({ slot, start }: Current): string {
    const { rotate } = this.options;
    return slot && rotate ? this.rotated.pathOf({ start, end: slot.plus(rotate) }) : this.path;
  }

  private async finish(): Promise<void> {
    const { state, options, context, rotated } = this;
    const current = state.current as Current;
    const draft = this.draftOf(current);
    const isLines = this.format.name === 'jsonl';
    const path = options.rotate && !isLines ? rotated.pathOf(current) : this.workingPath(current);
    let isNeeded = state.isCheckpointed;
    try {
      const isWanted = current.hasContent || !options.rotate || isLines;
      if (draft === 'finished' ? existsSync(path) : isWanted && (await draft.finish(path))) {
        context.wrote(path);
        if (options.rotate && state.isCheckpointed) rotated.removeShorter(current);
        if (options.keep) rotated.keep(options.keep, current);
      } else if (!options.rotate && !context.run.signal.aborted)
        context.warn(`Nothing came, so ${path} is not written.`);
      // A stopped run keeps its draft, so that a restored run can finish the file.
      isNeeded &&= context.run.signal.aborted;
    } finally {
      this.release(isNeeded);
    }
    state.current = undefined;
  }

  private release(isNeeded: boolean): void {
    if (typeof this.draft === 'object') this.draft.close(isNeeded);
    this.draft = undefined;
  }
}

const sink = defineSink({
  type: 'write',
  summary: 'Writes a stream to a file. The extension picks the format.',
  details:
    'Series are written whole, with NaN for gaps; tables add up their rows; of spectra and results the last is kept. ' +
    'Memory stays bounded, and a file appears only once it is whole.',
  options,
  example: { path: 'band.h5' },
  open: (given, context) => new FileWriter(given, context),
});

function sinkOrSave(...given: Parameters<typeof sink>): Sink;
function sinkOrSave(...given: Parameters<typeof save>): Promise<void>;
function sinkOrSave(...given: Parameters<typeof sink> | Parameters<typeof save>): Sink | Promise<void> {
  return typeof given[0] === 'string' ? save(...(given as Parameters<typeof save>)) : sink(given[0]);
}

/**
 * `write({ path })` is a sink that writes a stream to a file. `await write(path, what)` writes a series, spectrum,
 * spectrogram, table or result that is in memory, or a list or `Map` of them. The extension picks the format.
 */
export const write = Object.assign(sinkOrSave, { role: sink.role, declaration: sink.declaration });
