// What every recursive filter shares: its options, and running sections over a stretch.
import { z } from 'zod';
import { blocks } from '../../core/element/blocks.js';
import type { Processor } from '../../core/element/element.js';
import { type LeadIn, leadInOf, leadInOfSeries, TO_ROUNDING, withLeadIn } from '../../core/element/lead-in.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { MAX_WINDOW } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { backend } from '../../dsp/backend/backend.js';
import { FilterQueue } from '../../dsp/filter-queue.js';
import { extensionLength, poleRadius, settlingLength, steadyState } from '../../dsp/sos.js';
import { oddReflection } from './reflection.js';

export const zeroPhase = z
  .boolean()
  .describe(
    'Filters forwards, then backwards: nothing is shifted in time, the response is squared, and the output lags.',
  );

export const bandOptions = {
  zeroPhase: zeroPhase.default(true),
  ripple: z
    .number()
    .positive()
    .max(20)
    .default(2)
    .describe('The most loss in the pass band, in decibels, for each direction. With `flat` it is at most 0.02.'),
  flat: z
    .boolean()
    .default(false)
    .describe("Uses a Butterworth design that is flat to 0.5% over the whole pass band, in place of GWpy's."),
  attenuation: z.number().min(21).max(300).default(30).describe('The least loss in the stop band, in decibels.'),
};

/** What the help of each band filter begins with. */
export const DESIGN_NOTE =
  "GWpy's Chebyshev I design, which by default can lose 37% of the amplitude in the pass band. Set `flat` to measure amplitudes.";

// Zero-phase filters work in blocks this many settling times long, whose backward pass begins one settling time later.
const BLOCK = 3;
// Samples filtered at a time, so that they stay in the cache.
const PIECE = 2 ** 15;

/** Seconds by which a filter lags: the most at any of `rates`. */
export function iirLatency(
  { zeroPhase }: { zeroPhase: boolean },
  design: (rate: number) => Float64Array,
  rates: readonly number[],
): number {
  return zeroPhase ? Math.max(...rates.map((rate) => ((BLOCK + 1) * settlingLength(design(rate))) / rate)) : 0;
}

/** The rates that a declared latency holds for. Nearer the Nyquist frequency a filter rings without bound. */
export function ratesAbove(frequency: number): number[] {
  return [3, 4, 16].map((multiple) => multiple * frequency);
}

/** The filter forgets how it began, to far below rounding, in twice its settling time. An integrator never does. */
export function iirLeadIn(sections: Float64Array, rate: Ratio): LeadIn | undefined {
  const samples = 2 * settlingLength(sections);
  return Number.isSafeInteger(samples) ? { seconds: Ratio.of(samples).over(rate), tolerance: TO_ROUNDING } : undefined;
}

function causal(queue: FilterQueue): Omit<StretchProcessor, 'finish'> {
  const state = { delays: undefined as Float64Array | undefined };
  return {
    state,
    push(samples): Float64Array[] {
      const delays = (state.delays ??= steadyState(queue.sections, samples[0]));
      const pieces = Math.ceil(samples.length / PIECE);
      return Array.from({ length: pieces }, (_, at) => {
        const piece = samples.subarray(at * PIECE, (at + 1) * PIECE);
        return queue.add(delays, [piece], piece.length);
      });
    },
  };
}

function forwardsAndBack(stretch: Stretch, queue: FilterQueue): StretchProcessor {
  const { sections } = queue;
  const settling = settlingLength(sections);
  if (settling > MAX_WINDOW / 2) {
    throw new StrainflowError(
      'The filter rings too long to be run backwards. Set zeroPhase to false, or resample first.',
    );
  }
  const forward = { state: { delays: new Float64Array(0) as Float64Array } };
  let beyond: Float64Array[] = [];
  const both = blocks(stretch, { stride: BLOCK * settling, after: settling }, ({ parts, end }) =>
    queue.add(forward.state.delays, [...parts, ...beyond], end),
  );
  const filter = oddReflection(stretch, extensionLength(sections), {
    state: stateOf({ forward, both }),
    begin(before): void {
      forward.state.delays = steadyState(sections, before[0]);
      backend().sosfilt(sections, forward.state.delays, before);
    },
    push: (samples) => both.push(samples),
    finish(after): Float64Array[] {
      beyond = [after];
      return both.finish();
    },
  });
  return withLeadIn(filter, leadInOfSeries([iirLeadIn(sections, stretch.rate), leadInOf(both)]));
}

/** Runs the sections that `design` gives for each channel's rate. */
export function iirFilter(options: { zeroPhase: boolean }, design: (rate: number) => Float64Array): Processor {
  const queues = new Map<number, FilterQueue>();
  const open = (stretch: Stretch): ReturnType<typeof causal> => {
    const rate = stretch.rate.toNumber();
    const queue = queues.get(rate) ?? new FilterQueue(design(rate), options.zeroPhase);
    queues.set(rate, queue);
    const { sections } = queue;
    if (poleRadius(sections) > 1 + 1e-7) {
      throw new StrainflowError(
        'The filter is unstable: its output would grow without end. Check the signs of its poles.',
      );
    }
    if (options.zeroPhase) return forwardsAndBack(stretch, queue);
    return withLeadIn(causal(queue), iirLeadIn(sections, stretch.rate));
  };
  return perChannel(open, { fillOutputs: () => queues.forEach((queue) => queue.run()) });
}
