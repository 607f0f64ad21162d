import type { Context } from '../../core/element/context.js';

/** Warns of a coherence that rests on one FFT segment. Weights that fade make the count fractional, so it is rounded. */
export function warnOfOneAverage(subject: string, averages: number, context: Context): void {
  if (Math.round(averages) !== 1) return;
  context.warn(
    `${subject} has a coherence from one average, which is always 1 whatever the data. Average more data, or use a shorter fftLength.`,
  );
}
