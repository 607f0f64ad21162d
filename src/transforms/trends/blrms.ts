import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { leadInOf, leadInOfSeries, withLeadIn } from '../../core/element/lead-in.js';
import { hertz, interval, seconds } from '../../core/element/options.js';
import { stateOf } from '../../core/state/state.js';
import { backend } from '../../dsp/backend/backend.js';
import { designBandpass, designLowpass } from '../../dsp/design.js';
import { steadyState } from '../../dsp/sos.js';
import { iirLeadIn } from '../filters/iir.js';
import { perVariant } from '../support/parts.js';
import { reduceStrides } from './strides.js';

// Flat enough that a line in the band reads true to 1.2%.
const TOLERANCES = { ripple: 0.1, attenuation: 40 };

const edge = (description: string): ReturnType<typeof hertz> => hertz(description, { allow: 'zero' });

const options = z
  .strictObject({
    low: edge('Lower edge of one band. The channels keep their names.').optional(),
    high: hertz('Upper edge of that band.').optional(),
    bands: z
      .array(interval(edge('An edge.'), 'A band.'))
      .min(1)
      .max(256)
      .optional()
      .describe('Several bands, such as `[[0.1, 0.3], [1, 3]]`. Each gives a channel `CHANNEL_BLRMS_LOW_HIGH`.'),
    stride: seconds('Time that each value covers.').prefault(1),
  })
  .refine(
    ({ low, high, bands }) =>
      bands ? low === undefined && high === undefined : low !== undefined && high !== undefined,
    'Give either low and high, or bands.',
  )
  .refine(({ low = 0, high = Infinity }) => low < high, { path: ['high'], error: 'It must be above low. Swap them.' });

/** Band-limited RMS. */
export const blrms = defineTransform({
  type: 'blrms',
  summary: 'Band-limited RMS.',
  details:
    'A causal Chebyshev I band-pass with 0.1 dB of ripple, 40 dB down at 2/3 of the lower edge and 1.5 times the upper, ' +
    'then the RMS over the strides of `trend`. A band that reaches the Nyquist frequency of a channel is skipped for it.',
  options,
  example: { low: 10, high: 30 },
  latency: ({ stride }) => stride.toNumber(),
  create({ low = 0, high = 0, bands, stride }) {
    const named = bands?.map((band) => [`_BLRMS_${band.join('_')}`, band] as const) ?? [['', [low, high]]];
    return perVariant(new Map(named), (stretch, [from, to]) => {
      const rate = stretch.rate.toNumber();
      const sections = from > 0 ? designBandpass(from, to, rate, TOLERANCES) : designLowpass(to, rate, TOLERANCES);
      const filter = { delays: undefined as Float64Array | undefined };
      const strides = reduceStrides(stretch, 'rms', stride);
      const state = stateOf({ filter: { state: filter }, strides });
      withLeadIn({ state }, leadInOfSeries([iirLeadIn(sections, stretch.rate), leadInOf(strides)]));
      return {
        ...strides,
        state,
        push: (samples) =>
          strides.push(backend().sosfilt(sections, (filter.delays ??= steadyState(sections, samples[0])), samples)),
      };
    });
  },
});
