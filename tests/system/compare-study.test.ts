// How often a comparison errs. The docs give the counts for STRAINFLOW_STUDY=200.
import { expect, it } from 'vitest';
import { compared, inBand, RATE, unsteady, type Unsteadiness, white } from '../support/compared.js';

const FULL = Number(process.env.STRAINFLOW_STUDY ?? 0);
const SEEDS = Array.from({ length: FULL || 25 }, (_, seed) => seed);
const SECONDS = 256;

// With false alarms at 1%, a count passes this with a chance of under 1%.
const MOST = 0.01 * SEEDS.length + 3 * Math.sqrt(0.01 * SEEDS.length);

function counted(name: string, happens: (seed: number) => boolean) {
  const count = SEEDS.filter(happens).length;
  if (FULL) process.stdout.write(`${name}: ${count} of ${SEEDS.length}\n`);
  return count;
}

const differing = (kind: Unsteadiness, split: number) => (seed: number) =>
  compared({ target: unsteady(SECONDS, seed, kind) }, split).changes.length > 0;

it.each<[string, Unsteadiness, number]>([
  ['steady noise', {}, 128],
  ['a glitch every 5 s', { glitches: 0.2 }, 128],
  ['glitches, and a level with a memory of 5 s', { glitches: 0.2, memory: 5 }, 128],
])('finds no change in %s', { timeout: 120_000 }, (name, kind, split) => {
  expect(counted(name, differing(kind, split))).toBeLessThanOrEqual(MOST);
});

it('names the witness of a new band among glitches, and no other channel', { timeout: 120_000 }, () => {
  const named = SEEDS.map((seed) => {
    const witness = white(SECONDS, 'witness', seed);
    const coupled = inBand(witness, 40, 45);
    const target = unsteady(SECONDS, seed, { glitches: 0.2, memory: 5 });
    for (let at = 128 * RATE; at < target.length; at++) target[at] += 1.5 * coupled[at];
    // Each innocent channel glitches, and is louder in the bad time.
    const others = [1, 2, 3].map((index) => [
      `other ${index}`,
      unsteady(SECONDS, `${seed} ${index}`, { glitches: 0.2 }).map((value, at) =>
        at < 128 * RATE ? value : 3 * value,
      ),
    ]);
    const { changes } = compared({ target, witness, ...Object.fromEntries(others) }, 128);
    return changes.flatMap(({ couplings }) => couplings.map(({ channel }) => channel));
  });
  expect(counted('missed', (seed) => !named[seed].includes('witness'))).toBeLessThanOrEqual(MOST);
  expect(counted('blamed', (seed) => named[seed].some((name) => name !== 'witness'))).toBeLessThanOrEqual(MOST);
});

// These are the limit of the method, which the docs state.
it.runIf(FULL).each<[string, Unsteadiness, number]>([
  ['glitches, and a level with a memory of 20 s', { glitches: 0.2, memory: 20 }, 128],
  ['the same, with a bad time of 64 s', { glitches: 0.2, memory: 20 }, 192],
  ['a level with a memory of 300 s', { memory: 300 }, 128],
])('may take a slow drift for a change: %s', { timeout: 120_000 }, (name, kind, split) => {
  expect(counted(name, differing(kind, split))).toBeGreaterThan(0);
});
