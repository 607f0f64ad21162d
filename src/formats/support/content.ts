// Helpers for making and reading a `Content`.
import { StrainflowError } from '../../core/errors.js';
import { samplingOf, SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { concatenate } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { ResultType } from '../../series/result.js';
import { type Column, Table } from '../../series/table.js';
import type { ChannelInfo, Content, Format, OpenOptions, Value } from '../format.js';
import { ByteFile } from './bytes.js';

// Values in a slice: 2 MiB.
const SLICE = 2 ** 18;

/** Samples in a channel, gaps included. */
export function lengthOf({ start, end, rate }: ChannelInfo): number {
  return end.minus(start).times(rate).ceil();
}

/** A channel as one gap, whose methods convert between its indices and times. */
export function gridOf(info: ChannelInfo): SeriesBuffer {
  return new SeriesBuffer({ ...samplingOf(info), offset: info.start, gap: '', length: lengthOf(info) });
}

/** What all the channels cover; undefined if there are none. */
export function spanOf(content: Content): Segment | undefined {
  return content.span ?? new SegmentList(content.channels.map((name) => content.describe(name))).extent;
}

/** Makes the `open` of a binary format. The file is closed with its content, or at once if `parse` fails. */
export function binaryOpener(parse: (file: ByteFile, options: OpenOptions) => Content): NonNullable<Format['open']> {
  return (path, options) => ByteFile.open(path, (file) => ({ ...parse(file, options), close: () => file.close() }));
}

/** `Content.read` for a channel without holes, whose samples `from` up to `to` are decoded by `decode`. */
export function readRange(
  info: ChannelInfo,
  { start, end }: Segment,
  decode: (from: number, to: number) => Float64Array,
): SeriesBuffer[] {
  const grid = gridOf(info);
  const from = Math.max(grid.indexAt(start), 0);
  const to = Math.min(grid.indexAt(end), grid.length);
  return from < to ? [grid.at(from, decode(from, to))] : [];
}

/** Channels that are already decoded, each as buffers in order of time. */
export function contentOf(buffers: ReadonlyMap<string, readonly SeriesBuffer[]>): Content {
  const of = (name: string): readonly SeriesBuffer[] => buffers.get(name) as readonly SeriesBuffer[];
  return {
    channels: [...buffers.keys()].filter((name) => of(name).length > 0),
    describe: (name) => ({ ...samplingOf(of(name)[0]), start: of(name)[0].offset, end: of(name).at(-1)!.end }),
    read: (name, { start, end }) => of(name).filter((one) => one.offset.isBelow(end) && start.isBelow(one.end)),
  };
}

/** Content that has only spectra, tables or results. */
export function valuesContent(values: Iterable<readonly [string, Value]>): Content {
  return { ...contentOf(new Map()), values: new Map(values) };
}

/** The series and values of several contents, whose names differ. */
export function joinContents(parts: readonly Content[]): Content {
  const holders = new Map(parts.flatMap((part) => part.channels.map((name) => [name, part] as const)));
  return {
    channels: [...holders.keys()],
    values: new Map(parts.flatMap(({ values = [] }) => [...values])),
    describe: (name) => holders.get(name)!.describe(name),
    read: (name, span) => holders.get(name)!.read(name, span),
    close: () => parts.forEach((part) => part.close?.()),
  };
}

/** Adds `item` to the list under `key`. */
export function appendTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** The longest duration up to `seconds` that is a power of two, and so is whole samples at the usual rates. */
export function powerOfTwoBelow(seconds: number): Ratio {
  return powerOfTwo(Math.floor(Math.log2(seconds)));
}

export function powerOfTwo(power: number): Ratio {
  return power < 0 ? Ratio.of(1n, 2n ** BigInt(-power)) : Ratio.of(2n ** BigInt(power));
}

/** Cuts the indices `from` up to `to` into ranges of at most `step`. */
export function* steps(from: number, to: number, step = SLICE): Generator<[from: number, to: number]> {
  for (let at = from; at < to; at += step) yield [at, Math.min(at + step, to)];
}

/** A whole channel for `Format.save`, as data and gaps of at most `SLICE` values each. */
export function* slicesOf(content: Content, name: string): Generator<SeriesBuffer> {
  const grid = gridOf(content.describe(name));
  for (const [from, to] of steps(0, grid.length, Math.ceil(SLICE / widthOf(grid)))) {
    yield* content.read(name, { start: grid.timeAt(from), end: grid.timeAt(to) });
  }
}

/** A buffer's values, with NaN for a gap. */
function valuesOf(buffer: SeriesBuffer): Float64Array {
  return buffer.data ?? new Float64Array(buffer.length * widthOf(buffer)).fill(NaN);
}

/** A channel's samples in a span, for `Format.save`, with NaN for its gaps. */
export function valuesIn(content: Content, name: string, start: Offset, end: Offset): Float64Array {
  return concatenate(content.read(name, { start, end }).map(valuesOf));
}

/** A whole channel for `Format.save`, in slices, with NaN for its gaps. */
export function* valueSlices(content: Content, name: string): Generator<Float64Array> {
  for (const buffer of slicesOf(content, name)) yield valuesOf(buffer);
}

/** The kind of stream that carries a value. */
export function kindOf(value: Value): string {
  if (value instanceof FrequencySeries) return 'spectrum';
  return value instanceof Table ? 'table' : (value.constructor as unknown as ResultType).format;
}

/** A column's cells as texts; undefined if they are all numbers. */
export function textColumn({ values }: Pick<Column, 'values'>): string[] | undefined {
  if (values instanceof Float64Array || values.every((cell) => typeof cell === 'number')) return undefined;
  return values.map(String);
}

/** Refuses what a later release wrote in a layout of our own. A file that gives no version passes. */
export function checkVersion(where: string, layout: string, version: unknown, newest: number): void {
  if (!(Number(version) > newest)) return;
  throw new StrainflowError(
    `${where} has version ${Number(version)} of our ${layout}, but ${newest} is the newest known. Upgrade strainflow.`,
  );
}
