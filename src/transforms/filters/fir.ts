import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { withLeadIn } from '../../core/element/lead-in.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import type { PolyphaseBank } from '../../dsp/backend/backend.js';
import { polyphaseBank } from '../../dsp/polyphase.js';
import { convolution } from './convolution.js';
import { zeroPhase } from './iir.js';
import { oddReflection } from './reflection.js';

function autocorrelation(taps: Float64Array): Float64Array {
  const atLag = tabulate(taps.length, (lag) =>
    taps.subarray(lag).reduce((sum, tap, index) => sum + tap * taps[index], 0),
  );
  return tabulate(2 * taps.length - 1, (index) => atLag[Math.abs(index - taps.length + 1)]);
}

function causal(stretch: Stretch, bank: PolyphaseBank, span: number): Omit<StretchProcessor, 'finish'> {
  const filter = convolution(stretch, bank, span);
  const start = { begun: false };
  return {
    state: stateOf({ start: { state: start }, filter }),
    push(samples): Float64Array[] {
      if (!start.begun) filter.begin(new Float64Array(span - 1).fill(samples[0]));
      start.begun = true;
      return filter.push(samples);
    },
  };
}

/** Runs any finite impulse response. */
export const fir = defineTransform({
  type: 'fir',
  summary: 'Runs any finite impulse response.',
  details: 'With `zeroPhase` it lags by one sample less than it has taps.',
  options: z.strictObject({
    taps: z.array(z.number()).min(1).max(16385).describe('The impulse response.'),
    zeroPhase: zeroPhase.default(true),
  }),
  example: { taps: [0.5, 0.3, 0.2] },
  latency: ({ zeroPhase }) => (zeroPhase ? NaN : 0),
  create({ taps, zeroPhase }) {
    const kernel = zeroPhase ? autocorrelation(Float64Array.from(taps)) : Float64Array.from(taps);
    const bank = polyphaseBank(kernel);
    return perChannel((stretch) =>
      withLeadIn(
        zeroPhase
          ? oddReflection(stretch, taps.length - 1, convolution(stretch, bank, kernel.length))
          : causal(stretch, bank, kernel.length),
        { seconds: Ratio.of(taps.length).over(stretch.rate) },
      ),
    );
  },
});
