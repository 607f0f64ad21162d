// The tiles of a Q-transform, as GWpy lays them out (Chatterji's thesis, MIT 2005).
import { nextPowerOfTwo } from './arrays.js';
import { backend } from './backend/backend.js';
import { StrainflowError } from './errors.js';
import { roundedExp, roundedLog } from './rounded-exp.js';

export interface QTilingOptions {
  /** The lowest and highest Q. */
  readonly qrange: readonly [number, number];
  /** In hertz. A lower limit of 0 is the lowest that the duration allows. */
  readonly frange: readonly [number, number];
  /** The most energy that a signal loses by falling between tiles, as a fraction. */
  readonly mismatch: number;
}

/** The tiles at one Q and frequency. They are evenly spaced, with the first at the start of the stretch. */
export interface QRow {
  readonly q: number;
  /** In hertz. */
  readonly frequency: number;
  /** The frequency in bins of the stretch's DFT, and the bins that its window reaches on either side. */
  readonly centre: number;
  readonly reach: number;
  readonly tiles: number;
}

export interface QTiling {
  /** The band in hertz, once fitted to the stretch. */
  readonly band: readonly [number, number];
  /** For each Q, its rows from low to high. */
  readonly planes: readonly (readonly QRow[])[];
}

/**
 * Seconds that a tile must keep from a cut in the data. A cut spreads what whitening has left of a line over the
 * neighbouring rows, and by this distance a tile's response has fallen below 0.2% in amplitude.
 */
export function clearance({ q, frequency }: Pick<QRow, 'q' | 'frequency'>): number {
  return q / frequency;
}

/** The most tiles in one row, and in one stretch. */
const Q_LIMITS = { row: 2 ** 24, all: 2 ** 31 };

/**
 * The bins of a plane's rows. A row can fall exactly on a bin (100 Hz, in 20 to 500), and then the last digit decides
 * which it is floored to. So the arithmetic is in GWpy's order, and rounded as Python's is.
 */
function centresOf(q: number, low: number, high: number, step: number, duration: number): number[] {
  const width = Math.sqrt(2 + q * q);
  const span = (roundedLog(high / low) * width) / 2;
  const count = Math.max(1, Math.ceil(span / step));
  const centres = Array.from({ length: count }, (_, at) => {
    const exponent = (2 / width) * (at + 0.5) * (span / count);
    const bin = low * Math.exp(exponent) * duration;
    const isOnBin = Math.abs(bin - Math.round(bin)) < 1e-12 * bin;
    return Math.max(1, Math.floor(isOnBin ? low * roundedExp(exponent) * duration : bin));
  });
  return [...new Set(centres)];
}

const stepOf = (mismatch: number): number => 2 * Math.sqrt(mismatch / 3);

/** GWpy's estimate of the rate in hertz at which white noise has a tile of this energy. */
export function falseAlarmRate(energy: number, options: QTilingOptions, duration: number, rate: number): number {
  const { planes } = qTiling(options, duration, rate);
  const independent = planes.flat().reduce((count, { tiles }) => count + 1 + tiles * stepOf(options.mismatch), 0);
  const weight = 1 + Math.log10(options.qrange[1] / options.qrange[0]) / Math.SQRT2;
  return (1.5 * independent * weight * Math.exp(-energy)) / planes.length / duration;
}

/** For a stretch of `duration` seconds at `rate` samples a second. */
export function qTiling({ qrange, frange, mismatch }: QTilingOptions, duration: number, rate: number): QTiling {
  const step = stepOf(mismatch);
  const qSpan = roundedLog(qrange[1] / qrange[0]) / Math.SQRT2;
  const qCount = Math.max(1, Math.ceil(qSpan / step));
  const qs = Array.from(
    { length: qCount },
    (_, at) => qrange[0] * roundedExp(Math.SQRT2 * (qSpan / qCount) * (at + 0.5)),
  );
  const low = frange[0] || (50 * Math.max(...qs)) / (2 * Math.PI * duration);
  const high = Math.min(frange[1], rate / 2 / (1 + Math.sqrt(11) / qs[0]));
  if (!(low < high)) {
    throw new StrainflowError(
      `At ${rate} Hz a Q-transform reaches only ${high.toPrecision(3)} Hz, but starts at ${low.toPrecision(3)} Hz. Lower frange.`,
    );
  }
  const rowAt = (q: number, centre: number): QRow => {
    const tiles = nextPowerOfTwo(Math.max(2, (2 * Math.PI * centre) / (q * step)));
    return { q, frequency: centre / duration, centre, reach: (centre * Math.sqrt(11)) / q, tiles };
  };
  const planes = qs.map((q) => centresOf(q, low, high, step, duration).map((centre) => rowAt(q, centre)));
  const counts = planes.flat().map(({ tiles }) => tiles);
  if (counts.some((tiles) => tiles > Q_LIMITS.row) || counts.reduce((a, b) => a + b, 0) > Q_LIMITS.all) {
    throw new StrainflowError(
      'The Q-transform would have too many tiles. Take less time at once, lower frange, or raise mismatch.',
    );
  }
  return { band: [low, high], planes };
}

/**
 * Each tile's energy over the row's median, from the stretch's `rfft`. A row with no energy gives zeros. The back end's
 * next call overwrites the result. A row in which no tile reaches `least` may give undefined.
 */
export function rowEnergies(spectrum: Float64Array, row: QRow): Float64Array;
export function rowEnergies(spectrum: Float64Array, row: QRow, least: number): Float64Array | undefined;
export function rowEnergies(
  spectrum: Float64Array,
  { centre, reach, tiles }: QRow,
  least = 0,
): Float64Array | undefined {
  const half = Math.floor(reach);
  // GWpy's window sits one bin above the row's frequency.
  const from = Math.max(centre + 1 - half, 0);
  const to = Math.min(centre + 2 + half, spectrum.length / 2);
  return backend().tileEnergies(
    spectrum.subarray(2 * from, 2 * to),
    (from - centre - 1) / reach,
    1 / reach,
    tiles,
    least,
  );
}
