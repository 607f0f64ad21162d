import { z } from 'zod';
import { channelMatcher } from '../../core/element/channels.js';
import { defineTransform, inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { either, sampleRate } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { suggest } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { sizeChecked } from '../support/output-size.js';
import { resampler } from './resampler.js';

const isMap = (value: unknown): boolean => value?.constructor === Object;

/** A channel takes the rate of its own name, or else of the first glob that matches it, or else keeps its own. */
function toRates(rates: Readonly<Record<string, Ratio>>): Processor {
  const matchers = new Map(Object.keys(rates).map((pattern) => [pattern, channelMatcher([pattern])]));
  const rateOf = (channel: string): Ratio | undefined =>
    matchers.has(channel) ? rates[channel] : Object.entries(rates).find(([key]) => matchers.get(key)?.(channel))?.[1];
  let isChecked = false;
  const check = stateless((frame, context) => {
    // A shard sees only some of the channels.
    if (isChecked || frame.channels.size === 0 || context.run.shard) return frame;
    isChecked = true;
    const names = [...frame.channels.keys()];
    for (const [pattern, matches] of matchers) {
      if (!names.some(matches)) context.warn(`No channel matches '${pattern}' in rate. ${suggest(pattern, names)}`);
    }
    return frame;
  });
  return inSeries({
    check: separable(check),
    resampling: perChannel((stretch) =>
      sizeChecked(stretch, resampler(stretch, rateOf(stretch.channel) ?? stretch.rate)),
    ),
  });
}

/** Changes the sample rate. */
export const resample = defineTransform({
  type: 'resample',
  summary: 'Changes the sample rate.',
  details:
    "Polyphase for any ratio, with GWpy 4's filter. Beyond the ends of a stretch it takes zeros, which spoils ten samples " +
    'of the slower rate at each; it lags by as many.',
  options: z.strictObject({
    rate: either(sampleRate(''), z.record(z.string(), sampleRate('')), isMap).describe(
      'The new rate, or one for each name or glob, as in `{ "H1:PEM-*": 256 }`. Other channels then keep theirs.',
    ),
  }),
  example: { rate: 96 },
  // The slower rate sets the lag, and that may be the input's.
  latency: () => NaN,
  create: ({ rate }) =>
    rate instanceof Ratio ? perChannel((stretch) => sizeChecked(stretch, resampler(stretch, rate))) : toRates(rate),
});
