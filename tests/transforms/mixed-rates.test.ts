import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { expectClose, peak, sine } from '../support/numbers.js';

// Off the GPS second, and on a large offset that zeros beyond the ends would turn into a spike.
const START = '1000000000.003';
const wave = (time: number) => Math.sin(2 * Math.PI * 1.3 * time) + Math.sin(2 * Math.PI * 3.1 * time);
const sampled = (name: string, rate: number, delay = 0) =>
  new sf.TimeSeries(
    Array.from({ length: 40 * rate }, (_, at) => 1000 + wave(at / rate - delay)),
    { name, rate, start: START },
  );

it('toMatrix brings channels to the slowest rate', () => {
  const slow = sampled('slow', 100);
  const matrix = new sf.TimeSeriesDict([sampled('fast', 1000), slow]).toMatrix();
  expect([matrix.rate.toNumber(), matrix.length, matrix.at('slow').data]).toEqual([100, 4000, slow.data]);
  expect(peak(matrix.at('fast').subtract(slow).data)).toBeLessThan(0.05);
  expect(peak(matrix.at('fast').subtract(slow).data.subarray(10, -10))).toBeLessThan(0.005);
  expect(() => new sf.TimeSeriesDict([sampled('fast', 1000).shift(0.0005), slow]).toMatrix()).toThrow(
    /'fast'.*misaligned/,
  );
});

it('crossCorrelation finds the delays of a faster and a slower channel', () => {
  const dict = new sf.TimeSeriesDict([
    sampled('reference', 200),
    sampled('fast', 1000, 0.12),
    sampled('slow', 50, -0.06),
  ]);
  const found = dict.apply(sf.crossCorrelation({ reference: 'reference', maxLag: 0.2 }));
  for (const [name, delay, rate] of [
    ['fast', 0.12, 200],
    ['slow', -0.06, 50],
  ] as const) {
    const { lags, data } = found.get(name)!;
    const expected = lags.map(
      (lag) => (Math.cos(2.6 * Math.PI * (lag - delay)) + Math.cos(6.2 * Math.PI * (lag - delay))) / 2,
    );
    expect(lags.length).toBe(0.4 * rate + 1);
    expectClose(data, expected, 0.01);
  }
});

it('resample takes a rate for each name or glob', async () => {
  const dict = new sf.TimeSeriesDict(['H1:PEM-A', 'H1:PEM-B', 'H1:SUS'].map((name) => sampled(name, 64)));
  const pipeline = new sf.Pipeline();
  const rate = { 'H1:PEM-*': 16, 'H1:PEM-B': '0.032 kHz', 'H1:SUZ': 8 };
  const collected = pipeline.from(sf.fromSeries(dict)).pipe(sf.resample({ rate })).to(sf.collect());
  expect([...(await pipeline.run()).warnings.keys()]).toEqual([expect.stringMatching(/matches 'H1:SUZ'.*H1:SUS/)]);
  expect([...collected.dict().values()].map((one) => one.rate.toNumber())).toEqual([16, 32, 64]);
  expect(collected.series('H1:PEM-B').data).toEqual(dict.get('H1:PEM-B')!.apply(sf.resample({ rate: 32 })).data);
  expect(() => sf.resample({ rate: { A: -1 } })).toThrow(/more than zero/);
  expect(() => sf.resample({ rate: 'fast' })).toThrow(/'fast' is not a value/);
});

it('notch removes each line of a list, and keeps what lies between', () => {
  const [kept, ...lines] = [90, 60, 120].map((frequency) => sine(8192, frequency, 512));
  const sum = new sf.TimeSeries(
    kept.map((value, at) => value + lines[0][at] + lines[1][at]),
    { rate: 512 },
  );
  const { data } = sum.apply(sf.notch({ frequency: [60, '120 Hz'], q: 30 }));
  expectClose(data.subarray(2048, -2048), kept.subarray(2048, -2048), 0.01);
  expect(() => sf.notch({ frequency: [60, 0] })).toThrow(/more than zero/);
});
