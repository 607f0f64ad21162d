// How often a planted coupling is missed, and an innocent channel blamed, when the data is as unsteady as a site's.
import { expect, it } from 'vitest';
import { bruco, TimeSeries, TimeSeriesDict } from '../../../src/index.js';
import { scenery } from '../../support/witnessed.js';

const [DURATION, RATE, SCANS] = [256, 64, 400];
const { white, band, during, mix } = scenery(DURATION, RATE);

/** A target with one true witness, and six innocent channels. Three of those glitch too, and share its lock loss and drift. */
function scene(seed: number, sharesGlitches: boolean) {
  const draws = white(`draws${seed}`).map((value) => Math.abs(value * 1000) % 1);
  let used = 0;
  const between = (low: number, high: number) => low + (high - low) * draws[used++];
  const noiseIn = (start: number, length: number, low: number, width: number) =>
    during(band(white(`burst${seed} ${used}`), low, low + width), start, start + length);
  const glitch = (): [number, Float64Array] => [
    5 * 200 ** between(0, 1),
    noiseIn(between(0, DURATION), between(0.1, 3), between(0, 16), between(10, 32)),
  ];
  const glitches = () => mix([0, draws], ...Array.from({ length: Math.floor(between(0, 7)) }, glitch));
  const [own, other] = [glitches(), glitches()];
  const loss = mix([
    between(0, 1) < 0.5 ? 10 ** between(2, 5) : 0,
    noiseIn(between(-20, DURATION), between(1, 40), 0, RATE),
  ]);
  const [burst, seen] = [own, sharesGlitches ? own : other].map((some) => mix([1, loss], [1, some]));
  // The amplitude swings by up to a factor of 2 each way.
  const [depth, period, phase] = [between(0, 1), between(40, 400), between(0, 7)];
  const drifting = (values: Float64Array) =>
    values.map((value, at) => value * 2 ** (depth * Math.sin((2 * Math.PI * at) / RATE / period + phase)));
  const gapped = (values: Float64Array) => {
    const start = between(0, 2 * DURATION) * RATE;
    return values.slice().fill(NaN, start, start + between(1, 40) * RATE);
  };
  const [witness, low] = [white(`witness${seed}`), between(3, 24)];
  // The coupling is a third of the power in a band of 5 Hz.
  const y = mix([1, drifting(mix([1, white(`y${seed}`)], [Math.SQRT1_2, band(witness, low, low + 5)]))], [1, burst]);
  const innocent = Array.from({ length: 6 }, (_, at) => {
    const noise = white(`innocent${seed} ${at}`);
    return [`innocent${at}`, at < 3 ? mix([1, drifting(noise)], [between(0.1, 3), seen]) : noise] as const;
  });
  const all = [['y', y] as const, ['witness', witness] as const, ...innocent];
  return new TimeSeriesDict(all.map(([name, data]) => new TimeSeries(gapped(data), { name, rate: RATE })));
}

it('misses few couplings, and blames the innocent about as often as falseAlarm says', () => {
  const [usual, shared, kept] = [0, 1, 2].map(() => ({ missed: 0, blamed: 0 }));
  const count = (counts: typeof usual, data: TimeSeriesDict, outliers: 'drop' | 'keep') => {
    const { findings } = data.apply(bruco({ target: 'y', fftLength: 1, outliers }));
    const names = findings.flatMap(({ channel, witnesses }) => [channel, ...witnesses]);
    counts.missed += Number(!names.includes('witness'));
    counts.blamed += Number(names.some((name) => name !== 'witness'));
  };
  for (let seed = 0; seed < SCANS; seed++) {
    const data = scene(seed, false);
    count(usual, data, 'drop');
    if (seed < SCANS / 4) count(kept, data, 'keep');
    if (seed < SCANS / 2) count(shared, scene(seed, true), 'drop');
  }
  console.info(JSON.stringify({ usual, shared, kept }));
  // At a rate of 1%, 400 scans give more than 9 in under 1% of studies.
  expect(usual.blamed).toBeLessThanOrEqual(9);
  expect(usual.missed).toBeLessThanOrEqual(4);
  // A shared burst that is too weak to be loud can pass for a coupling.
  expect(shared.blamed / (SCANS / 2)).toBeLessThan(0.1);
  expect(kept.missed / (SCANS / 4)).toBeGreaterThan(0.5);
});
