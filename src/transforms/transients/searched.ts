// The times that a search has covered, for the summary and for the elements that need its livetime.
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import type { EventCounts, Journal } from '../../core/element/journal.js';
import { listNames } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { SearchedTimes } from '../../series/searched-times.js';
import { Table } from '../../series/table.js';

// A monitor meets gaps for months, so older spans are only counted.
const LISTED_SPANS = 8;
const LISTED_GROUPS = 5;
// The times go downstream whenever the output passes a GPS multiple of this many seconds.
const TOLD_EVERY = 16;

interface Coverage {
  /** The newest spans. */
  readonly spans: Segment[];
  earlier?: { start: Ratio; count: number; duration: Ratio };
}

/** Notes that a stretch has been searched from `start`, which stays the same, as far as `end`. */
export type Searched = (channel: string, span: Segment) => void;

function extend({ spans }: Coverage, span: Segment): void {
  if (spans.at(-1)?.start.equals(span.start)) spans.pop();
  spans.push(span);
}

/** Only counts the spans that are too many to list. Those that end after `told` stay, as they are yet to go downstream. */
function shorten(coverage: Coverage, told?: Ratio): Coverage {
  const { spans } = coverage;
  while (spans.length > LISTED_SPANS && !told?.isBelow(spans[0].end)) {
    const { start, end } = spans.shift() as Segment;
    const earlier = (coverage.earlier ??= { start, count: 0, duration: Ratio.ZERO });
    earlier.count++;
    earlier.duration = earlier.duration.plus(end.minus(start));
  }
  return coverage;
}

const inMilliseconds = (time: Ratio): number => Number(time.toNumber().toFixed(3));

function describeCoverage({ spans, earlier }: Coverage): string {
  if (spans.length === 0) return 'nothing';
  const total = spans.reduce((sum, { start, end }) => sum.plus(end.minus(start)), earlier?.duration ?? Ratio.ZERO);
  const listed = spans.map(({ start, end }) => `${inMilliseconds(start)} to ${inMilliseconds(end)}`).join(', ');
  const before = earlier ? `${earlier.count} of its spans from GPS ${inMilliseconds(earlier.start)} on, then ` : '';
  return `${inMilliseconds(total)} s: ${before}GPS ${listed}`;
}

/** One line for all the channels that share their times. */
function linesOf(channels: ReadonlyMap<string, string>): string[] {
  const groups = new Map<string, string[]>();
  for (const name of [...channels.keys()].sort()) {
    const text = channels.get(name) as string;
    if (!groups.get(text)?.push(name)) groups.set(text, [name]);
  }
  const lines = Array.from(groups, ([text, names]) => `Searched in ${listNames(names, 3)}: ${text}.`);
  const others = [...groups.values()].slice(LISTED_GROUPS).flat();
  if (others.length === 0) return lines;
  return [...lines.slice(0, LISTED_GROUPS), `Searched at other times: ${listNames(others, 3)}.`];
}

/** A count of events may carry, for each channel, the words for the times that were searched. */
interface SearchCounts extends EventCounts {
  readonly searched?: ReadonlyMap<string, string>;
  /** In a part that is cut in time: the spans themselves, as words cannot be joined. */
  readonly spans?: ReadonlyMap<string, readonly Segment[]>;
}

function setFindings(journal: Journal, element: string, counts: SearchCounts): void {
  journal.setCounts(element, counts);
  journal.findings.set(element, [...(journal.findings.get(element) ?? []), ...linesOf(counts.searched ?? new Map())]);
}

/** Sets an element's findings from what it found in each partition. By channel, several may have counted the same one. */
export function mergeCounts(journal: Journal, element: string, parts: readonly SearchCounts[], byTime: boolean): void {
  const byChannel = new Map<string, number>();
  for (const [name, count] of parts.flatMap((part) => [...part.byChannel]))
    byChannel.set(name, count + (byTime ? (byChannel.get(name) ?? 0) : 0));
  const searched = new Map(parts.flatMap((part) => [...(part.searched ?? [])]));
  for (const name of byTime ? searched.keys() : []) {
    const coverage: Coverage = { spans: [] };
    for (const span of new SegmentList(parts.flatMap(({ spans }) => spans?.get(name) ?? []))) extend(coverage, span);
    searched.set(name, describeCoverage(shorten(coverage)));
  }
  setFindings(journal, element, { label: parts[0].label, byChannel, searched });
}

function clipped(spans: readonly Segment[], own: Partial<Segment>): Segment[] {
  return spans
    .map(({ start, end }) => ({ start: Ratio.max(start, own.start ?? start), end: Ratio.min(end, own.end ?? end) }))
    .filter(({ start, end }) => start.isBelow(end));
}

/** How far the searched times have gone downstream once the output has reached `time`. A part ends with its own span. */
function toldBy(time: Ratio, own: Partial<Segment> = {}): Ratio {
  return own.end && !time.isBelow(own.end) ? own.end : time.minus(time.modulo(TOLD_EVERY));
}

/** Adds the times that an `eventTable` has searched to its count of events and, given its `columns`, to its stream. */
export function withSearchedTimes(
  create: (searched: Searched) => Processor,
  columns?: Readonly<Record<string, string>>,
): Processor {
  const searched = { channels: new Map<string, Coverage>(), lacksEarlier: false };
  const coverageOf = (channel: string): Coverage =>
    searched.channels.get(channel) ?? (searched.channels.set(channel, { spans: [] }).get(channel) as Coverage);
  let ownSpan: Partial<Segment> | undefined;
  const events = create((channel, span) => {
    if (span.start.isBelow(span.end)) extend(coverageOf(channel), span);
  });
  const tell = (frame: Frame, isLast = false): Frame => {
    const start = toldBy(frame.start, ownSpan);
    const end = isLast ? undefined : toldBy(frame.end, ownSpan);
    if (end?.equals(start)) return frame;
    const told = new Map<string, Segment[]>();
    for (const [name, coverage] of searched.channels) {
      told.set(name, clipped(clipped(coverage.spans, { start, end }), ownSpan ?? {}));
      if (!ownSpan) shorten(coverage, end);
    }
    if (!columns) return frame;
    const times = new SearchedTimes(Table.fromRows(columns, []).columns, told);
    return { ...frame, records: [...frame.records, times.toRecord({ start, end: end ?? frame.end })] };
  };
  const summarise = (frames: Frame[], context: Context): Frame[] => {
    const { journal } = context.run;
    const counts = journal.eventCounts.get(context.name);
    const caveat = searched.lacksEarlier ? ', and perhaps stretches that ended before the checkpoint' : '';
    const times = Array.from(
      searched.channels,
      ([name, coverage]) => [name, describeCoverage(coverage) + caveat] as const,
    );
    const own = ownSpan;
    const spans = own && new Map(Array.from(searched.channels, ([name, one]) => [name, clipped(one.spans, own)]));
    if (counts) setFindings(journal, context.name, { ...counts, searched: new Map(times), ...(spans && { spans }) });
    return frames;
  };
  return {
    state: stateOf({ searched: { state: searched }, events }),
    suffixes: events.suffixes,
    leadIn: () => events.leadIn?.(),
    push(frame, context): Frame[] {
      ownSpan = context.run.shard?.span;
      for (const name of frame.channels.keys()) coverageOf(name);
      const frames = events.push(frame, context);
      // A live run's report shows the summary so far, and each table of events has replaced it.
      const isDue = frames.some(({ records }) => context.run.live || ownSpan !== undefined || records.length > 0);
      const output = frames.map((one) => tell(one));
      return isDue ? summarise(output, context) : output;
    },
    finish(context): Frame[] {
      const frames = events.finish(context).map((one, at, all) => tell(one, at === all.length - 1));
      return summarise(frames, context);
    },
  };
}
