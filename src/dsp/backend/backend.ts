// The hot loops, behind one interface: on WebAssembly SIMD where that starts, and otherwise in JavaScript.
import type { SplinePlan } from './plain-splines.js';
import { portableBackend } from './portable.js';
import type { Product } from './product.js';
import { loadWasmBackend } from './wasm.js';

/** `count` windows, `hop` samples apart, along samples that are given in parts. */
export interface Segments {
  readonly parts: readonly Float64Array[];
  readonly count: number;
  readonly hop: number;
}

/**
 * Transforms segments of one length, each less its mean and times a window. Sums grow one segment at a time, so they
 * do not depend on how the segments are batched.
 */
export interface SegmentTransform {
  /** Each segment's DFT: the real parts, then the imaginary parts, each padded with zeros to an even count. */
  spectra(segments: Segments): Float64Array[];
  /** Each segment's |DFT|² times `scale`. */
  powers(segments: Segments, scale: number): Float64Array[];
  /** The same, row after row in one array. */
  powerTable(segments: Segments, scale: number): Float64Array;
  /** Adds each segment's |DFT|² to `sums`. */
  addPowers(segments: Segments, sums: Float64Array): void;
  /**
   * With X each segment's reference (one of `spectra`, of any length) and Y its DFT, adds to the thirds of `sums` the
   * real and imaginary parts of conj(X)·Y, and |Y|². A third is an even count of bins.
   */
  addCross(segments: Segments, references: readonly Float64Array[], sums: Float64Array): void;
}

/** The taps of a polyphase filter: `up` rows of `width`, which is a multiple of 4. */
export interface PolyphaseBank {
  readonly taps: Float64Array;
  readonly width: number;
  readonly up: number;
  readonly down: number;
}

export interface Backend {
  readonly name: 'wasm-simd' | 'portable';
  /** The DFT of complex pairs, of any length. */
  fft(pairs: Float64Array): Float64Array;
  /** Bins 0 to ⌊n/2⌋ of the DFT of real samples, as pairs. They last only until the next call. */
  rfft(samples: Float64Array): Float64Array;
  segments(window: Float64Array): SegmentTransform;
  allFinite(values: Float64Array): boolean;
  /** Filters samples through sections of `b0 b1 b2 a1 a2`. The two `delays` of each move on. */
  sosfilt(sections: Float64Array, delays: Float64Array, samples: Float64Array): Float64Array;
  /**
   * Filters the parts, end to end, forwards and then backwards from the steady state. Gives the first `count` samples,
   * and the `delays` move on by as many.
   */
  sosfiltfilt(
    sections: Float64Array,
    delays: Float64Array,
    parts: readonly Float64Array[],
    count: number,
  ): Float64Array;
  /** Output i is a row of taps times the samples from ⌊(phase + i·down) / up⌋; the remainder picks the row. */
  polyphase(bank: PolyphaseBank, parts: readonly Float64Array[], phase: number, count: number): Float64Array;
  /**
   * Windows complex `bins` with (1 − x²)², x going from `x0` in steps of `dx`. Gives the squared magnitudes of their
   * inverse DFT of length `tiles`, a power of two from 2 up, over their median. They last only until the next call.
   */
  tileEnergies(bins: Float64Array, x0: number, dx: number, tiles: number): Float64Array;
  /** `count` splines at the plan's points, as `[spline, point]`. The parts, end to end, are their `[knot, spline]`. */
  splines(plan: SplinePlan, parts: readonly Float64Array[], count: number): Float64Array;
  readonly product: Product;
  /** None of the values may be NaN. */
  median(values: Float64Array): number;
  /** The median of each column of some rows. */
  columnMedians(rows: readonly Float64Array[]): Float64Array;
}

let chosen: Backend | undefined;

/** The back end in use. `STRAINFLOW_BACKEND=portable` keeps WebAssembly out. */
export function backend(): Backend {
  return (chosen ??=
    (process.env.STRAINFLOW_BACKEND === 'portable' ? undefined : loadWasmBackend()) ?? portableBackend);
}
