// The hot loops that every back end implements.
import type { Samples, Zeros } from '../arrays.js';
import type { ArrayLoops } from './array-loops.js';

/** `count` FFT segments, `hop` samples apart, in the concatenation of `parts`. */
export interface FftSegments {
  readonly parts: readonly Samples[];
  readonly count: number;
  readonly hop: number;
}

/**
 * Transforms FFT segments of one length, after removing each one's mean and applying a window. Sums grow one segment at
 * a time, so batching does not change them.
 */
export interface SegmentTransform {
  /** Each segment's DFT: the real parts, then the imaginary parts, each padded with zeros to an even count. The arrays may come from `zeros`, and then only their padding need be zero. */
  spectra(segments: FftSegments, zeros?: Zeros): Float64Array[];
  /** Each segment's |DFT|² times `scale`. */
  powers(segments: FftSegments, scale: number): Float64Array[];
  /** The same, row after row in one array. */
  powerTable(segments: FftSegments, scale: number): Float64Array;
  /** Adds each segment's |DFT|² to `sums`. */
  addPowers(segments: FftSegments, sums: Float64Array): void;
  /**
   * With X each segment's reference (one of `spectra`, of any length) and Y its DFT, adds to the thirds of `sums` the
   * real and imaginary parts of conj(X)·Y, and |Y|². A third is an even count of bins. It stops before a segment that
   * is not all finite, and gives the count of those that it has added.
   */
  addCross(segments: FftSegments, references: readonly Float64Array[], sums: Float64Array): number;
}

/** The taps of a polyphase filter: `up` rows of `width`, which is a multiple of 4. */
export interface PolyphaseBank {
  readonly taps: Float64Array;
  readonly width: number;
  readonly up: number;
  readonly down: number;
}

/** The part of fitting cubic splines that depends only on the knots and the output points. */
export interface SplinePlan {
  /**
   * The factored tridiagonal system for the slopes, as `KNOT` numbers for each knot: two weights that form the right
   * side from the nearest two differences, the lower and upper entries, the inverse pivot, and the step to the next
   * knot.
   */
  readonly knots: Float64Array;
  /** For each point, the index of the knot before it and how far it lies towards the next. */
  readonly cells: Uint32Array;
  readonly fractions: Float64Array;
}

export const KNOT = 6;

interface ProductShape {
  /** The length of a row, in both matrices. */
  readonly depth: number;
  /** Set if the first matrix has only zeros above its diagonal. */
  readonly lowerA?: boolean;
  readonly lowerB?: boolean;
  /** Set if nothing above the result's diagonal is needed. What is left there has no meaning. */
  readonly lowerResult?: boolean;
}

/** One channel's part in `filterTogether`. */
export interface FilterJob {
  readonly delays: Float64Array;
  readonly input: Float64Array;
  /** Takes the first of the filtered samples, and the delays advance over just those. */
  readonly output: Float64Array;
}

export interface Backend extends ArrayLoops {
  readonly name: 'native' | 'wasm-simd' | 'portable';
  /** The DFT of complex pairs, of any length. */
  fft(pairs: Float64Array): Float64Array;
  /** Bins 0 to ⌊n/2⌋ of the DFT of real samples, as pairs. The next call overwrites them. */
  rfft(samples: Float64Array): Float64Array;
  /** Writes the samples whose `rfft` the pairs are. If bins are lacking at the end, `samples` must start as zeros. */
  irfft(pairs: Float64Array, samples: Float64Array): void;
  fftSegments(window: Float64Array): SegmentTransform;
  /**
   * Lists in `found` the bins `from` up to `to` whose coherence may be above `level`, and counts them. `sums` are those
   * of `addCross`, and `inverseXx` is one over the reference's.
   */
  binsAbove(
    level: number,
    sums: Float64Array,
    inverseXx: Float64Array,
    from: number,
    to: number,
    found: Int32Array,
  ): number;
  /** Fills `values` with `coherenceAt` each bin, with the same bits. */
  coherences(sums: Float64Array, xx: Float64Array, values: Float64Array): void;
  allFinite(values: Float64Array): boolean;
  /** Filters samples through sections of `b0 b1 b2 a1 a2`. It updates the two `delays` of each. */
  sosfilt(sections: Float64Array, delays: Float64Array, samples: Float64Array): Float64Array;
  /**
   * Filters the parts, end to end, forwards and then backwards from the steady state. Returns the first `count` samples,
   * and advances `delays` over those.
   */
  sosfiltfilt(
    sections: Float64Array,
    delays: Float64Array,
    parts: readonly Float64Array[],
    count: number,
  ): Float64Array;
  /** `sosfilt` or `sosfiltfilt` on several channels at once, with the same bits. The jobs have equal lengths. */
  filterTogether?(sections: Float64Array, isZeroPhase: boolean, jobs: readonly FilterJob[]): void;
  /** Output i is a row of taps times the samples from ⌊(phase + i·down) / up⌋; the remainder picks the row. */
  polyphase(bank: PolyphaseBank, parts: readonly Float64Array[], phase: number, count: number): Float64Array;
  /**
   * Windows complex `bins` with (1 − x²)², x going from `x0` in steps of `dx`. Returns the squared magnitudes of their
   * inverse DFT of length `tiles`, a power of two from 2 up, over their median. The next call overwrites them. If
   * none reaches `least`, it may return undefined instead.
   */
  tileEnergies(bins: Float64Array, x0: number, dx: number, tiles: number, least?: number): Float64Array | undefined;
  /** `count` splines at the plan's points, as `[spline, point]`. The parts, end to end, are their `[knot, spline]`. */
  splines(plan: SplinePlan, parts: readonly Float64Array[], count: number): Float64Array;
  /** A·Bᵀ: the dot product of each row of `a` with each row of `b`. Matrices are stored row by row. */
  readonly product: (a: Float64Array, b: Float64Array, shape: ProductShape) => Float64Array;
  /** None of the values may be NaN. */
  median(values: Float64Array): number;
  /** The median of each column of some rows. */
  columnMedians(rows: readonly Float64Array[]): Float64Array;
  /**
   * For the CRC of frame files: puts in `folded` 64 bytes that leave the same remainder as most of `bytes` do after an
   * unsigned `remainder`. It gives the count of bytes that they stand for.
   */
  readonly foldCrc?: (remainder: number, bytes: Uint8Array, folded: Uint8Array) => number;
  /** Inflates a zlib stream. It gives false, and no reason, unless that fills `bytes` exactly. */
  inflateInto?(packed: Uint8Array, bytes: Uint8Array): boolean;
  /** Makes the first use of a large new array quicker. */
  adviseHugePages?(array: Float64Array): void;
}
