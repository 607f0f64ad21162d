// The local oscillator of the demodulating elements.
import { z } from 'zod';
import type { Processor } from '../../core/element/element.js';
import { converted, gpsTime, hertz } from '../../core/element/options.js';
import { perChannel, type Stretch } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { toFloat64 } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { cached } from '../../dsp/cache.js';
import { fromReal } from '../../dsp/complex.js';
import { phasors } from '../../dsp/signals/phasors.js';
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

/** `gain`·e^(−iφ) as pairs, for the `ANCHOR` samples from `first` on, which is counted from the channel's first. */
function turnsFrom(first: number, { origin, rate }: Stretch, options: Oscillator): Float64Array {
  const { frequency = 0, fdot, fddot, phase, epoch = origin, phases, singleSided } = options;
  const gain = singleSided ? 2 : 1;
  const step = rate.inverse().toNumber();
  const time = origin.minus(epoch).plus(Ratio.of(first).over(rate));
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
  if (!phases && fdot === 0 && fddot === 0)
    return phasors(ANCHOR, -2 * Math.PI * frequency * step, gain, -phase - 2 * Math.PI * cycles);
  const elapsed = time.toNumber();
  const speed = frequency + elapsed * (fdot + (elapsed * fddot) / 2);
  const bend = (fdot + elapsed * fddot) / 2;
  const turns = new Float64Array(2 * ANCHOR);
  for (let at = 0; at < Math.min(ANCHOR, (phases?.length ?? Infinity) - first); at++) {
    const since = at * step;
    const angle =
      phase +
      (phases ? phases[first + at] : 2 * Math.PI * (cycles + since * (speed + since * (bend + (since * fddot) / 6))));
    turns[2 * at] = gain * Math.cos(angle);
    turns[2 * at + 1] = -gain * Math.sin(angle);
  }
  return turns;
}

/** Multiplies each sample by e^(−iφ). The oscillator runs on through gaps. */
export function mixer(options: Oscillator): Processor {
  const { phases } = options;
  // Channels on one grid share the oscillator's values.
  const shared = cached<string, { turns?: Float64Array }>(() => ({}));
  return perChannel(
    (stretch) => {
      const { start, origin, rate, complex = false } = stretch;
      checkBelowNyquist(Math.abs(options.frequency ?? 0), rate);
      const state = { index: start.minus(origin).times(rate).round() };
      const turnsAt = (first: number): Float64Array =>
        (shared(`${origin.toString()} ${rate.toString()} ${first}`).turns ??= turnsFrom(first, stretch, options));
      return {
        state,
        output: { complex: true },
        push(data): Float64Array[] {
          const pairs = complex ? data.slice() : fromReal(data);
          if (phases && state.index + pairs.length / 2 > phases.length)
            throw new StrainflowError(`There are ${phases.length} phases, but more samples. Give one for each.`);
          for (let from = 0; from < pairs.length;) {
            const within = state.index % ANCHOR;
            const turns = turnsAt(state.index - within).subarray(2 * within, 2 * within + pairs.length - from);
            const part = pairs.subarray(from, from + turns.length);
            backend().combine('multiplyPairs', part, turns, part);
            from += turns.length;
            state.index += turns.length / 2;
          }
          return [pairs];
        },
      };
    },
    { takes: ['complex'] },
  );
}
