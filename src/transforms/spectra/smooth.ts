import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { backend } from '../../dsp/backend/backend.js';
import { combineWith, paired, partOf } from '../../dsp/elementwise.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { perSpectrum } from '../support/per-spectrum.js';

const DOMAINS = {
  amplitude: (spectrum) => spectrum.abs(),
  power: (spectrum) => spectrum.abs().power(2),
  db: (spectrum) =>
    spectrum.with(
      spectrum.abs().data.map((size) => 20 * Math.log10(size)),
      { complex: false, unit: 'dB' },
    ),
  complex: (spectrum) => spectrum,
} satisfies Record<string, (spectrum: FrequencySeries) => FrequencySeries>;

// Bins that are summed at once, so that they stay in the cache.
const LEAST_BATCH = 4096;

/**
 * The sum of the window about each value, put together from sums of 1, 2, 4… neighbours. Nothing is subtracted from a
 * running sum, which would lose the quiet bins that follow a loud line.
 */
function windowSums(values: Float64Array, width: number): Float64Array {
  const sums = new Float64Array(values.length);
  const batch = Math.min(Math.max(LEAST_BATCH, 4 * width), values.length);
  const runs = new Float64Array(batch + width);
  for (let from = 0; from < values.length; from += batch) {
    const first = from - (width >> 1);
    runs.fill(0).set(values.subarray(Math.max(first, 0), first + runs.length), Math.max(-first, 0));
    const own = sums.subarray(from, from + batch);
    for (let size = 1; size <= width; size *= 2) {
      if (size > 1) backend().combine('add', runs.subarray(0, -size / 2), runs.subarray(size / 2), runs);
      if (width & size) backend().combine('add', own, runs.subarray(width % size), own);
    }
  }
  return sums;
}

function movingMean(values: Float64Array, width: number): Float64Array {
  const { length } = values;
  if (!backend().allFinite(values)) {
    const sums = windowSums(
      values.map((value) => (Number.isNaN(value) ? 0 : value)),
      width,
    );
    const counts = windowSums(
      values.map((value) => (Number.isNaN(value) ? 0 : 1)),
      width,
    );
    return backend().combine('divide', sums, counts, sums);
  }
  const half = width >> 1;
  const sums = windowSums(values, width);
  const whole = sums.subarray(half, Math.max(length + half + 1 - width, 0));
  combineWith('divide', whole, width, whole);
  for (let at = 0; at < length; at++) {
    if (at === half) at += whole.length;
    if (at < length) sums[at] /= Math.min(at - half + width, length) - Math.max(at - half, 0);
  }
  return sums;
}

/** A moving mean along frequency, of a spectrum or each row of a spectrogram. */
export const smooth = defineTransform({
  type: 'smooth',
  summary: 'A moving mean along frequency, of a spectrum or each row of a spectrogram.',
  details: 'NaN bins are skipped, and the window shrinks at the ends. To smooth along time, use `rolling`.',
  options: z.strictObject({
    width: z.int().min(1).max(16384).describe('Bins in the window.'),
    method: choice(
      Object.keys(DOMAINS) as (keyof typeof DOMAINS)[],
      'What is averaged and given: |x|, |x|², 20·log₁₀|x|, or x.',
    ).prefault('amplitude'),
  }),
  example: { width: 5 },
  accepts: ['spectrum', 'spectrogram'],
  emits: 'same',
  create: ({ width, method }) =>
    perSpectrum((spectrum) => {
      const values = DOMAINS[method](spectrum);
      if (!values.complex) return values.with(movingMean(values.data, width));
      return values.with(
        paired(movingMean(partOf(values, 'real'), width), movingMean(partOf(values, 'imaginary'), width)),
      );
    }, 'an empty bin has no level in decibels'),
});
