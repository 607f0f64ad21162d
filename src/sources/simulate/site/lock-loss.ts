// The loss of lock, which repeats on GPS time so that it does not depend on where a run starts.
import { tabulate } from '../../../dsp/arrays.js';
import { gaussianNoise, randomKey } from '../../../dsp/random.js';
import { modulo, type Samples } from '../shapes.js';
import { Draws, SITE } from './plan.js';

/** The seconds from one loss to the next. */
export const LOCK_CYCLE = 4000;

/** The times of a loss, in order. */
export interface LockLoss {
  /** The transient strikes. */
  readonly time: number;
  /** The state leaves its locked value, a moment late as at a real site. */
  readonly unlocked: number;
  /** The state has its locked value again. */
  readonly relocked: number;
  /** The excess noise of the new lock has died away. */
  readonly settled: number;
}

const ACQUIRING = [2, 10, 101, 250, 410, 520];

/** The loss, in seconds from the start of a cycle. */
export function lockLossOf(seed: number): LockLoss {
  const draws = new Draws(seed, 'lock loss');
  const unlocked = Math.round(16 * draws.between(200, 380)) / 16;
  const relocked = Math.round(unlocked + draws.between(25, 45));
  return { time: unlocked - draws.between(0.05, 0.3), unlocked, relocked, settled: relocked + draws.between(10, 20) };
}

const timeInCycle = (index: number, rate: number): number => modulo(index, LOCK_CYCLE * rate) / rate;

/** The state's number, which climbs through the steps of acquisition while the lock is lost. */
export function lockState(seed: number, rate: number): Samples {
  const { unlocked, relocked } = lockLossOf(seed);
  return (first, count) =>
    tabulate(count, (at) => {
      const progress = (timeInCycle(first + at, rate) - unlocked) / (relocked - unlocked);
      return progress >= 0 && progress < 1 ? ACQUIRING[Math.floor(progress * ACQUIRING.length)] : SITE.locked;
    });
}

/** Adds what a loss does to a channel whose noise is `size` a sample: a kick that rings, junk, and a noisy new start. */
export function withLockLoss(samples: Samples, rate: number, seed: number, label: string, size: number): Samples {
  const { time, relocked, settled } = lockLossOf(seed);
  const key = randomKey(seed, 'junk', label);
  const junk = new Draws(seed, 'junk', label).spread(30, 1000);
  return (first, count) => {
    const values = samples(first, count);
    let noise: Float64Array | undefined;
    const start = timeInCycle(first, rate);
    if (start + count / rate < time || (start > settled && start + count / rate < LOCK_CYCLE)) return values;
    for (let at = 0; at < count; at++) {
      const now = timeInCycle(first + at, rate);
      if (now < time || now >= settled) continue;
      noise ??= gaussianNoise(key, first, count);
      const kick =
        30 * junk * Math.exp((time - now) / 0.4) * (noise[at] + 10 * Math.sin(2 * Math.PI * 5 * (now - time)));
      const excess = now < relocked ? junk : 3 * ((settled - now) / (settled - relocked)) ** 3;
      values[at] += size * (kick + excess * noise[at]);
    }
    return values;
  };
}
