import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { dot, variance } from '../../src/dsp/statistics.js';
import * as sf from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { streamed } from '../support/streams.js';
import { dictOf, series } from './statistics/series.js';

const count = 3000;
const [a, b, c] = [
  tabulate(count, (at) => Math.sin(at / 5)),
  noise(count).map((one) => one ** 3),
  tabulate(count, (at) => (at % 31) / 9),
];
const mix = (scale: number, ...weights: number[]) =>
  tabulate(count, (at) => scale * (2 + weights[0] * a[at] + weights[1] * b[at] + weights[2] * c[at]));
const sensors = dictOf({
  strain: series(mix(1e-21, 1, 0.2, 0.5), { unit: 'strain' }),
  counts: series(mix(1e4, 0.3, -0.4, 1), { unit: 'ct' }),
  volts: series(mix(1, -1, 0.1, 0.8), { unit: 'V' }),
});

describe('linear models', () => {
  it.each(['standardize', 'robust', 'pca', 'pcaWhitening', 'zca', 'ica', 'robust pca ica'])(
    '%s is undone by its inverse, for strain beside counts',
    (methods) => {
      const model = sensors.apply(sf.fitModel({ method: methods.split(' ') as never }));
      const back = sensors.apply(sf.applyModel({ model }), sf.applyModel({ model, inverse: true }));
      for (const [name, { data, unit }] of sensors) {
        expectClose(back.get(name)!.data, data, 1e-10);
        expect(back.get(name)!.unit).toBe(unit);
      }
    },
  );

  it.each(['pcaWhitening', 'zca'] as const)('%s leaves strain beside counts uncorrelated', (method) => {
    const white = [...sensors.apply(sf.whitenChannels({ method })).values()].map(({ data }) => data);
    expectClose(
      white.flatMap((x) => white.map((y) => dot(x, y) / (count - 1))),
      [1, 0, 0, 0, 1, 0, 0, 0, 1],
      1e-11,
    );
  });

  it('ICA finds the sources, and the inverse takes one out', () => {
    const model = sensors.apply(sf.fitModel({ method: 'ica' }));
    const found = new sf.TimeSeriesDict([...sensors.apply(sf.applyModel({ model })), ['a', series(a)]]);
    const [best, ...others] = found.apply(sf.association({ target: 'a' })).ranking;
    expect(Math.abs(best.scores[0])).toBeGreaterThan(0.995);
    const cleaned = found.apply(
      sf.applyModel({ model, inverse: true, channels: others.map(({ channel }) => channel) }),
    );
    const rest = mix(1, 0, 0.1, 0.8);
    expect(variance(cleaned.get('volts')!.data.map((value, at) => value - rest[at]))).toBeLessThan(0.01 * variance(a));
  });

  it.each(['model.h5', 'model.npz', 'model.json'])('runs on a stream from %s', async (name) => {
    for (const fit of [
      sf.fitModel({ method: ['standardize', 'pca'], components: 2 }),
      sf.fitModel({ method: 'robust' }),
      sf.arima(),
    ]) {
      const path = join(scratch(), name);
      const pipeline = new sf.Pipeline();
      pipeline
        .from(sf.fromSeries(sensors, { bufferDuration: 700 }))
        .pipe(fit)
        .to(sf.write({ path }));
      await pipeline.run();
      const collected = await streamed(sensors, [sf.applyModel({ model: path })], 450);
      for (const [channel, { data }] of sensors.apply(sf.applyModel({ model: sensors.apply(fit) }))) {
        expect(collected.series(channel).data).toEqual(data);
      }
    }
  });

  it('skips flat and dead channels, and says when one is a sum of others', async () => {
    const dict = dictOf({ a, b, sum: mix(1, 1, 1, 0), flat: a.map(() => 0.1), dead: a.map(() => NaN) });
    const { journal } = await streamed(dict, [sf.whitenChannels()], 1000);
    expect([...journal.skipped].map(([name, { text }]) => `${name}: ${text}`)).toEqual([
      'dead: unanalysed: it has no data',
      'flat: flat channel',
    ]);
    expect([...journal.warnings.keys()].join()).toMatch(/only 2 of the 3 components/);
  });

  it('names what does not fit', () => {
    const model = sensors.apply(sf.fitModel({ method: 'pca' }));
    const changed = (changes: object) => dictOf({ ...Object.fromEntries(sensors), volts: series(a, changes) });
    expect(() => changed({ rate: 2 }).apply(sf.pca())).toThrow(
      /volts: The channel is at 2 Hz, but strain is at 1 Hz. Resample/,
    );
    expect(() => changed({ start: 0.5 }).apply(sf.pca())).toThrow(/misaligned: 0.5 of a sample/);
    expect(() => changed({ start: 5000 }).apply(sf.pca())).toThrow(/data together in 0 samples/);
    expect(() => changed({ unit: 'mV' }).apply(sf.applyModel({ model }))).toThrow(
      /volts: The data is in 'mV', but .* 'V'/,
    );
    expect(() => dictOf({ a }).apply(sf.applyModel({ model }))).toThrow(/no channel 'strain'/);
    expect(() => sensors.apply(sf.pca({ components: 4 }))).toThrow(/3 channels, too few for 4/);
    expect(() => sf.fitModel({ method: 'pcaa' as never })).toThrow(/Did you mean 'pca'/);
  });
});

describe('arima', () => {
  const shocks = noise(1500, 'shocks');
  const ar2 = shocks.slice();
  for (let at = 2; at < ar2.length; at++) ar2[at] += 0.9 * ar2[at - 1] - 0.5 * ar2[at - 2];
  const summed = (values: Float64Array, total = 0) => values.map((value) => (total += value));

  it('chooses the orders that made the data', () => {
    const auto = sf.arima({ auto: true, criterion: 'bic', order: [3, 2, 3] });
    expect(series(ar2).apply(auto).order).toEqual([2, 0, 0]);
    expect(series(summed(ar2)).apply(auto).order).toEqual([2, 1, 0]);
    const seasonal = shocks.map((value, at) => value + 0.6 * (shocks[at - 6] ?? 0));
    const model = series(seasonal).apply(
      sf.arima({ auto: true, criterion: 'bic', order: [1, 0, 1], seasonalOrder: [1, 0, 1, 6] }),
    );
    expect([...model.order, ...model.seasonalOrder]).toEqual([0, 0, 0, 0, 0, 1, 6]);
  });

  it('forecasts a random walk as its last value, ever less surely', () => {
    const walk = series(
      summed(shocks).map((value) => 1e-21 * value),
      { rate: 4, start: 100, unit: 'm' },
    );
    const { mean, error, high } = walk.apply(sf.arima({ order: [0, 1, 0] })).forecast(4);
    const step = 1e-21 * Math.sqrt(dot(shocks.subarray(1), shocks.subarray(1)) / 1499);
    expect([mean.start.toString(), mean.unit, ...mean.data]).toEqual(['475', 'm', ...Array(4).fill(walk.data.at(-1))]);
    expectClose(
      error.data,
      [1, 2, 3, 4].map((steps) => step * Math.sqrt(steps)),
      1e-12,
    );
    expectClose([high.data[0] - mean.data[0]], [1.959963984540054 * step], 1e-12);
  });

  it('predicts a stream one step ahead', () => {
    const model = series(ar2).apply(sf.arima({ order: [2, 0, 0] }));
    const errors = series(ar2)
      .apply(sf.applyModel({ model }))
      .data.map((value, at) => ar2[at] - value - shocks[at]);
    expect(variance(errors)).toBeLessThan(0.01);
  });

  it('refuses short and flat data', () => {
    expect(() => series([1, 2, 4]).apply(sf.arima())).toThrow(/3 usable samples, but these orders need 6/);
    expect(() => series(tabulate(50, (at) => at)).apply(sf.arima({ order: [1, 1, 0] }))).toThrow(
      /flat channel once differenced/,
    );
    expect(() => sf.arima({ seasonalOrder: [1, 0, 0, 1440] })).toThrow(/longest lag may be 400/);
  });
});

describe('curve fitting', () => {
  const x = tabulate(400, (at) => 1 + at / 50);
  it.each([
    ['linear', { slope: 3e-21, intercept: -1e-21 }, (t: number) => 3e-21 * t - 1e-21],
    ['polynomial', { c0: 1e-21, c1: -2e-21, c2: 5e-22 }, (t: number) => 1e-21 - 2e-21 * t + 5e-22 * t * t],
    [
      'gaussian',
      { amplitude: -2e-21, center: 4, sigma: 0.3, offset: 5e-21 },
      (t: number) => 5e-21 - 2e-21 * Math.exp(-((t - 4) ** 2) / 0.18),
    ],
    ['lorentzian', { amplitude: 7e9, center: 6, halfWidth: 0.1 }, (t: number) => 7e9 / (1 + 100 * (t - 6) ** 2)],
    ['exponential', { amplitude: 2, tau: 1.5, offset: 1 }, (t: number) => 1 + 2 * Math.exp(-t / 1.5)],
    ['powerLaw', { amplitude: 1e-40, index: -2.5 }, (t: number) => 1e-40 * t ** -2.5],
    ['sine', { amplitude: 1e-21, frequency: 3.3, phase: 1 }, (t: number) => 1e-21 * Math.sin(6.6 * Math.PI * t + 1)],
    [
      'dampedSine',
      { amplitude: 4, frequency: 5, phase: -2, tau: 2 },
      (t: number) => 4 * Math.sin(10 * Math.PI * t - 2) * Math.exp(-t / 2),
    ],
  ] as const)('finds a %s from its own guess', (model, truth, curve) => {
    const { parameters, converged } = sf.curveFit({ x, y: x.map(curve) }, { model, offset: 'offset' in truth });
    expect(converged).toBe(true);
    for (const [name, value] of Object.entries(truth)) expectClose([parameters[name]], [value], 1e-7);
  });

  it.each([
    ['gaussian', (t, p) => p.amplitude * Math.exp(-(((t - p.center) / p.sigma) ** 2) / 2), { center: 4, sigma: 3 }],
    ['lorentzian', (t, p) => p.amplitude / (1 + ((t - p.center) / p.halfWidth) ** 2), { center: 4, halfWidth: 2 }],
    ['exponential', (t, p) => p.amplitude * Math.exp(-t / p.tau), { tau: 3 }],
    ['powerLaw', (t, p) => p.amplitude * t ** p.index, { index: -1 }],
    [
      'dampedSine',
      (t, p) => p.amplitude * Math.sin(2 * Math.PI * p.frequency * t + p.phase) * Math.exp(-t / p.tau),
      { frequency: 1, phase: 1, tau: 4 },
    ],
  ] as [string, (t: number, p: Record<string, number>) => number, object][])(
    "a %s's derivatives give the errors that differences do",
    (model, curve, others) => {
      const initial = { amplitude: 5, ...others, offset: 8 };
      const own = (t: number, p: Record<string, number>) => curve(t, p) + p.offset;
      const points = { x, y: noise(400).map((error, at) => own(x[at], initial) + 0.01 * error) };
      for (const more of [{}, { log: true, sigma: 0.01, fixed: { amplitude: 5 } }]) {
        const named = sf.curveFit(points, { model: model as 'sine', offset: true, initial, ...more });
        const differenced = sf.curveFit(points, { model: own, initial, ...more });
        for (const name of Object.keys(initial)) expectClose([named.errors[name]], [differenced.errors[name]], 1e-5);
      }
    },
  );

  it('has the errors of a straight line, and honours fixed values and bounds', () => {
    const y = noise(400).map((error, at) => 2 * x[at] + 0.1 * error);
    const fit = sf.curveFit(
      { x, y },
      { model: (t, p) => p.a * t + p.b, initial: { a: 0 }, fixed: { b: 0 }, sigma: 0.1 },
    );
    expectClose([fit.parameters.a], [dot(x, y) / dot(x, x)], 1e-9);
    expectClose([fit.errors.a, fit.errors.b], [0.1 / Math.sqrt(dot(x, x)), 0], 1e-8);
    expect(fit.pValue).toBeGreaterThan(0.01);
    expect(sf.curveFit({ x, y }, { model: 'linear', bounds: { slope: [-Infinity, 1.5] } }).parameters.slope).toBe(1.5);
  });

  it('fits a small peak on a large offset as it does without', () => {
    const y = noise(400).map((error, at) => 0.05 * error + Math.exp(-((x[at] - 5) ** 2)));
    const [plain, raised] = [0, 1e6].map((level) =>
      sf.curveFit({ x, y: y.map((value) => level + value) }, { model: 'gaussian', offset: true }),
    );
    expectClose(raised.values.slice(0, 3), plain.values.slice(0, 3), 1e-6);
    expectClose(Object.values(raised.errors), Object.values(plain.errors), 1e-4);
  });

  it('gives no errors, rather than wrong ones, when rounding hides a parameter', () => {
    const y = noise(400).map((error, at) => x[at] + error);
    const fit = sf.curveFit({ x: x.map((at) => 1e9 + at), y }, { model: 'linear' });
    expect([fit.errors.slope, fit.cautions().join()]).toEqual([
      NaN,
      expect.stringMatching(/count x from near the data/),
    ]);
  });

  it('fits histograms and spectra in a stream', () => {
    const strain = series(
      noise(2 ** 16).map((value) => 1e-21 * value),
      { rate: 256 },
    );
    const bell = strain.apply(sf.histogram({ bins: 31, range: [-4e-21, 4e-21] }), sf.fitCurve({ model: 'gaussian' }));
    expect(Math.abs(bell.parameters.sigma - 1e-21)).toBeLessThan(3 * bell.errors.sigma);
    expect(bell.errors.sigma).toBeLessThan(1e-23);
    const level = strain.apply(
      sf.psd({ method: 'mean' }),
      sf.fitCurve({ model: 'powerLaw', log: true, range: [2, 120] }),
    );
    expect(Math.abs(level.parameters.index)).toBeLessThan(0.02);
    expectClose([level.parameters.amplitude], [1e-42 / 128], 0.1);
  });

  it('names what is wrong', () => {
    expect(() => sf.fitCurve({ model: 'gaussian', initial: { centre: 1 } })).toThrow(
      /no parameter 'centre'. Did you mean 'center'/,
    );
    expect(() => sf.fitCurve({ model: (t) => t })).toThrow(/needs `initial`/);
    expect(() => sf.curveFit({ x, y: x }, { model: 'linear', range: [20, 30] })).toThrow(/0 usable points/);
    expect(() => sf.curveFit({ x, y: [1] }, { model: 'linear' })).toThrow(/another count/);
    const twins = sf.curveFit({ x, y: x }, { model: (t, p) => (p.a + p.b) * t, initial: { a: 1, b: 1 } });
    expect(twins.summary().join()).toMatch(/cannot tell the parameters apart/);
  });
});
