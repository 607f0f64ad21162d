import { z } from 'zod';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel } from '../../core/element/per-channel.js';
import type { Sampling } from '../../core/stream/buffer.js';
import { calibratedUnit, type Density, densityOf, densityOfUnit } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { changeSpectra } from '../support/per-spectrum.js';

const options = z.strictObject({
  factor: z.number().default(1).describe('What the signal is multiplied by. A PSD is multiplied by its square.'),
  offset: z.number().default(0).describe('What is then added to each value; to the real part, if complex.'),
  unit: z.string().optional().describe('The unit of the calibrated signal. Default: as it was.'),
});

type Options = z.output<typeof options>;

/** The unit that values of some kind get, and the function that calibrates them. */
function calibration(
  values: Omit<Sampling, 'rate'>,
  density: Density | undefined,
  { factor, offset, unit }: Options,
): { unit: string; scale: (samples: Float64Array) => Float64Array } {
  const slope = density === 'psd' ? factor ** 2 : density === 'asd' ? Math.abs(factor) : factor;
  const imaginary = values.complex ? 1 : 0;
  return {
    unit: unit === undefined ? values.unit : calibratedUnit(unit, density),
    scale(samples): Float64Array {
      const output = new Float64Array(samples.length);
      for (let at = 0; at < output.length; at++) output[at] = samples[at] * slope + (at & imaginary ? 0 : offset);
      return output;
    },
  };
}

/** A unit of power suggests that the factor is meant for the power too, and is squared already. */
function warnsOfSquare({ factor, unit = '' }: Options): Processor {
  const isDoubtful = Math.abs(factor) !== 1 && densityOfUnit(unit) === 'psd';
  return stateless((frame, context) => {
    if (!isDoubtful) return frame;
    const spectra = frame.records.map(({ value }) => value).filter((value) => value instanceof FrequencySeries);
    if (spectra.some((one) => densityOf(one) === 'psd')) {
      context.warn("A PSD is multiplied by the square of factor. Give the factor and unit of the signal, such as 'm'.");
    }
    return frame;
  });
}

/** Multiplies by a factor and adds an offset, as a calibration does. */
export const gain = defineTransform({
  type: 'gain',
  summary: 'Multiplies by a factor and adds an offset, as a calibration does.',
  details:
    '`factor` and `unit` are those of the signal, also for its spectra. With `unit: m`, an ASD is ' +
    'multiplied by |factor| and is in m/√Hz, and a PSD by its square and is in m²/Hz. All else, a spectrogram too, is multiplied by `factor`.',
  options,
  example: { factor: 4000, unit: 'm' },
  accepts: ['timeseries', 'complex', 'spectrogram', 'spectrum'],
  emits: 'same',
  create: (given) =>
    inSeries({
      warning: separable(warnsOfSquare(given)),
      spectra: changeSpectra((spectrum) => {
        const { unit, scale } = calibration(spectrum, densityOf(spectrum), given);
        return spectrum.with(scale(spectrum.data), { unit });
      }),
      series: perChannel(
        (stretch) => {
          const { unit, scale } = calibration(stretch, undefined, given);
          return { output: { unit }, nanReason: 'the values overflow', push: (samples) => [scale(samples)] };
        },
        { takes: ['complex', 'spectrogram'] },
      ),
    }),
});
