import { z } from 'zod';
import { FLAT } from '../../core/element/admit.js';
import { defineTransform, withWarnings } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { choice, seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { unusedOptions } from '../../core/element/unused.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { rowLatency, type RowOptions, spectrogramRows } from '../spectra/spectrogram-rows.js';
import { fftSegmentOptions, method, overlapFits } from '../spectra/welch-options.js';
import { bandFits, binsAboveZero, MEASURES, rangeOptions } from './measures.js';
import { densityKind } from './power.js';

const options = z
  .strictObject({
    measure: choice(['inspiral', 'sensemon', 'burst'], 'Which range.').prefault('inspiral'),
    stride: seconds('Time between results. A spectrogram keeps its own.').prefault(16),
    ...fftSegmentOptions,
    fftLength: seconds('Length of each segment. Default: 4, or `stride` if that is shorter.').optional(),
    method: method.prefault('median'),
    ...rangeOptions,
  })
  .refine(...bandFits)
  .refine(({ stride, overlap, fftLength = lengthFor(stride) }) => overlapFits[0]({ fftLength, overlap }), {
    ...overlapFits[1],
    when: ({ issues }) => issues.length === 0,
  });

type Options = z.output<typeof options>;

function lengthFor(stride: Ratio): Ratio {
  return Ratio.min(stride, Ratio.of(4));
}

function filled(given: Options): RowOptions {
  return { ...given, fftLength: given.fftLength ?? lengthFor(given.stride) };
}

/** The stretch as rows of PSD. */
function powerRows(stretch: Stretch, given: Options): StretchProcessor {
  if (!stretch.frequencies) return spectrogramRows(stretch, filled(given));
  const isAmplitude = densityKind(stretch) === 'asd';
  return { state: {}, push: (rows) => [isAmplitude ? rows.map((value) => value ** 2) : rows], finish: () => [] };
}

function rangeRows(stretch: Stretch, given: Options, perBin: boolean): StretchProcessor {
  const rows = powerRows(stretch, given);
  const measure = MEASURES[given.measure];
  const all = (rows.output?.frequencies ?? stretch.frequencies) as Float64Array;
  const [from, to] = binsAboveZero(all, perBin ? [given.fmin ?? 0, given.fmax ?? Infinity] : measure.band(all, given));
  const frequencies = all.slice(from, to);
  const width = perBin ? frequencies.length : 1;
  const convert = (powers: Float64Array): Float64Array => {
    const values = new Float64Array((powers.length / all.length) * width).fill(NaN);
    for (let row = 0; row * width < values.length; row++) {
      const psd = powers.subarray(row * all.length + from, row * all.length + to);
      if (!psd.every((power) => power > 0)) continue;
      if (perBin) values.set(measure.spectrum(frequencies, psd, given), row * width);
      else values[row] = measure.range(frequencies, psd, given);
    }
    return values;
  };
  return {
    ...rows,
    output: {
      ...rows.output,
      frequencies: perBin ? frequencies : undefined,
      unit: perBin ? measure.unit : 'Mpc',
      quantity: `${given.measure} range`,
    },
    nanReason: `${FLAT}, or no power in a bin`,
    push: (samples) => rows.push(samples).map(convert),
    finish: () => rows.finish().map(convert),
  };
}

function ranges(given: Options, perBin: boolean): Processor {
  const forBurst = given.measure === 'burst' && 'on the range of a burst';
  const energy = !forBurst && 'on the range of a binary';
  const unused = unusedOptions(options.shape, given, { mass1: forBurst, mass2: forBurst, horizon: forBurst, energy });
  const ready = 'on a spectrogram, whose spectra are made already';
  const forRows = { stride: ready, fftLength: ready, overlap: ready, window: ready, method: ready };
  const rows = perChannel((stretch) => rangeRows(stretch, given, perBin), { takes: ['spectrogram'] });
  const isRows = ({ channels }: Frame): boolean =>
    channels.size > 0 && [...channels.values()].every(([{ frequencies }]) => frequencies);
  return withWarnings(unused, withWarnings(unusedOptions(options.shape, given, forRows), rows, isRows));
}

const shared = {
  options,
  example: { stride: 2, fftLength: 1, fmin: 20 },
  accepts: ['timeseries', 'spectrogram'],
  latency: (given: Options): number => rowLatency(filled(given)),
} as const;

/** How far the detector sees, in Mpc, against time. */
export const range = defineTransform({
  ...shared,
  type: 'range',
  summary: 'How far the detector sees, in Mpc, against time.',
  details: 'It takes strain, or a spectrogram of it. The spectra are those of `spectrogram`.',
  create: (given) => ranges(given, false),
});

/** What each frequency adds to the range, against time. */
export const rangeSpectrogram = defineTransform({
  ...shared,
  type: 'rangeSpectrogram',
  summary: 'What each frequency adds to the range, against time.',
  details:
    'For a binary it is in Mpc²/Hz, and integrates to the square of the range. For a burst it is the range at each ' +
    'frequency. The band is by default every bin above zero.',
  emits: 'spectrogram',
  create: (given) => ranges(given, true),
});
