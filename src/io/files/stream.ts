// A list of files as one stream.
import { setImmediate } from 'node:timers/promises';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import { Context } from '../../core/element/context.js';
import type { Reader, ReadRequest, Outline } from '../../core/element/element.js';
import { noEffect } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import { widthOf } from '../../core/stream/buffer.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import { type RawChannel, RawChannels, type RawFrame } from '../../core/stream/raw-channels.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { describeSpan, OUTSIDE, type Segment, SegmentList } from '../../core/time/segments.js';
import { snapToSample } from '../../core/time/snap.js';
import { keptTimes, spanBetween } from '../segments/read.js';
import { FileChannels, IN_NO_FILE } from './file-channels.js';
import { FileRecords } from './file-records.js';
import { FileSet, type OpenFile } from './file-set.js';
import type { FileEntry } from './find.js';
import type { ReadSettings } from './options.js';

export interface StreamOptions extends Partial<ReadSettings> {
  /** Default: by the number and rates of the channels. */
  readonly bufferDuration?: Ratio;
  /** Set to have the times that trigger files say were analysed, as records. */
  readonly tellsSearched?: boolean;
}

type Wants = ReadRequest['wants'];
type Planned = FileEntry & { readonly span: Segment; readonly opened?: OpenFile };

// A list of up to this many files is opened at the start, and what they hold counts for more than their names.
const FEW = 16;
const FOR_EVER = Ratio.of(10n ** 30n);

const overlaps = (a: Segment, b: Segment): boolean => a.start.isBelow(b.end) && b.start.isBelow(a.end);
const exceeds = (a: Segment, b: Segment): boolean => a.start.isBelow(b.start) || b.end.isBelow(a.end);

function shareSamples(a: OpenFile, b: OpenFile): boolean {
  if (!a.span || !b.span || !overlaps(a.span, b.span)) return false;
  return [...a.channels].some(([name, info]) => b.channels.has(name) && overlaps(info, b.channels.get(name)!));
}

/** The same frame with other pieces, none of which it decodes. */
function mapPieces(frame: RawFrame, change: (channel: RawChannel, name: string) => RawChannel['pieces']): RawFrame {
  const channels = new RawChannels();
  for (const [name, one] of frame.channels.rawEntries()) channels.add(name, one.withPieces(change(one, name)));
  return { ...frame, channels };
}

function outsideSegments(frame: RawFrame): Frame {
  return mapPieces(frame, ({ from, pieces }) => pieces.slice(-1).map(({ to }) => ({ from, to, content: OUTSIDE })));
}

function withHolesHandled(frame: RawFrame, gap: StreamOptions['gap'] = 'gap'): Frame {
  if (gap === 'gap') return frame;
  return mapPieces(frame, ({ grid, pieces }, name) =>
    pieces.map((piece) => {
      const { from, to, content } = piece;
      if (content !== IN_NO_FILE) return piece;
      if (gap !== 'error') return { from, to, content: new Float64Array((to - from) * widthOf(grid)).fill(gap) };
      const hole = describeSpan({ start: grid.timeAt(from), end: grid.timeAt(to) });
      throw new StrainflowError(
        `No file has ${name} from ${hole}. Add the missing files, or set gap to 'gap' or a value.`,
      );
    }),
  );
}

function askedBy({ start, end }: StreamOptions, segments: SegmentList | undefined): SegmentList {
  const whole = { start: start ?? FOR_EVER.times(-1), end: end ?? FOR_EVER };
  return new SegmentList([whole]).intersection(segments ?? [whole]);
}

class FileStream implements Reader {
  span?: Segment;
  /** The times that the user asks for. */
  private asked: SegmentList;
  /** The files that may hold some of those times. */
  private readonly entries: readonly FileEntry[];
  private readonly files: FileSet;
  private readonly records: FileRecords;

  constructor(
    private readonly all: readonly FileEntry[],
    private options: StreamOptions,
    private readonly segments: SegmentList | undefined,
    private readonly context: Context,
  ) {
    this.asked = askedBy(options, segments);
    const { extent } = this.asked;
    this.entries = all.length === 1 ? all : all.filter(({ span }) => !span || (extent && overlaps(span, extent)));
    this.files = new FileSet(options, context, new Map(all.map(({ path, names }) => [path, names])));
    this.records = new FileRecords(options, context);
  }

  /** Finds a bad file before the run begins, and learns about how long the run is. */
  async probe(): Promise<void> {
    const spans: Segment[] = [];
    const grids: { offset: Offset; rate: Ratio }[] = [];
    const isFew = this.entries.length <= FEW;
    for (const { path, span: listed } of this.entries) {
      const first = isFew ? await this.files.probe(path, path === this.entries[0].path) : undefined;
      if (first) grids.push({ offset: first.start, rate: first.rate });
      const span = isFew ? first : listed;
      if (span) spans.push(span);
    }
    const [start, end] = [this.options.start, this.options.end].map((time) => time && snapToSample(time, grids));
    this.options = { ...this.options, start, end };
    this.asked = askedBy(this.options, this.segments);
    this.span = this.asked.intersection(spans).extent;
  }

  async outline({ wants, takesLongFrames }: ReadRequest): Promise<Outline | undefined> {
    const [planned] = await this.plan(wants);
    const span = this.spanOf(planned);
    if (!span) return undefined;
    const channels = await this.allChannels(planned, span.start, wants);
    const { bufferDuration: frameDuration = channels.frameDuration(takesLongFrames) } = this.options;
    return { span, channels: channels.samplings, frameDuration, isPlain: channels.isPlain };
  }

  async *frames(request: ReadRequest): AsyncGenerator<Frame> {
    const { from, wants } = request;
    try {
      const [planned, records] = await this.plan(wants);
      const span = this.spanOf(planned);
      if (span) {
        for await (const frame of this.series(planned, { start: from ?? span.start, end: span.end }, request)) {
          yield frame.end.equals(span.end) ? { ...frame, records: [...frame.records, ...records] } : frame;
        }
      } else if (records.length > 0 && !from) {
        const end = records.map((record) => record.end).reduce((a, b) => Ratio.max(a, b));
        yield recordFrame({ start: end, end }, records);
      }
    } finally {
      this.close();
    }
  }

  close(): void {
    this.files.releaseAll();
  }

  /** The files that have series, in order of time; and the records of the others. */
  private async plan(wants: Wants): Promise<[Planned[], TimedRecord[]]> {
    const planned: Planned[] = [];
    const withoutSeries: OpenFile[] = [];
    const isFew = this.entries.length <= FEW;
    const selects = channelMatcher(this.options.channels ?? ['*']);
    for (const { path, span } of this.entries) {
      // The first always, so that a restored run has the same grid.
      const opened =
        isFew || !span || path === this.entries[0].path ? await this.files.open(path, wants, selects) : undefined;
      if (opened) this.records.note(opened);
      if (opened?.span) planned.push({ path, span: opened.span, opened: isFew ? opened : undefined });
      else if (opened) withoutSeries.push(opened);
      else if (span && !isFew) planned.push({ path, span });
      if (opened && !(isFew && opened.span)) this.files.release(opened.content);
    }
    // Of a long list only the first file has been opened, and it stands for the rest.
    if (planned.length + withoutSeries.length > 0)
      for (const text of this.files.usage.warnings()) this.context.warn(text);
    const records = withoutSeries.flatMap((opened) => this.records.of(opened, wants, this.asked));
    return [planned.sort((a, b) => a.span.start.compare(b.span.start)), records];
  }

  /** What the stream will cover; undefined if the files have no series. */
  private spanOf(planned: readonly Planned[]): Segment | undefined {
    const { gap = 'gap', start, end, segments } = this.options;
    const covered = new SegmentList(planned.map(({ span }) => span));
    if (!covered.extent && this.entries.length > 0) return undefined;
    const found = this.asked.intersection(covered).extent;
    const { extent } = covered.union(this.entries === this.all ? [] : this.all.flatMap(({ span }) => span ?? []));
    if (!found || !extent) {
      const bounds = segments
        ? [`in the segments${this.asked.extent ? `, ${describeSpan(this.asked.extent)}` : ' that are asked for'}`]
        : [start && `from GPS ${start.toString()}`, end && `before GPS ${end.toString()}`];
      throw new StrainflowError(
        `There is no data ${bounds.filter(Boolean).join(' and ') || 'at any likely time'}: the files cover ${extent ? describeSpan(extent) : 'nothing'}. Ask for times that they hold.`,
      );
    }
    const whole = this.asked.intersection([{ start: start ?? extent.start, end: end ?? extent.end }]).extent as Segment;
    if (gap !== 'gap') return whole;
    if (exceeds(whole, found) && (start ?? end)) {
      this.context.warn(`The files hold only ${describeSpan(found)} of the ${describeSpan(whole)} that is asked for.`);
    }
    return found;
  }

  /** Law 2: every channel is in the stream from its start, so that no file's edge or buffer's length decides its origin. */
  private async allChannels(planned: readonly Planned[], start: Offset, wants: Wants): Promise<FileChannels> {
    const channels = new FileChannels(
      start,
      (error) => this.files.onDamage(error),
      (error) => this.files.onLateDamage(error),
    );
    const isNew = (name: string): boolean => !channels.has(name) && wants(name);
    const names = this.options.channels?.some(isGlob) ? undefined : this.options.channels;
    for (const { path, opened } of planned) {
      if (opened) channels.declare(opened.channels);
      // Names that are given in full need not be looked for once they are found.
      else if (!names?.every((name) => channels.has(name)) && !this.context.run.signal.aborted) {
        channels.declare(await this.files.channelsIn(path, isNew));
        await setImmediate();
      }
    }
    return channels;
  }

  private async *series(planned: readonly Planned[], span: Segment, request: ReadRequest): AsyncGenerator<Frame> {
    const { wants, takesLongFrames, frameDuration: wholeDuration } = request;
    const { gap, bufferDuration = wholeDuration } = this.options;
    const channels = await this.allChannels(planned, span.start, wants);
    const open = new Set<OpenFile>();
    const records: TimedRecord[] = [];
    const retire = (file: OpenFile): void => {
      records.push(...this.records.of(file, wants, this.asked));
      this.files.release(file.content);
      open.delete(file);
    };
    let next = 0;
    const openFor = async ({ start, end }: Segment): Promise<void> => {
      while (next < planned.length && planned[next].span.start.isBelow(end)) {
        const entry = planned[next++];
        const file = start.isBelow(entry.span.end)
          ? (entry.opened ?? (await this.openListed(entry, wants)))
          : undefined;
        if (!file) continue;
        channels.declare(file.channels);
        if ([...open].some((earlier) => shareSamples(earlier, file))) {
          this.context.warn(
            'Some files overlap in time. Where they do, the one that starts first is read. To keep both, give each a source of its own.',
          );
        }
        open.add(file);
        if (!file.span) retire(file);
      }
    };

    let at = span.start;
    for (const segment of at.isBelow(span.end) ? this.asked.intersection([span]) : []) {
      if (at.isBelow(segment.start)) yield outsideSegments(channels.take({ start: at, end: segment.start }));
      for (at = segment.start; at.isBelow(segment.end);) {
        let end = Ratio.min(at.plus(bufferDuration ?? channels.frameDuration(takesLongFrames)), segment.end);
        await openFor({ start: at, end });
        channels.fill(open, { start: at, end }, segment.end);
        // A hole of any length is one frame.
        const limit = Ratio.min(planned[next]?.span.start ?? segment.end, segment.end);
        if (typeof gap !== 'number') {
          const empty = channels.emptyUntil(open, at, limit);
          // While a file is open, other partitions may have data, so this one's frames stay in step with theirs.
          const surplus = wholeDuration && open.size > 0 ? empty.minus(at).modulo(wholeDuration) : 0;
          end = Ratio.max(end, empty.minus(surplus));
        }
        const frame = withHolesHandled(channels.take({ start: at, end }), gap);
        for (const file of open) if (end.equals(span.end) || !end.isBelow(file.span!.end)) retire(file);
        yield { ...frame, records: records.splice(0) };
        at = end;
      }
    }
  }

  private async openListed({ path, span }: Planned, wants: Wants): Promise<OpenFile | undefined> {
    const file = await this.files.open(path, wants);
    // The last sample of a slow channel may last beyond its file.
    const isMisnamed = file?.span && (file.span.start.isBelow(span.start) || !overlaps(file.span, span));
    if (isMisnamed) {
      this.context.warn(
        `${path} holds ${describeSpan(file.span)}, but is listed as ${describeSpan(span)}. Some of it may be left out.`,
      );
    }
    return file;
  }
}

/** From `start` to `end`, for which the files' own ends stand in, as far as those are cheap to learn. */
async function askedSpan(entries: readonly FileEntry[], { start, end, ...options }: StreamOptions): Promise<Segment> {
  if (start && end) return { start, end };
  let held: Segment | undefined;
  if (entries.length <= FEW) {
    // The stream that is read in the end gives any warnings, so this one has a context of its own.
    const stream = new FileStream(entries, { ...options, segments: undefined }, undefined, new Context('segments'));
    held = (await stream.outline({ wants: () => false }).finally(() => stream.close()))?.span;
  } else if (entries.every(({ span }) => span)) {
    held = new SegmentList(entries.flatMap(({ span }) => span ?? [])).extent;
  }
  const span = spanBetween({ start: start ?? held?.start, end: end ?? held?.end });
  return { start: span.start, end: Ratio.max(span.start, span.end) };
}

/** Reads files of any formats as one stream. Files that cover the same time give their channels side by side. */
export async function streamFiles(
  entries: readonly FileEntry[],
  options: StreamOptions,
  context: Context,
): Promise<Reader> {
  if (options.flag !== undefined && !options.segments) context.warn(noEffect('flag', 'without segments'));
  const covered = (): Promise<Segment> => askedSpan(entries, options);
  const segments = options.segments && (await keptTimes(options.segments, covered, options, context));
  const stream = new FileStream(entries, options, segments, context);
  try {
    await stream.probe();
  } catch (error) {
    stream.close();
    throw error;
  }
  return stream;
}
