// A channel's vectors in one frame, as blocks of a time series on one grid.
import { type Sampling, samplingOf, SeriesBuffer } from '../../core/stream/buffer.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { cached } from '../../dsp/cache.js';
import type { OpenOptions } from '../format.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { isPlausible, onGrid, ontoAnchor, rateOfStep, warnOfShift } from '../support/recordings/stamps.js';
import type { Entry } from './contents.js';
import {
  type Calibration,
  type Fields,
  type Padding,
  plainUnit,
  quantityOfShift,
  readChannel,
  TIME_SERIES,
} from './fields.js';
import { buffersOf } from './samples.js';
import { isSpectrum, SpectrumError } from './spectra.js';
import type { FrameFile } from './structures.js';
import { isText, type Vector, whyUndecodable } from './vectors.js';

const OTHER_PRODUCTS = [
  'a frequency series whose axis is not in hertz',
  'a series of another kind',
  'a time-frequency map',
  'a set of wavelets',
];

// The Frame Library's vector that locates holes has a name that starts so.
const AVAILABILITY = 'Available_data';

// A frame's start is rounded to this.
const NANOSECOND = 1e-9;

const NO_PADDING: Padding = [0, 0];

/** Samples of a channel in one frame, not yet decoded. */
export interface Block extends Sampling, Segment {
  decode(): SeriesBuffer[];
}

/** A vector that is as its writer left it, but makes no sense. It spoils its own channel in its own frame. */
export class BadVectorError extends NotSeriesError {
  constructor(
    message: string,
    readonly fault: string,
  ) {
    super(message);
  }
}

/** A gap on the grid of `first`, over the samples nearest to a span. */
export function gapBlock(first: Sampling & Segment, span: Segment, gap: string): Block {
  const indexAt = (time: Offset): number => time.minus(first.start).times(first.rate).round();
  const length = indexAt(span.end) - indexAt(span.start);
  const offset = first.start.plus(Ratio.of(indexAt(span.start)).over(first.rate));
  const buffer = new SeriesBuffer({ ...samplingOf(first), offset, gap, length });
  return { ...samplingOf(first), start: offset, end: buffer.end, decode: () => [buffer] };
}

function whyNoSeries(fields: Fields, vector: Vector): string | undefined {
  const { product = TIME_SERIES } = fields;
  if (isSpectrum(fields, vector)) return 'a frequency series';
  if (vector.dimensions !== 1) return `an array of ${vector.dimensions} dimensions`;
  if (isText(vector)) return 'text';
  return product > TIME_SERIES ? (OTHER_PRODUCTS[product - 2] ?? 'an array') : undefined;
}

/** What sets samples apart from those with which their channel began, if anything does. */
function changeFrom(first: Sampling, { rate, complex, quantity }: Sampling): string | undefined {
  if (!rate.equals(first.rate)) return `sample rate changes to ${rate.toString()} Hz`;
  if (complex !== first.complex) return `samples become ${complex ? 'complex' : 'real'}`;
  return quantity === first.quantity ? undefined : 'heterodyne frequency changes';
}

/** Writers that have no calibration leave the slope at 0, which would erase the data. */
function isUsable({ slope, bias }: Calibration): boolean {
  return slope !== 0 && Number.isFinite(slope + bias);
}

/** The Frame Library labels a vector of raw counts with the unit that they have only once they are calibrated. */
function unitOfCounts(stated: string, { unit }: Calibration): string {
  return /^count/i.test(stated) || (stated !== '' && stated !== unit) ? stated : 'ct';
}

export class ChannelReader {
  private readonly rateOf = cached(rateOfStep, Infinity);

  constructor(
    private readonly file: FrameFile,
    private readonly options: Pick<OpenOptions, 'calibrate' | 'defers' | 'anchor' | 'warn'>,
  ) {}

  /** The blocks of a channel at `position`, in order of time. They are put on the grid of `first`. */
  blocks(name: string, entry: Entry, position: number, frame: Segment, first?: Block): Block[] {
    const { file } = this;
    const { fields, vectors } = readChannel(file, entry, position);
    const availability = vectors.slice(1).find((vector) => vector.name.startsWith(AVAILABILITY));
    const blocks: Block[] = [];
    let isFirst = true;
    for (const vector of vectors) {
      if (vector === availability) continue;
      // What decides that there is no block must be as it was written.
      if (vector.length === 0) {
        file.fields(vector.structure);
        continue;
      }
      const refusal = whyNoSeries(fields, vector);
      if (refusal && !isFirst) continue;
      if (refusal) throw this.refusal(name, refusal, fields, vector, first);
      const own = vector === vectors[0] ? fields : { ...fields, padding: undefined };
      const fault = this.faultOf(own, vector);
      if (fault && !isFirst) continue;
      if (fault) throw this.bad(name, fault, vector);
      isFirst = false;
      const block = this.block(
        name,
        own,
        vector,
        vector === vectors[0] ? availability : undefined,
        frame,
        first ?? blocks[0],
      );
      // A further vector for the same time is an annotation, not part of the series.
      if (!block.start.isBelow(blocks.at(-1)?.end ?? block.start)) blocks.push(block);
    }
    return blocks;
  }

  private refusal(name: string, kind: string, fields: Fields, vector: Vector, first?: Block): NotSeriesError {
    if (first) return this.bad(name, `it becomes ${kind}`, vector);
    this.file.fields(vector.structure);
    const subject = `${name} in ${this.file.file.path} is ${kind}`;
    return isSpectrum(fields, vector)
      ? new SpectrumError(`${subject}, which is read only if no time series is asked for with it.`)
      : new NotSeriesError(`${subject}, but of frames strainflow reads only time series and spectra.`);
  }

  /** Tests the checksum first, so that damage to the file does not pass for the fault of one channel. */
  private bad(name: string, fault: string, { structure }: Vector): BadVectorError {
    const { file } = this;
    file.fields(structure);
    return new BadVectorError(
      `${name} in ${file.file.path} has a vector that is not supported at byte ${structure.position}: ${fault}. Tell whoever wrote the file.`,
      fault,
    );
  }

  private faultOf({ timeOffset, padding = NO_PADDING }: Fields, vector: Vector): string | undefined {
    const { step, length } = vector;
    const delay = timeOffset + vector.origin;
    if (!(isPlausible(step) && Math.abs(delay) + step * length < 2 ** 32))
      return `its samples start at ${delay} s, ${step} s apart`;
    if (!padding.every((count) => Number.isInteger(count) && count >= 0) || padding[0] + padding[1] > length)
      return `its ${length} samples cannot have a padding of ${padding.join(' and ')}`;
    return whyUndecodable(this.file, vector);
  }

  /** The calibration to apply, if any, and the unit that the samples then have. */
  private scaling(name: string, { calibration }: Fields, vector: Vector): { calibration?: Calibration; unit: string } {
    const { calibrate, warn } = this.options;
    const stated = plainUnit(vector.unit);
    if (!calibration) return { unit: stated };
    const { slope, bias, unit } = calibration;
    if (!isUsable(calibration)) {
      if (calibrate)
        warn?.(`${name} has no calibration (slope ${slope}, bias ${bias}), so its samples stay as stored.`);
      return { unit: stated };
    }
    if (slope === 1 && bias === 0) return { unit: calibrate ? plainUnit(unit) : stated };
    return calibrate ? { calibration, unit: plainUnit(unit) } : { unit: unitOfCounts(stated, calibration) };
  }

  /** The sample nearest to `stamp` on the channel's grid: that of `first`, or else that of an earlier file. */
  private placed(name: string, stamp: Offset, rate: Ratio, first?: Block): Offset {
    const { options } = this;
    const exact = onGrid(stamp, rate, NANOSECOND, first?.start);
    const start = ontoAnchor(exact, rate, name, first ? { anchor: () => first.start } : options);
    if (!start.equals(exact))
      warnOfShift(start.minus(exact).times(rate).toNumber(), `${name} in ${this.file.file.path}`, options);
    return start;
  }

  /** The block is empty if the vector is all padding. */
  private block(
    name: string,
    fields: Fields,
    vector: Vector,
    availability: Vector | undefined,
    frame: Segment,
    first?: Block,
  ): Block {
    const { file, options } = this;
    const { padding = NO_PADDING, dataValid = 0 } = fields;
    const length = vector.length - padding[0] - padding[1];
    const rate = this.rateOf(vector.step);
    const delay = fields.timeOffset + vector.origin;
    const origin = Math.abs(delay) < 1e-18 ? frame.start : frame.start.plus(delay);
    const stamp = padding[0] === 0 ? origin : origin.plus(Ratio.of(padding[0]).over(rate));
    const duration = Ratio.of(length).over(rate);
    const { calibration, unit } = this.scaling(name, fields, vector);
    const sampling = { rate, unit, complex: vector.complex, quantity: quantityOfShift(fields.shift) };

    const change = first && changeFrom(first, sampling);
    if (change) {
      file.fields(vector.structure);
      const gap = gapBlock(first, { start: stamp, end: stamp.plus(duration) }, change);
      const decode = (): SeriesBuffer[] => {
        options.warn?.(`${name} in ${file.file.path} has a gap where its ${change}. Split the file to read that part.`);
        return gap.decode();
      };
      return { ...gap, decode };
    }

    const start = this.placed(name, stamp, rate, first);
    const end = start.plus(duration);
    // Times outside the frame are checked against the checksum now, as wrong ones could add years of gaps.
    if (start.isBelow(frame.start) || frame.end.isBelow(end)) file.fields(vector.structure);
    const stored = { vector, availability, dataValid, padding, calibration };
    const decode = (): SeriesBuffer[] =>
      buffersOf(file, stored, { ...sampling, offset: start }, options.defers ?? false);
    return { ...sampling, start, end, decode };
  }
}
