import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice } from '../../core/element/options.js';
import { tabulate } from '../../dsp/arrays.js';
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

/** Each window is summed afresh: a running sum would lose the quiet bins that follow a loud line. */
function movingMean({ data, complex, length }: FrequencySeries, width: number): Float64Array {
  const parts = complex ? 2 : 1;
  return tabulate(data.length, (at) => {
    const first = Math.floor(at / parts) - (width >> 1);
    let sum = 0;
    let count = 0;
    for (let bin = Math.max(first, 0); bin < Math.min(first + width, length); bin++) {
      const value = data[bin * parts + (at % parts)];
      if (Number.isNaN(value)) continue;
      sum += value;
      count++;
    }
    return sum / count;
  });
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
      return values.with(movingMean(values, width));
    }, 'an empty bin has no level in decibels'),
});
