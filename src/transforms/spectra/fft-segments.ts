import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { SampleWindows } from '../../core/stream/sample-windows.js';
import { Track } from '../../core/stream/track.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Samples } from '../../dsp/arrays.js';
import type { Segments } from '../../dsp/backend/backend.js';
import { BATCH, type WelchPlan } from '../../dsp/welch.js';
import { tooLittleData } from './welch-options.js';

/** Groups the first indices of FFT segments into runs that are `hop` apart, and counts each. An infinite hop keeps all apart. */
export function runLengths(starts: readonly number[], hop: number): number[] {
  const counts: number[] = [];
  for (let first = 0, count: number; first < starts.length; first += count) {
    for (count = 1; count * hop < BATCH && starts[first + count] === starts[first] + count * hop;) count++;
    counts.push(count);
  }
  return counts;
}

/** The runs of whole FFT segments along a track. */
export function* runsOf(
  track: Track,
  starts: readonly number[],
  { length, hop }: Pick<WelchPlan, 'length' | 'hop'>,
): Generator<Segments> {
  let first = 0;
  for (const count of runLengths(starts, hop)) {
    const parts = track.samples(starts[first], starts[first + count - 1] + length) as Samples[];
    yield { parts, count, hop: count > 1 ? hop : 0 };
    first += count;
  }
}

/** One channel's samples, held until they have been in all their FFT segments. */
export interface FftSegmenter {
  readonly track: Track;
  readonly windows: SampleWindows;
}

export function fftSegmenter(first: SeriesBuffer, plan: Pick<WelchPlan, 'length' | 'hop'>): FftSegmenter {
  return { track: new Track(first), windows: SampleWindows.overlapping(plan) };
}

/** Adds buffers, and hands `use` the first indices of the FFT segments that they complete. */
export function addBuffers(
  { track, windows }: FftSegmenter,
  buffers: readonly SeriesBuffer[],
  use: (starts: number[]) => void,
): void {
  for (const buffer of buffers) track.append(buffer);
  use(windows.advance(track));
  track.dropBefore(Math.min(windows.needed, track.end));
}

/** Throws if no stretch has held one FFT segment. */
export function checkEnoughData({ track, windows }: FftSegmenter): void {
  const secondsOf = (samples: number): Ratio => Ratio.of(samples).over(track.grid.rate);
  if (windows.longest >= windows.length) return;
  throw new StrainflowError(tooLittleData(secondsOf(windows.length), secondsOf(windows.longest)));
}
