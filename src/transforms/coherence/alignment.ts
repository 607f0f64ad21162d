// Channels at any rate, cut into the FFT segments of a reference: the same spans of time, and so the same bins.
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { MAX_WINDOW } from '../../core/stream/sample-windows.js';
import type { Track } from '../../core/stream/track.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import { allFinite, type Zeros } from '../../dsp/arrays.js';
import { Welch } from '../../dsp/welch.js';
import type { Window } from '../../dsp/windows.js';

/** The samples that a channel has in a segment of `duration` seconds. */
export function fftSegmentLength(duration: Ratio, rate: Ratio): number {
  const length = duration.times(rate);
  if (length.isInteger && length.floor() >= 2 && length.floor() <= MAX_WINDOW) return length.floor();
  const fault = length.isBelow(2) ? 'too slow' : length.isInteger ? 'too fast' : 'not a whole number of samples';
  throw new StrainflowError(
    `At ${rate.toString()} Hz it is ${fault} for an FFT of ${duration.toString()} s. Change fftLength, or resample it.`,
  );
}

/** What a spectrum of `SegmentTransform.spectra` would be if its segment began later, by `turns` of a cycle a bin. */
export function advanced(spectrum: Float64Array, turns: number): Float64Array {
  if (turns === 0) return spectrum;
  const half = spectrum.length / 2;
  const turned = new Float64Array(spectrum.length);
  for (let bin = 0; bin < half; bin++) {
    const c = Math.cos(2 * Math.PI * turns * bin);
    const s = Math.sin(2 * Math.PI * turns * bin);
    turned[bin] = spectrum[bin] * c - spectrum[half + bin] * s;
    turned[half + bin] = spectrum[bin] * s + spectrum[half + bin] * c;
  }
  return turned;
}

/** Where segments lie on one grid of samples. */
export interface Aligned {
  /** Each segment's first sample: the first at or after its start. */
  readonly starts: number[];
  /** The reference's spectra, moved by the part of a sample that this leaves over. */
  readonly references: Float64Array[];
}

export function align(
  grid: SeriesBuffer,
  times: readonly Offset[],
  duration: Ratio,
  spectra: readonly Float64Array[],
): Aligned {
  const starts = times.map((time) => grid.indexAt(time));
  const references = spectra.map((spectrum, at) =>
    advanced(spectrum, grid.timeAt(starts[at]).minus(times[at]).over(duration).toNumber()),
  );
  return { starts, references };
}

/** The DFT of the FFT segment that begins at a sample. Undefined if it holds a gap, or a sample that is not finite. */
export function spectrumAt(
  track: Track,
  first: number,
  { transform, plan }: Welch,
  zeros?: Zeros,
): Float64Array | undefined {
  const parts = track.samples(first, first + plan.length);
  const spectrum = parts && transform.spectra({ parts, count: 1, hop: 0 }, zeros)[0];
  return spectrum && (Number.isFinite(spectrum[0]) || parts.every((part) => allFinite(part))) ? spectrum : undefined;
}

/**
 * The DFT of a channel's segment, with phases counted from `start` whatever its grid, as `SegmentTransform.spectra` lays
 * it out. Undefined if the segment holds a gap.
 */
export function fftSegmentSpectrum(
  track: Track,
  start: Offset,
  duration: Ratio,
  window: Window,
  zeros?: Zeros,
): Float64Array | undefined {
  const { grid } = track;
  const first = grid.indexAt(start);
  const length = fftSegmentLength(duration, grid.rate);
  const spectrum = spectrumAt(
    track,
    first,
    new Welch({ length, hop: length, window, rate: grid.rate.toNumber() }),
    zeros,
  );
  return spectrum && advanced(spectrum, start.minus(grid.timeAt(first)).over(duration).toNumber());
}
