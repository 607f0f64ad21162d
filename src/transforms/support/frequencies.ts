import { z } from 'zod';
import { sampleRate } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { Ratio, RatioLike } from '../../core/time/ratio.js';

/** An option that lists rising frequencies. */
export function frequencyList(
  item: z.ZodType<number, RatioLike>,
  description: string,
): z.ZodType<Float64Array, RatioLike[]> {
  return z
    .array(item)
    .min(1)
    .max(4096)
    .refine((list) => list.every((value, index) => index === 0 || value > list[index - 1]), 'They must rise.')
    .transform((list) => Float64Array.from(list))
    .describe(description);
}

export function checkBelowNyquist(frequency: number, rate: Ratio): void {
  if (frequency <= rate.toNumber() / 2) return;
  throw new StrainflowError(
    `${frequency} Hz is above the Nyquist frequency of ${rate.toNumber() / 2} Hz. Choose a lower frequency, or a faster channel.`,
  );
}

/** The `outputRate` option that goes with `samplesPerRow`. */
export const rowRate = sampleRate(
  'Rows per second, raised if need be to divide the sample rate. Default: the sample rate.',
).optional();

/** Samples for each row of a spectrogram at `outputRate`, or at the next rate above it that divides the input's. */
export function samplesPerRow(rate: Ratio, outputRate: Ratio = rate): number {
  return Math.max(1, rate.over(outputRate).floor());
}
