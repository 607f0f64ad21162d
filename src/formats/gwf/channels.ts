// FrAdcData, FrProcData and FrSimData: what a frame says about one channel, and the samples that it points to.
import { type Sampling, SeriesBuffer } from '../../core/stream/buffer.js';
import { type Allocate, Deferred } from '../../core/stream/deferred.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { allFinite, type Samples, toFloat64 } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import type { OpenOptions } from '../format.js';
import type { Cursor } from '../support/bytes.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { isPlausible, onGrid, rateOfStep } from '../support/recordings/stamps.js';
import type { Entry } from './contents.js';
import { type FrameFile, type Pointer, readPointer, readString } from './structures.js';
import { decodeVector, readVector, type Vector } from './vectors.js';

export const TIME_SERIES = 1;
const OTHER_PRODUCTS = ['a frequency series', 'a series of another kind', 'a time-frequency map', 'a set of wavelets'];

// The Frame Library's bits of `dataValid` for faults whose places are known, and its vector that gives them.
const HAS_NON_FINITE = 1;
const HAS_HOLES = 2;
const AVAILABILITY = 'Available_data';

// A vector with fewer values takes less memory than what must be kept to decode it later.
const LEAST_DEFERRED = 512;

// A frame's start is rounded to this.
const NANOSECOND = 1e-9;

interface Fields {
  readonly timeOffset: number;
  readonly data: Pointer;
  /** Of a processed channel: 0 if unknown, `TIME_SERIES`, or one of the others. */
  readonly product?: number;
  /** Of an ADC. */
  readonly dataValid?: number;
  readonly calibration?: { readonly bias: number; readonly slope: number; readonly unit: string };
}

/** Samples of a channel in one frame, not yet decoded. */
export interface Block extends Sampling, Segment {
  decode(): SeriesBuffer;
}

function readFields(cursor: Cursor, { kind }: Entry, version: number): Fields {
  readString(cursor);
  if (kind === 'FrAdcData') {
    const calibration = { bias: cursor.skip(12).float32(), slope: cursor.float32(), unit: readString(cursor) };
    const timeOffset = cursor.skip(8).float64();
    return { calibration, timeOffset, dataValid: cursor.skip(12).uint16(), data: readPointer(cursor) };
  }
  if (kind === 'FrSimData') {
    return { timeOffset: cursor.skip(version === 8 ? 8 : 4).float64(), data: readPointer(cursor.skip(12)) };
  }
  const product = cursor.uint16();
  const timeOffset = cursor.skip(2).float64();
  const parameters = cursor.skip(36).uint16();
  cursor.skip(8 * parameters);
  for (let parameter = 0; parameter < parameters; parameter++) readString(cursor);
  return { product, timeOffset, data: readPointer(cursor) };
}

function whyNoSeries({ product = TIME_SERIES }: Fields, vector: Vector): string | undefined {
  if (product > TIME_SERIES) return OTHER_PRODUCTS[product - 2] ?? 'an array';
  if (vector.dimensions !== 1) return `an array of ${vector.dimensions} dimensions`;
  return vector.type ? undefined : 'text';
}

export class ChannelReader {
  private readonly rateOf = cached(rateOfStep, Infinity);

  constructor(
    private readonly file: FrameFile,
    private readonly options: Pick<OpenOptions, 'calibrate' | 'defers'>,
  ) {}

  /** The blocks of a channel at `position`, in order of time. They are put on the grid of `first`, if they are near it. */
  blocks(entry: Entry, position: number, frame: Segment, first?: Segment): Block[] {
    const { file } = this;
    const structure = file.described(position);
    const cursor = file.fields(structure);
    if (readString(cursor) !== entry.name) throw file.file.damaged(position, `the channel ${entry.name} is not there`);
    const fields = readFields(cursor, entry, file.version);

    const vectors: Vector[] = [];
    for (let from = structure, next = fields.data; next.classId !== 0;) {
      const vector = readVector(file, file.follow(from, next));
      vectors.push(vector);
      from = vector.structure;
      next = vector.next;
    }
    const mask = vectors.slice(1).find(({ name }) => name.startsWith(AVAILABILITY));
    const blocks: Block[] = [];
    for (const vector of vectors) {
      if (vector === mask || vector.length === 0) continue;
      const refusal = whyNoSeries(fields, vector);
      if (refusal && blocks.length > 0) continue;
      if (refusal) {
        file.fields(vector.structure);
        throw new NotSeriesError(
          `${entry.name} in ${file.file.path} is ${refusal}, but of frames strainflow reads only time series.`,
        );
      }
      const block = this.block(fields, vector, vector === vectors[0] ? mask : undefined, frame, first?.start);
      // A further vector for the same time is an annotation, not part of the series.
      if (!block.start.isBelow(blocks.at(-1)?.end ?? block.start)) blocks.push(block);
    }
    return blocks;
  }

  private block(fields: Fields, vector: Vector, mask: Vector | undefined, frame: Segment, anchor?: Offset): Block {
    const { file } = this;
    const { step, origin, length, complex } = vector;
    const delay = fields.timeOffset + origin;
    if (!(isPlausible(step) && Math.abs(delay) + step * length < 2 ** 32)) {
      throw file.file.damaged(vector.structure.position, `samples there start at ${delay} s, ${step} s apart`);
    }
    const rate = this.rateOf(step);
    const stamp = Math.abs(delay) < 1e-18 ? frame.start : frame.start.plus(delay);
    const start = onGrid(stamp, rate, NANOSECOND, anchor);
    const end = start.plus(Ratio.of(length).over(rate));
    // Times outside the frame are checked against the checksum now, as wrong ones could add years of gaps.
    if (start.isBelow(frame.start) || frame.end.isBelow(end)) file.fields(vector.structure);

    const calibration = this.options.calibrate ? fields.calibration : undefined;
    const unit = (calibration?.unit ?? vector.unit).replace(/^none$/i, '');
    const samples = (allocate?: Allocate): Samples => {
      let data = decodeVector(file, vector, allocate);
      if (mask) {
        const present = decodeVector(file, mask);
        const { length: count } = data;
        data = toFloat64(data).map((value, at) =>
          present[Math.floor((at * present.length) / count)] > 0 ? value : NaN,
        );
      }
      if (!calibration) return data;
      const { slope, bias } = calibration;
      return toFloat64(data).map((value, at) => value * slope + (complex && at % 2 === 1 ? 0 : bias));
    };
    const decode = (): SeriesBuffer => {
      const { dataValid = 0 } = fields;
      const about = { offset: start, rate, unit, complex };
      const stored = { length: length * (complex ? 2 : 1), isWhole: true };
      if (this.options.defers && dataValid === 0 && stored.length >= LEAST_DEFERRED)
        return SeriesBuffer.ofRaw(about, Deferred.of({ ...stored, decode: (_, __, allocate) => samples(allocate) }));
      const data = samples();
      const hasNonFinite =
        dataValid & HAS_NON_FINITE && !allFinite(mask || calibration ? decodeVector(file, vector) : data);
      const placed = (mask ? HAS_HOLES : 0) | (hasNonFinite ? HAS_NON_FINITE : 0);
      if (!(dataValid & ~placed)) return SeriesBuffer.ofRaw(about, data);
      return new SeriesBuffer({ ...about, gap: `marked invalid (dataValid 0x${dataValid.toString(16)})`, length });
    };
    return { start, end, rate, unit, complex, decode };
  }
}
