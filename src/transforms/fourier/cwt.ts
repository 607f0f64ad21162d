import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { choice, hertz, interval } from '../../core/element/options.js';
import { Ratio } from '../../core/time/ratio.js';
import { geometricSpace, uninitialised } from '../../dsp/arrays.js';
import { morletReach, morletTransform } from '../../dsp/signals/wavelet.js';
import { checkBelowNyquist, frequencyList, rowRate, samplesPerRow } from '../support/frequencies.js';
import { perRecord, recordLatency, type RecordWindows } from '../support/per-record.js';

const options = z
  .strictObject({
    frange: interval(hertz('An end.'), 'The lowest and highest frequency.').optional(),
    bins: z.int().min(2).max(4096).default(64).describe('How many frequencies span `frange`, in equal ratios.'),
    frequencies: frequencyList(hertz('A frequency.'), 'In place of `frange`.').optional(),
    bandwidth: z
      .number()
      .min(0.1)
      .max(1e4)
      .default(1.5)
      .describe('The B of the wavelet e^(−t²/B)·e^(2πit). More is sharper in frequency.'),
    scaling: choice(
      ['energy', 'amplitude'],
      'Each wavelet has the same energy, as in PyWavelets; or a sine reads as its amplitude.',
    ).prefault('energy'),
    outputRate: rowRate,
  })
  .refine(({ frange, frequencies }) => !frange !== !frequencies, 'Give either frange or frequencies.');

type Options = z.output<typeof options>;

function frequenciesOf({ frequencies, frange, bins }: Options): Float64Array {
  return frequencies ?? geometricSpace(...(frange as [number, number]), bins);
}

/** Margins as long as the longest wavelet, so that the windows do not show. */
function windowsOf(options: Options): RecordWindows {
  const margin = Ratio.of(Math.ceil((1024 * morletReach(options.bandwidth)) / frequenciesOf(options)[0]), 1024);
  return { margin, stride: margin.times(5) };
}

/** The continuous wavelet transform, with a complex Morlet wavelet. */
export const cwt = defineTransform({
  type: 'cwt',
  summary: 'The continuous wavelet transform, with a complex Morlet wavelet.',
  details: "The default wavelet is PyWavelets' `cmor1.5-1.0`. Beyond the ends of a stretch it takes zeros.",
  options,
  example: { frange: [8, 50], bins: 8, outputRate: 32 },
  emits: 'spectrogram',
  latency: (options) => recordLatency(windowsOf(options)),
  create: (options) =>
    perRecord(windowsOf(options), ({ rate }) => {
      const frequencies = frequenciesOf(options);
      checkBelowNyquist(frequencies[frequencies.length - 1], rate);
      const cycles = frequencies.map((frequency) => frequency / rate.toNumber());
      return {
        output: { frequencies, complex: true, quantity: 'wavelet transform' },
        step: samplesPerRow(rate, options.outputRate),
        compute({ data }, { first, step, count }): Float64Array {
          const rows = uninitialised(count * 2 * cycles.length);
          const transform = morletTransform(data, options.bandwidth, cycles[0]);
          cycles.forEach((frequency, bin) => {
            const pairs = transform(frequency);
            const gain = options.scaling === 'amplitude' ? 2 * Math.sqrt(frequency) : 1;
            for (let row = 0, to = 2 * bin; row < count; row++, to += 2 * cycles.length) {
              rows[to] = gain * pairs[2 * (first + row * step)];
              rows[to + 1] = gain * pairs[2 * (first + row * step) + 1];
            }
          });
          return rows;
        },
      };
    }),
});
