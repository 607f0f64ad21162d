// The samples of one vector as buffers: calibrated on request, and with gaps wherever the file marks them as bad.
import { type Sampling, SeriesBuffer } from '../../core/stream/buffer.js';
import { type Allocate, Deferred, type Raw } from '../../core/stream/deferred.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { allFinite, type Samples, toFloat64 } from '../../dsp/arrays.js';
import { calibrated } from '../../dsp/elementwise.js';
import type { Calibration, Padding } from './fields.js';
import type { FrameFile } from './structures.js';
import { decodeVector, validityRuns, type Vector } from './vectors.js';

// The Frame Library's bits of `dataValid` for faults whose places are known.
const HAS_NON_FINITE = 1;
const HAS_HOLES = 2;

// A vector with fewer values takes less memory than what must be kept to decode it later.
const LEAST_DEFERRED = 512;

export interface StoredSamples {
  readonly vector: Vector;
  /** The Frame Library's vector that locates holes. */
  readonly availability?: Vector;
  readonly dataValid: number;
  readonly padding: Padding;
  /** Given only if it is to be applied. */
  readonly calibration?: Calibration;
}

function samplesOf(
  file: FrameFile,
  { vector, availability, calibration }: StoredSamples,
  allocate?: Allocate,
): Samples {
  let data = decodeVector(file, vector, allocate);
  if (availability) {
    const present = decodeVector(file, availability);
    const { length: count } = data;
    data = toFloat64(data).map((value, at) => (present[Math.floor((at * present.length) / count)] > 0 ? value : NaN));
  }
  return calibration ? calibrated(data, calibration.slope, calibration.bias, vector.complex) : data;
}

/** Undefined if `dataValid` condemns the whole vector. */
function rawOf(file: FrameFile, stored: StoredSamples, defers: boolean): Raw | undefined {
  const { vector, availability, calibration, dataValid } = stored;
  const length = vector.length * (vector.complex ? 2 : 1);
  if (defers && dataValid === 0 && length >= LEAST_DEFERRED)
    return Deferred.of({ length, isWhole: true, decode: (_, __, allocate) => samplesOf(file, stored, allocate) });
  const data = samplesOf(file, stored);
  const hasNonFinite =
    dataValid & HAS_NON_FINITE && !allFinite(availability || calibration ? decodeVector(file, vector) : data);
  const placed = (availability ? HAS_HOLES : 0) | (hasNonFinite ? HAS_NON_FINITE : 0);
  return dataValid & ~placed ? undefined : data;
}

/** `offset` is the time of the first sample that is not padding. With `defers`, long vectors stay in the file. */
export function buffersOf(
  file: FrameFile,
  stored: StoredSamples,
  about: Sampling & { offset: Offset },
  defers: boolean,
): SeriesBuffer[] {
  const { vector, dataValid, padding } = stored;
  const first = padding[0];
  const stop = vector.length - padding[1];
  const raw = rawOf(file, stored, defers);
  if (!raw) {
    const gap = `marked invalid (dataValid 0x${dataValid.toString(16)})`;
    return [new SeriesBuffer({ ...about, gap, length: stop - first })];
  }
  const runs = validityRuns(file, vector);
  if (!runs && stop - first === vector.length) return [SeriesBuffer.ofRaw(about, raw)];

  const width = vector.complex ? 2 : 1;
  return (runs ?? [{ from: first, to: stop, flag: 0 }]).flatMap((run) => {
    const from = Math.max(run.from, first);
    const to = Math.min(run.to, stop);
    if (from >= to) return [];
    const placed = { ...about, offset: about.offset.plus(Ratio.of(from - first).over(about.rate)) };
    if (run.flag === 0) return SeriesBuffer.ofRaw(placed, raw.subarray(from * width, to * width));
    return new SeriesBuffer({
      ...placed,
      gap: `marked suspect (validity 0x${run.flag.toString(16)})`,
      length: to - from,
    });
  });
}
