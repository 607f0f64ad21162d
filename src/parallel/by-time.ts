// Cuts a run in time. Each part begins a lead-in early, and reads on until its output has passed its end.
import { Context } from '../core/element/context.js';
import { createProcessor } from '../core/element/define.js';
import type { Outline } from '../core/element/element.js';
import { type LeadIn, leadInOfSeries, longestLeadIn } from '../core/element/lead-in.js';
import { UsageError, within } from '../core/errors.js';
import { feeding } from '../core/run/graph.js';
import { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import { rounded } from '../core/text.js';
import { Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import type { TimeShare } from './messages.js';
import { type Graph, type Inspected, isAccumulator, READING, type Split, withExports } from './plan.js';
import { type Extent, extentOf, type Outlines } from './outlines.js';

export interface TimePlan {
  readonly split: Split;
  readonly extent: Extent;
  readonly shares: readonly TimeShare[];
  /** By element: how its output differs from that of one run. */
  readonly tolerances: ReadonlyMap<string, string>;
}

/** A stream as planning sees it. */
interface Stream {
  /** Its channels, with a gap for their data. */
  readonly channels: Frame['channels'];
  /** Of all that it has been through. */
  readonly leadIn: LeadIn;
  /** True if it has fewer samples than the sources, so that one thread can take what follows. */
  readonly isReduced: boolean;
}

function cannotCut(reason: string): UsageError {
  return new UsageError(`This pipeline cannot be cut in time: ${reason}`);
}

function streamOf({ span: { start, end }, channels, leadIn = Ratio.ZERO }: Outline): Stream {
  const gaps = Array.from(channels, ([name, sampling]) => {
    const length = end.minus(start).times(sampling.rate).ceil();
    return [name, [new SeriesBuffer({ ...sampling, offset: start, gap: '', length })]] as const;
  });
  return { channels: new Map(gaps), leadIn: { seconds: leadIn }, isReduced: false };
}

function fastestIn(channels: Frame['channels']): number {
  return [...channels.values()].reduce((most, [{ rate }]) => Math.max(most, rate.toNumber()), 0);
}

/** A lead-in depends on the rates, which only running the elements before tells. So each is run on a gap. */
export function tryOn(
  transform: Pick<Inspected, 'declaration' | 'options'>,
  frame: Frame,
  context: Context,
): { own?: LeadIn; channels: Frame['channels'] } {
  const processor = createProcessor(transform);
  const output = processor.leadIn ? within(context.name, () => processor.push(frame, context)) : [];
  const keepsTimes = output.length === 0 || output[0].start.equals(frame.start);
  return { own: keepsTimes ? processor.leadIn?.() : undefined, channels: output.at(-1)?.channels ?? new Map() };
}

function whyUncut(transform: Inspected, own: LeadIn | undefined, { start, end }: Segment): string | undefined {
  if (own) {
    const isLong = !own.seconds.isBelow(end.minus(start));
    return isLong
      ? `needs a lead-in of ${rounded(own.seconds.toNumber())} s, which is more than all the data`
      : undefined;
  }
  if (!isAccumulator(transform))
    return 'has no lead-in: its output may depend on data any time before, or lie at other times';
  return transform.options.outputStride
    ? 'has an outputStride, and each of its results rests on the data before it'
    : 'has a result that cannot be joined from those of separate spans';
}

/** Parts of equal length, whose edges and lead-ins lie whole periods after the start. */
function spansOf(
  { start, end }: Segment,
  { seconds, period = Ratio.of(1) }: LeadIn,
  count: number,
): Pick<TimeShare, 'span' | 'from'>[] {
  const periods = end.minus(start).over(period).ceil();
  if (periods < count) throw cannotCut(`its data is too short for ${count} parts. Take at most ${periods}.`);
  const edge = (index: number): Ratio | undefined =>
    index > 0 && index < count ? start.plus(period.times(Math.floor((index * periods) / count))) : undefined;
  const lead = period.times(seconds.over(period).ceil());
  return Array.from({ length: count }, (_, index) => ({
    span: { start: edge(index), end: edge(index + 1) },
    from: edge(index)?.minus(lead),
  }));
}

/** Throws the reason if the pipeline cannot be cut. What takes only results or trends runs once, on the merged streams. */
export function splitByTime(graph: Graph, outlines: Outlines, count: number): TimePlan {
  const odd = graph.nodes.find(({ name, inputs }) => inputs.length === 0 && !outlines.get(name)?.channels.size);
  if (odd)
    throw cannotCut(
      `the source ${odd.name} (${odd.element.declaration.type}) is live, or has no recorded series. Run it whole.`,
    );
  const extent = extentOf(outlines, [...outlines.keys()], 1);
  const span = extent.span as Segment;
  const streams = new Map(Array.from(outlines, ([name, outline]) => [name, streamOf(outline)]));
  const leadIns = new Map<string, LeadIn>();
  const run = { ...new Context('').run, shard: { index: 0, count, faults: new Map<string, string>() } };
  for (const transform of graph.transforms.values()) {
    const { name, inputs, declaration } = transform;
    const fed = inputs.flatMap((input) => streams.get(input) ?? []);
    if (fed.length === 0 || fed.some(({ channels }) => channels.size === 0)) continue;
    const channels = new Map(fed.flatMap((stream) => [...stream.channels]));
    const { own, channels: output } = tryOn(transform, { ...span, channels, records: [] }, new Context(name, run));
    const reason = fed.length < inputs.length ? 'joins a stream that is not cut' : whyUncut(transform, own, span);
    const isReduced = fed.every((stream) => stream.isReduced);
    if (reason && isReduced) continue;
    if (reason || !own)
      throw cannotCut(`${name} (${declaration.type}) ${reason}. Split by channel, or give it a spec of its own.`);
    const leadIn = leadInOfSeries([longestLeadIn(fed.map((stream) => stream.leadIn)), own]) as LeadIn;
    leadIns.set(name, own);
    streams.set(name, { channels: output, leadIn, isReduced: isReduced || fastestIn(output) < fastestIn(channels) });
  }
  if (leadIns.size === 0) throw cannotCut('it has no transform to share out. Run it whole.');

  const nodes = feeding(
    graph.nodes,
    graph.nodes.filter(({ name }) => leadIns.has(name)),
  ).map(({ name }) => name);
  const [split] = withExports(graph.nodes, [{ name: READING, inputs: [], nodes }], new Set(leadIns.keys()));
  const listed = <Value>(pick: (leadIn: LeadIn) => Value | undefined): Map<string, Value> =>
    new Map(
      [...leadIns].flatMap(([name, own]) => (pick(own) === undefined ? [] : [[name, pick(own) as Value] as const])),
    );
  const starts = new Map(Array.from(outlines, ([name, outline]) => [name, outline.span.start]));
  const overhangs = listed(({ overhang }) => overhang);
  const longest = longestLeadIn(Array.from(streams.values(), ({ leadIn }) => leadIn)) as LeadIn;
  const shares = spansOf(span, longest, count).map((part) => ({ ...part, starts, overhangs }));
  return { split, extent, shares, tolerances: listed(({ tolerance }) => tolerance) };
}
