import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { NO_LEAD_IN, withLeadIn } from '../../core/element/lead-in.js';
import { sampleRate } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { stateOf } from '../../core/state/state.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { polyphaseBank, resamplingKernel } from '../../dsp/polyphase.js';
import { sizeChecked } from '../support/output-size.js';
import { convolution } from './convolution.js';

const MAX_FACTOR = 2 ** 17;

const bankFor = cached((ratio: string) => {
  const [up, down] = ratio.split(' ').map(Number);
  return polyphaseBank(resamplingKernel(up, down), up, down);
}, 16);

export function resampler(stretch: Stretch, rate: Ratio): StretchProcessor {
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
  const origin = stretch.start.modulo(stretch.rate.inverse());
  const lead = origin.minus(stretch.start).modulo(rate.inverse()).times(stretch.rate).times(up).round();
  const half = 10 * Math.max(up, down);
  const zeros = new Float64Array(Math.ceil(half / up));
  const filter = convolution(stretch, bankFor(`${up} ${down}`), 2 * half + 1, zeros.length * up + lead - half + up - 1);
  filter.begin(zeros);
  // In steps of the finer grid: how far the input reaches past the next output.
  const reach = { steps: -lead };
  const counted = (outputs: Float64Array[]): Float64Array[] =>
    outputs.map((output) => {
      const kept = output.subarray(0, Math.max(0, Math.ceil(reach.steps / down)));
      reach.steps -= kept.length * down;
      return kept;
    });
  const processor: StretchProcessor = {
    state: stateOf({ reach: { state: reach }, filter }),
    output: { rate, origin },
    push(samples): Float64Array[] {
      reach.steps += samples.length * up;
      return counted(filter.push(samples));
    },
    finish: () => counted(filter.finish(new Float64Array(zeros.length + 1))),
  };
  return withLeadIn(processor, { seconds: Ratio.of(zeros.length + 1).over(stretch.rate) });
}

/** Changes the sample rate. */
export const resample = defineTransform({
  type: 'resample',
  summary: 'Changes the sample rate.',
  details:
    "Polyphase for any ratio, with GWpy 4's filter. Beyond the ends of a stretch it takes zeros, which spoils ten samples " +
    'of the slower rate at each; it lags by as many.',
  options: z.strictObject({ rate: sampleRate('The new rate.') }),
  example: { rate: 96 },
  // The slower rate sets the lag, and that may be the input's.
  latency: () => NaN,
  create: ({ rate }) => perChannel((stretch) => sizeChecked(stretch, resampler(stretch, rate))),
});
