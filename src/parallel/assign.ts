// Which partition takes a channel.
import { type Sampling, widthOf } from '../core/stream/buffer.js';
import { randomKey } from '../dsp/random.js';

// Handling a channel at all costs about as much as this many samples a second.
const OVERHEAD = 256;

/** Nanoseconds of work for each second of a channel, whose samples each take `cost`. */
export function loadOf(sampling: Sampling, cost: number): number {
  return (sampling.rate.toNumber() * widthOf(sampling) + OVERHEAD) * cost;
}

/**
 * Gives each channel that has no owner yet, the heaviest first, to the partition that has least. `totals` holds the load
 * of each partition so far. The result depends only on the arguments, so jobs that cannot see each other agree.
 */
export function assignChannels(
  loads: ReadonlyMap<string, number>,
  owners: Map<string, number>,
  totals: number[],
): void {
  for (const [channel, load] of [...loads].sort(([, a], [, b]) => b - a)) {
    let least = 0;
    for (let index = 1; index < totals.length; index++) if (totals[index] < totals[least]) least = index;
    const owner = owners.get(channel) ?? least;
    owners.set(channel, owner);
    totals[owner] += load;
  }
}

/** For a source that cannot list its channels, and for the shards of the first release. */
export function ownerByName(channel: string, count: number): number {
  return (randomKey(channel)[0] >>> 0) % count;
}
