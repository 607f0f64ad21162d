// The channels of the simulated site.
import { Ratio } from '../../../core/time/ratio.js';
import { gaussianNoise, randomKey } from '../../../dsp/random.js';
import type { Generated } from '../../generated.js';
import { lazily, type Samples } from '../shapes.js';
import { lockState, withLockLoss } from './lock-loss.js';
import { planOf, SITE, type SiteOptions } from './plan.js';
import { rosterOf, type SiteChannel } from './roster.js';
import { siteStrain } from './strain.js';

/** What a channel records of its sensor's signal. */
function recorded(channel: SiteChannel, seed: number, strain: Samples): Samples {
  const { name, sensor, scale, offset, feelsLockLoss } = channel;
  const { rate, noise } = sensor;
  const signal = sensor.signal(strain);
  if (noise === undefined) return signal;
  const shaken = feelsLockLoss ? withLockLoss(signal, rate, seed, name, noise) : signal;
  const key = randomKey(seed, name);
  return (first, count) => {
    const values = shaken(first, count);
    const own = gaussianNoise(key, first, count);
    for (let at = 0; at < count; at++) values[at] = offset + scale * (values[at] + noise * own[at]);
    return values;
  };
}

/** Gives the latest span again without making it again, since the strain and its copy both ask for it. */
function remembering(samples: Samples): Samples {
  let latest: { first: number; values: Float64Array } | undefined;
  return (first, count) => {
    if (latest?.first !== first || latest.values.length !== count) latest = { first, values: samples(first, count) };
    return latest.values;
  };
}

/** The strain, the lock's state, then the auxiliary channels by name, so that their order says nothing. */
export function siteChannels(options: SiteOptions): Generated[] {
  const { seed, rate } = options;
  const plan = planOf(seed);
  const strain = remembering(lazily(() => siteStrain(plan, options)));
  const auxiliary = rosterOf(plan, options)
    .sort((one, other) => (one.name < other.name ? -1 : 1))
    .map((channel) => ({
      name: channel.name,
      rate: Ratio.of(channel.sensor.rate),
      unit: channel.unit,
      samples: lazily(() => recorded(channel, seed, strain)),
    }));
  return [
    { name: SITE.target, rate: Ratio.of(rate), unit: 'strain', samples: strain },
    { name: SITE.state, rate: Ratio.of(16), unit: '', samples: lockState(seed, 16) },
    ...auxiliary,
  ];
}
