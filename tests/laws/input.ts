import {
  type Frame,
  FrequencySeries,
  Ratio,
  type Segment,
  Spectrogram,
  TimeSeries,
  type Transform,
} from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { framesOf, processed } from './inner.js';

export const START = Ratio.from('1126259446');
export const DURATION = 40;
export const SPAN = { start: START, end: START.plus(DURATION) };

const between = (from: number, to: number): Segment => ({ start: START.plus(from), end: START.plus(to) });

/** Where every channel of every input has a gap. */
export const GAP = between(17.25, 21.5);

export const RATES = { 'X1:STRAIN': 256, 'X1:AUX-A': 256, 'X1:AUX-B': 128 };

// At 256 Hz each of these edges falls on an odd sample, and so off the grid of any slower channel.
const ON_TIME = [between(24.3, 26.9), between(38.3, DURATION)];
const LATE = [between(0, 2.3), between(12.12, 12.9)];
const LATER = [between(0, 5.7), between(27.6, 29.3), between(39.1, DURATION)];

/** What each channel of a ragged input lacks besides. An input lists its channels in the order in which they begin. */
const RAGGED: Record<string, Segment[]> = { 'X1:AUX-A': LATE, 'X1:STATE': LATE, 'X1:AUX-B': LATER };

export interface Changes {
  /** What every sample is multiplied by. */
  scale?: number;
  /** Other samples before each channel's last inner gap, and the same ones after it. */
  otherPast?: boolean;
  /** Channels start late, end early and have gaps of their own. */
  ragged?: boolean;
}

/** Where a channel has no data, in order of time. */
export function holesOf(name: string, { ragged }: Changes): Segment[] {
  return [GAP, ...(ragged ? (RAGGED[name] ?? ON_TIME) : [])].sort((a, b) => a.start.compare(b.start));
}

/** The last gap of a channel that data follows. */
export const lastGapOf = (name: string, changes: Changes) =>
  holesOf(name, changes).findLast(({ end }) => end.isBelow(SPAN.end))!;

const drawn = new Map<string, Float64Array>();

function noiseOnce(count: number, seed: number | string) {
  const key = `${count} ${seed}`;
  if (!drawn.has(key)) drawn.set(key, noise(count, seed));
  return drawn.get(key)!;
}

/** `width` values a sample: noise with an offset, part of it shared by all channels at its rate. */
export function samples(name: string, rate: number, changes: Changes, width = 1) {
  const { scale = 1, otherPast } = changes;
  const count = DURATION * rate * width;
  const indexAt = (time: Ratio) => time.minus(START).times(rate).ceil() * width;
  const common = noiseOnce(count, rate);
  const values = noiseOnce(count, name).slice();
  if (otherPast) values.set(noiseOnce(count, `other ${name}`).subarray(0, indexAt(lastGapOf(name, changes).start)));
  for (let at = 0; at < count; at++) values[at] = scale * (3 + common[at] + values[at]);
  for (const { start, end } of holesOf(name, changes)) values.fill(NaN, indexAt(start), indexAt(end));
  return values;
}

export const frameOf = (...series: (TimeSeries | Spectrogram)[]) =>
  [...framesOf(new Map(series.map((one) => [one.name, one])))][0];

/** A frame with no samples, whose records all cover the whole span. */
export const recordsOf = (kind: string, results: { channel?: string; value: unknown }[]): Frame => ({
  ...SPAN,
  channels: new Map(),
  records: results.map((result) => ({ ...SPAN, kind, ...result })),
});

/** Real or complex channels, each at its rate. */
export function channelsAt(rates: Record<string, number>, changes: Changes, complex = false): Frame {
  return frameOf(
    ...Object.entries(rates).map(
      ([name, rate]) =>
        new TimeSeries(samples(name, rate, changes, complex ? 2 : 1), { start: START, unit: 'm', name, rate, complex }),
    ),
  );
}

/** 40 s with one gap: `X1:STRAIN` and `X1:AUX-A` at 256 Hz, and `X1:AUX-B` at 128 Hz; or the like of another kind. */
export function standardInput(kind: string, changes: Changes): Frame {
  if (kind !== 'spectrogram' && kind !== 'spectrum') return channelsAt(RATES, changes, kind === 'complex');
  const frequencies = Array.from({ length: 65 }, (_, bin) => 2 * bin);
  const about = { start: START, unit: 'm', frequencies, quantity: 'psd' };
  const names = ['X1:STRAIN', 'X1:AUX-A'];
  const rowsOf = (name: string) => samples(name, 4, changes, frequencies.length).map(Math.abs);
  if (kind === 'spectrogram')
    return frameOf(...names.map((name) => new Spectrogram(rowsOf(name), { ...about, name, rate: 4 })));
  // No channel has a gap at 35 s.
  const rowOf = (name: string) => rowsOf(name).slice(140 * frequencies.length, 141 * frequencies.length);
  return recordsOf(
    kind,
    names.map((name) => ({ channel: name, value: new FrequencySeries(rowOf(name), { ...about, name }) })),
  );
}

/** The standard input after a transform, as one frame. */
export const after =
  (transform: Transform) =>
  (changes: Changes): Frame => {
    const frames = processed(transform, [standardInput('timeseries', changes)]);
    const buffersOf = (name: string) => frames.flatMap(({ channels }) => channels.get(name) ?? []);
    const names = new Set(frames.flatMap(({ channels }) => [...channels.keys()]));
    return {
      ...SPAN,
      channels: new Map(Array.from(names, (name) => [name, buffersOf(name)])),
      records: frames.flatMap(({ records }) => records),
    };
  };
