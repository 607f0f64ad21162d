import { z } from 'zod';
import { defineTransform, inSeries } from '../../core/element/define.js';
import { hertz, interval } from '../../core/element/options.js';
import { eachUnused } from '../../core/element/unused.js';
import { tabulate } from '../../dsp/arrays.js';
import { analyticSignal, turningRate } from '../../dsp/signals/analytic.js';
import { empiricalModes } from '../../dsp/signals/emd.js';
import { raiseUnit } from '../../core/units.js';
import { rowRate, samplesPerRow } from '../support/frequencies.js';
import { splitSamples } from '../support/parts.js';
import { perRecord, recordLatency, recordOptions, unusedMargin } from '../support/per-record.js';

const modeOptions = {
  modes: z.int().min(1).max(32).default(8).describe('How many intrinsic mode functions to take out.'),
  tolerance: z
    .number()
    .min(0)
    .max(1)
    .default(1e-3)
    .describe("Sifting stops when what it takes away has less than this fraction of a mode's energy."),
  maxSifts: z.int().min(1).max(10_000).default(50).describe('The most sifts of one mode.'),
  trials: z
    .int()
    .min(1)
    .max(10_000)
    .default(1)
    .describe('More than 1 averages over so many noisy copies (ensemble EMD), which keeps modes from mixing.'),
  noise: z
    .number()
    .positive()
    .max(10)
    .default(0.2)
    .describe("Added to each copy, as a fraction of the record's standard deviation."),
  seed: z.int().default(0).describe('Of that noise.'),
  ...recordOptions,
};

/** Empirical mode decomposition: splits each channel into oscillations, fastest first. */
export const emd = defineTransform({
  type: 'emd',
  summary: 'Empirical mode decomposition: splits each channel into oscillations, fastest first.',
  details:
    'They are named `CHANNEL.imf1`, `.imf2` and so on, and add up to the input with `.residual`. Modes that the data lacks are zero.',
  options: z.strictObject(modeOptions),
  example: { modes: 3, stride: 8, margin: 1 },
  latency: recordLatency,
  unused: (given) => ({
    ...unusedMargin(given),
    ...(given.trials === 1 && eachUnused(['noise', 'seed'], 'with one trial')),
  }),
  create(options) {
    const suffixes = [...Array.from({ length: options.modes }, (_, index) => `.imf${index + 1}`), '.residual'];
    const stacked = perRecord(options, () => ({
      output: { frequencies: tabulate(suffixes.length, (index) => index) },
      compute({ data }): Float64Array {
        const modes = empiricalModes(data, options);
        const parts = [...modes, data.map((value, at) => modes.reduce((rest, mode) => rest - mode[at], value))];
        return tabulate(data.length * parts.length, (at) => parts[at % parts.length][Math.floor(at / parts.length)]);
      },
    }));
    return inSeries({ stacked, split: splitSamples(suffixes, () => ({ frequencies: undefined })) });
  },
});

/** The Hilbert–Huang transform: the squared amplitude of each empirical mode, placed at its instantaneous frequency. */
export const hht = defineTransform({
  type: 'hht',
  summary:
    'The Hilbert–Huang transform: the squared amplitude of each empirical mode, placed at its instantaneous frequency.',
  details:
    'A row is the mean over its time. For the modes one by one, follow `emd` with `envelope` or `instantaneousFrequency`.',
  options: z.strictObject({
    frange: interval(
      hertz('An end.', { allow: 'zero' }),
      'The band. Default: from 0 to the Nyquist frequency.',
    ).optional(),
    bins: z.int().min(1).max(4096).default(100).describe('How many bins of equal width span the band.'),
    outputRate: rowRate,
    ...modeOptions,
  }),
  example: { modes: 3, bins: 16, outputRate: 16, stride: 8, margin: 1 },
  emits: 'spectrogram',
  latency: recordLatency,
  create: ({ bins, frange, outputRate, ...options }) =>
    perRecord(options, ({ rate, unit }) => {
      const [low, high] = frange ?? [0, rate.toNumber() / 2];
      const width = (high - low) / bins;
      return {
        output: {
          frequencies: tabulate(bins, (bin) => low + (bin + 0.5) * width),
          unit: raiseUnit(unit, 2),
          quantity: 'Hilbert spectrum',
        },
        step: samplesPerRow(rate, outputRate),
        compute({ data, length }, { first, step, count }): Float64Array {
          const rows = new Float64Array(count * bins);
          for (const pairs of empiricalModes(data, options).map(analyticSignal)) {
            const frequencies = turningRate(pairs, rate.toNumber());
            for (let row = 0, from = first; row < count; row++, from += step) {
              const to = Math.min(from + step, length);
              for (let at = from; at < to; at++) {
                const bin = Math.floor((frequencies[at] - low) / width);
                if (bin >= 0 && bin < bins)
                  rows[row * bins + bin] += (pairs[2 * at] ** 2 + pairs[2 * at + 1] ** 2) / (to - from);
              }
            }
          }
          return rows;
        },
      };
    }),
});
