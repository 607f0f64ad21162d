// The local oscillator of the demodulating elements.
import { z } from 'zod';
import type { Processor } from '../../core/element/element.js';
import { converted, gpsTime, hertz } from '../../core/element/options.js';
import { perChannel, type Stretch } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { toFloat64 } from '../../dsp/arrays.js';
import { multiplyPairs } from '../../dsp/complex.js';
import { pairsOf } from '../../dsp/elementwise.js';
import { checkBelowNyquist } from '../support/frequencies.js';

export const oscillatorOptions = {
  frequency: hertz('Of the oscillator, at `epoch`.', { allow: 'negative' }).optional(),
  fdot: z.number().default(0).describe("The frequency's first derivative, in Hz/s."),
  fddot: z.number().default(0).describe('Its second derivative, in Hz/s².'),
  phase: z.number().default(0).describe('At `epoch`, in radians.'),
  epoch: gpsTime("Default: the channel's first sample.").optional(),
  phases: converted(
    {
      type: 'array',
      description: "In place of `frequency`: the phase in radians at each sample, from the channel's first.",
    },
    (values: ArrayLike<number>) => {
      if (Array.isArray(values) || ArrayBuffer.isView(values)) return toFloat64(values);
      throw new StrainflowError('It must be an array of numbers.');
    },
  ).optional(),
  singleSided: z.boolean().default(false).describe('Doubles the result, so that a real sine reads as its amplitude.'),
};

type Oscillator = z.output<z.ZodObject<typeof oscillatorOptions>>;

/** For `refine`, on options that include `oscillatorOptions`. */
export const hasOnePhase = [
  ({ frequency, phases }: Partial<Oscillator>): boolean => (frequency === undefined) !== (phases === undefined),
  'Give either frequency or phases.',
] as const;

// The phase is worked out exactly at every so many samples, so that it loses no digits however long the run.
const ANCHOR = 4096;

/** The phase in radians at each sample, counted from the channel's first. */
function phaseOf({ origin, rate }: Stretch, options: Oscillator): (index: number) => number {
  const { frequency = 0, fdot, fddot, phase, epoch = origin, phases } = options;
  if (phases) {
    return (index) => {
      if (index < phases.length) return phase + phases[index];
      throw new StrainflowError(`There are ${phases.length} phases, but more samples. Give one for each.`);
    };
  }
  const step = rate.inverse().toNumber();
  let anchor = { index: NaN, cycles: 0, speed: 0, bend: 0 };
  return (index) => {
    const within = index % ANCHOR;
    if (anchor.index !== index - within) {
      const time = origin.minus(epoch).plus(Ratio.of(index - within).over(rate));
      const cycles = time
        .times(fddot)
        .over(3)
        .plus(fdot)
        .times(time)
        .over(2)
        .plus(frequency)
        .times(time)
        .modulo(1)
        .toNumber();
      const elapsed = time.toNumber();
      anchor = {
        index: index - within,
        cycles,
        speed: frequency + elapsed * (fdot + (elapsed * fddot) / 2),
        bend: (fdot + elapsed * fddot) / 2,
      };
    }
    const since = within * step;
    return phase + 2 * Math.PI * (anchor.cycles + since * (anchor.speed + since * (anchor.bend + (since * fddot) / 6)));
  };
}

/** Multiplies each sample by e^(−iφ). The oscillator runs on through gaps. */
export function mixer(options: Oscillator): Processor {
  const gain = options.singleSided ? 2 : 1;
  return perChannel(
    (stretch) => {
      const { start, origin, rate, complex = false } = stretch;
      checkBelowNyquist(Math.abs(options.frequency ?? 0), rate);
      const state = { index: start.minus(origin).times(rate).round() };
      const phaseAt = phaseOf(stretch, options);
      return {
        state,
        output: { complex: true },
        push(data): Float64Array[] {
          const turns = new Float64Array(complex ? data.length : 2 * data.length);
          for (let at = 0; at < turns.length; at += 2) {
            const phase = phaseAt(state.index++);
            turns[at] = gain * Math.cos(phase);
            turns[at + 1] = -gain * Math.sin(phase);
          }
          return [multiplyPairs(pairsOf({ data, complex }), turns, turns)];
        },
      };
    },
    { takes: ['complex'] },
  );
}
