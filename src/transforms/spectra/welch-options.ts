import { choice, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import type { Ratio } from '../../core/time/ratio.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { recommendedOverlap, type Window } from '../../dsp/windows.js';
import { windowOption } from './window-option.js';

export const fftSegmentOptions = {
  fftLength: seconds('Length of each segment. The bins are its inverse apart.').prefault(2),
  overlap: seconds(
    'By how much segments overlap. Default: what suits the window, which for Hann is half, and for one with parameters none.',
    {
      allow: 'zero',
    },
  ).optional(),
  window: windowOption('The taper of each segment.').prefault('hann'),
};

/** The `overlap` option where GWpy's default is none. */
export const noOverlap = seconds('By how much segments overlap.', { allow: 'zero' }).prefault(0);

export const method = choice(['median', 'mean'], 'How the segments are averaged. A median is not moved by glitches.');

export interface FftSegmentOptions {
  readonly fftLength: Ratio;
  readonly overlap?: Ratio;
  readonly window: Window;
}

/** For `refine`, on options that include `fftSegmentOptions`. */
export const overlapFits = [
  ({ fftLength, overlap }: Partial<FftSegmentOptions>): boolean => !overlap || !fftLength || overlap.isBelow(fftLength),
  { path: ['overlap'] as PropertyKey[], error: 'It is in seconds, and must be below fftLength.' },
] as const;

/** The options in samples at one rate. */
export function welchPlan({ fftLength, overlap, window }: FftSegmentOptions, rate: Ratio): WelchPlan {
  const length = samplesIn(fftLength, rate, 'fftLength', 2);
  const shared = overlap
    ? samplesIn(overlap, rate, 'overlap', 0)
    : Math.min(Math.ceil(recommendedOverlap(window) * length), length - 1);
  if (shared >= length)
    throw new StrainflowError(`At ${rate.toString()} Hz the overlap is a whole segment. Make it shorter.`);
  return { length, hop: length - shared, window, rate: rate.toNumber() };
}

/** What to say when no stretch holds one segment. */
export function tooLittleData(fftLength: Ratio, longest: Ratio): string {
  return (
    `One FFT needs ${fftLength.toString()} s of unbroken data, but the longest stretch has ${longest.toString()} s. ` +
    'Give it more data, or a shorter fftLength.'
  );
}
