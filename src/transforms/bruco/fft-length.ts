// The default FFT length of a scan.
import { Ratio } from '../../core/time/ratio.js';
import { powerOfTwoBelow } from '../../formats/support/content.js';

const USUAL = Ratio.of(2);
// Below this rate the usual length has too few bins. It is then a number of samples within these limits, and as many as
// leave this many FFT segments side by side.
const SLOW = 64;
const SAMPLES = { least: 32, most: 1024 };
const SIDE_BY_SIDE = 32;

/** The samples to reckon with while it is not known how many there are: on a live feed, and for a first pass. */
export const UNKNOWN_SAMPLES = { live: 256 * SIDE_BY_SIDE, recorded: 0 };

/** For a target of this rate that has `samples`, of which `longest` lie in one stretch. */
export function fftLengthFor(rate: Ratio, samples: number, longest = Infinity): Ratio {
  if (!rate.isBelow(SLOW)) return USUAL;
  const count = Math.max(Math.min(samples / SIDE_BY_SIDE, longest / 4, SAMPLES.most), SAMPLES.least);
  // Whole seconds suit the other channels too, whatever their rates.
  return rate.isBelow(1)
    ? powerOfTwoBelow(count).over(rate)
    : Ratio.max(powerOfTwoBelow(count / rate.toNumber()), USUAL);
}
