// How often a planted coupling is missed, and an innocent channel blamed, when the data is as unsteady as a site's.
import { expect, it } from 'vitest';
import { bruco, TimeSeries, TimeSeriesDict } from '../../../src/index.js';
import { scenery } from '../../support/witnessed.js';

const [DURATION, RATE, SCANS] = [200, 64, 400];
const { white, band, during, mix } = scenery(DURATION, RATE);

/** A target with one true witness, and six innocent channels. Three of those share its glitches, lock loss and drift. */
function scene(seed: number, weakest: number) {
  const draws = white(`draws${seed}`).map((value) => Math.abs(value * 1000) % 1);
  let used = 0;
  const between = (low: number, high: number) => low + (high - low) * draws[used++];
  const bursts = Array.from({ length: Math.floor(between(0, 7)) }, () => {
    const [start, low] = [between(0, DURATION), between(0, 16)];
    return [start, start + between(0.1, 3), low, low + between(10, 32), weakest * (1000 / weakest) ** between(0, 1)];
  });
  const loss = between(-20, DURATION);
  if (between(0, 1) < 0.5) bursts.push([loss, loss + between(1, 40), 0, RATE, 10 ** between(2, 5)]);
  const burst = mix(
    [0, draws],
    ...bursts.map(([start, end, low, high, gain], at): [number, Float64Array] => [
      gain,
      during(band(white(`burst${seed} ${at}`), low, high), start, end),
    ]),
  );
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
    const own = white(`innocent${seed} ${at}`);
    return [`innocent${at}`, at < 3 ? mix([1, drifting(own)], [between(0.1, 3), burst]) : own] as const;
  });
  const all = [['y', y] as const, ['witness', witness] as const, ...innocent];
  return new TimeSeriesDict(all.map(([name, data]) => new TimeSeries(gapped(data), { name, rate: RATE })));
}

/** The scans, of `SCANS`, that miss the witness and that blame another channel. A glitch has `weakest` times the noise's amplitude or more. */
function study(weakest: number, outliers: 'drop' | 'keep') {
  const counts = { missed: 0, blamed: 0 };
  for (let seed = 0; seed < SCANS; seed++) {
    const { findings } = scene(seed, weakest).apply(bruco({ target: 'y', fftLength: 1, outliers }));
    const names = findings.flatMap(({ channel, witnesses }) => [channel, ...witnesses]);
    counts.missed += Number(!names.includes('witness'));
    counts.blamed += Number(names.some((name) => name !== 'witness'));
  }
  console.log(weakest, outliers, JSON.stringify(counts));
  return counts;
}

it('misses few couplings, and blames the innocent about as often as falseAlarm says', { timeout: 120_000 }, () => {
  const { missed, blamed } = study(10, 'drop');
  // At a rate of 1%, 400 scans give more than 9 in under 1% of studies.
  expect(blamed).toBeLessThanOrEqual(9);
  expect(missed).toBeLessThanOrEqual(4);
});

it('takes some shared bursts for couplings, if they are too weak to be loud', { timeout: 120_000 }, () => {
  expect(study(5, 'drop').blamed).toBeLessThan(0.06 * SCANS);
});

it('would miss most couplings if it kept the loud times', { timeout: 120_000 }, () => {
  expect(study(10, 'keep').missed).toBeGreaterThan(SCANS / 2);
});
