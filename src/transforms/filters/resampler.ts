// The polyphase resampler of one stretch.
import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import type { Transform } from '../../core/element/element.js';
import { NO_LEAD_IN, withLeadIn } from '../../core/element/lead-in.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { polyphaseBank, resamplingKernel } from '../../dsp/polyphase.js';
import { type Grid, lateBound } from '../../series/late-bound.js';
import { sizeChecked } from '../support/output-size.js';
import { convolution } from './convolution.js';

const MAX_FACTOR = 2 ** 17;

const bankFor = cached((ratio: string) => {
  const [up, down] = ratio.split(' ').map(Number);
  return polyphaseBank(resamplingKernel(up, down), up, down);
}, 16);

/** With `through`, a sample lies at that time, and beyond each end the filter sees the end's value in place of zeros. */
export function resampler(stretch: Stretch, rate: Ratio, through?: Offset): StretchProcessor {
  if (rate.equals(stretch.rate))
    return withLeadIn<StretchProcessor>({ state: {}, push: (samples) => [samples], finish: () => [] }, NO_LEAD_IN);
  const { numerator, denominator } = rate.over(stretch.rate);
  const up = Number(numerator);
  const down = Number(denominator);
  if (Math.max(up, down) > MAX_FACTOR) {
    throw new StrainflowError(
      `From ${stretch.rate.toString()} to ${rate.toString()} Hz is a ratio of ${up}/${down}, and neither part may pass ${MAX_FACTOR}. Resample in two steps.`,
    );
  }
  // The grid is fixed by GPS time and not by where the data starts, so that parts resampled apart join up.
  const origin = through ?? stretch.start.modulo(stretch.rate.inverse());
  const steps = origin.minus(stretch.start).modulo(rate.inverse()).times(stretch.rate).times(up);
  if (through && !steps.isInteger)
    throw new StrainflowError(
      'The channel is misaligned: no sample of it meets one of the other. Correct its start time.',
    );
  const lead = steps.round();
  const half = 10 * Math.max(up, down);
  const zeros = new Float64Array(Math.ceil(half / up));
  const filter = convolution(stretch, bankFor(`${up} ${down}`), 2 * half + 1, zeros.length * up + lead - half + up - 1);
  if (!through) filter.begin(zeros);
  const edge = { state: { last: undefined as number | undefined } };
  // In steps of the finer grid: how far the input reaches past the next output.
  const reach = { steps: -lead };
  const counted = (outputs: Float64Array[]): Float64Array[] =>
    outputs.map((output) => {
      const kept = output.subarray(0, Math.max(0, Math.ceil(reach.steps / down)));
      reach.steps -= kept.length * down;
      return kept;
    });
  const processor: StretchProcessor = {
    state: stateOf({ reach: { state: reach }, filter, ...(through && { edge }) }),
    output: { rate, origin },
    push(samples): Float64Array[] {
      if (through && samples.length > 0) {
        if (edge.state.last === undefined) filter.begin(zeros.map(() => samples[0]));
        edge.state.last = samples.at(-1);
      }
      reach.steps += samples.length * up;
      return counted(filter.push(samples));
    },
    finish: () => counted(filter.finish(new Float64Array(zeros.length + 1).fill(edge.state.last ?? 0))),
  };
  return withLeadIn(processor, { seconds: Ratio.of(zeros.length + 1).over(stretch.rate) });
}

/** Brings a channel onto another's grid. Its ends are extended by their own values, so an offset does not ring. */
export function ontoGrid({ rate, start }: Grid): Transform<'timeseries'> {
  return defineTransform({
    type: 'resample',
    summary: '',
    options: z.strictObject({}),
    example: {},
    create: () => perChannel((stretch) => sizeChecked(stretch, resampler(stretch, rate, start))),
  })();
}

lateBound.ontoGrid = ontoGrid;
