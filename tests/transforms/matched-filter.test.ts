import { describe, expect, it } from 'vitest';
import { mean } from '../../src/dsp/arrays.js';
import { MatchedFilter } from '../../src/dsp/matched-filter.js';
import { variance } from '../../src/dsp/statistics.js';
import * as sf from '../../src/index.js';
import { noise } from '../support/numbers.js';

const RATE = 512;
const START = 1e9;

/** A sweep from 30 to 150 Hz in 2 s, whose amplitude peaks at 1.5 s. */
const sweep = (phase: number) =>
  Float64Array.from({ length: 2 * RATE }, (_, at) => {
    const t = at / RATE;
    const envelope = Math.sin((Math.PI / 2) * (t < 1.5 ? t / 1.5 : (2 - t) / 0.5)) ** 2;
    return envelope * Math.cos(2 * Math.PI * (30 * t + 30 * t * t) + phase);
  });
const seriesOf = (data: Float64Array, more = {}) =>
  new sf.TimeSeries(data, { name: 'A', rate: RATE, start: START, ...more });
const template = seriesOf(sweep(0));
// The density of white noise of variance 1, in which a signal's SNR is the root of the sum of its squares.
const asd = new sf.FrequencySeries(
  [1, 1].map(() => Math.sqrt(2 / RATE)),
  { frequencies: [0, RATE / 2] },
);

function injected(data: Float64Array, time: number, snr: number) {
  const signal = sweep(1);
  const size = snr / Math.hypot(...signal);
  signal.forEach((value, at) => (data[(time - 1.5) * RATE + at] += size * value));
  return data;
}

async function searched(data: Float64Array, options: object = {}) {
  const pipeline = new sf.Pipeline();
  const sink = pipeline
    .from(sf.fromSeries(seriesOf(data)))
    .pipe(sf.matchedFilter({ template, ...options }))
    .to(sf.collect());
  const { warnings } = await pipeline.run();
  const [snr] = sink.dict().values();
  return {
    snr,
    rows: sink.value(sf.Table).rows() as Record<string, number>[],
    warned: [...warnings.keys()].join('\n'),
  };
}

describe('matchedFilter', () => {
  const pair = new sf.TimeSeriesDict({ plus: template, cross: seriesOf(sweep(0.7).map((value) => 0.3 * value)) });
  const complex = seriesOf(Float64Array.from([...sweep(0)].flatMap((value, at) => [value, sweep(Math.PI / 2)[at]])), {
    complex: true,
  });

  // One of the times is where two blocks meet.
  it.each([
    ['one polarisation', template, 13],
    ['two', pair, 16],
    ['a complex series', complex, 20.25],
  ])('gives the analytic SNR and time with %s', async (_, given, time) => {
    const { rows } = await searched(injected(new Float64Array(32 * RATE), time, 20), { asd, template: given });
    expect(rows).toHaveLength(1);
    expect(rows[0].snr).toBeCloseTo(20, 2);
    expect(Math.abs(rows[0].time - START - time)).toBeLessThanOrEqual(1 / RATE);
    expect(rows[0].chi_squared).toBeLessThan(1e-3);
  });

  it('gives noise a mean squared SNR of 2', async () => {
    const { snr, warned } = await searched(noise(200 * RATE), { asd });
    const squares = snr.data.filter(Number.isFinite).map((value) => value ** 2);
    expect(squares.reduce((a, b) => a + b) / squares.length).toBeCloseTo(2, 1);
    expect(warned).not.toMatch(/fit|far from/);
  });

  it('gives noise a χ² with 14 degrees of freedom', () => {
    const filter = new MatchedFilter([sweep(0)]);
    const data = noise(600 * filter.length);
    const values = Float64Array.from({ length: 600 }, (_, at) => filter.chiSquared(data, at * filter.length, 8));
    expect(mean(values)).toBeCloseTo(1, 1);
    expect(variance(values)).toBeCloseTo(2 / 14, 1);
  });

  it('finds a signal by its own spectrum, and marks a glitch', async () => {
    const data = injected(noise(128 * RATE), 40, 15);
    data[90 * RATE] += 1000;
    const { rows, warned } = await searched(data.map((value) => 1e-21 * value));
    const believed = rows.filter((row) => row.reweighted_snr > 8);
    expect(believed).toHaveLength(1);
    expect(believed[0].time).toBeCloseTo(START + 40, 2);
    expect(Math.abs(believed[0].snr - 15)).toBeLessThan(3);
    expect(Math.max(...rows.map((row) => row.snr))).toBeGreaterThan(30);
    expect(warned).toMatch(/A has triggers that do not fit the template/);
  });

  it('gives a gap wherever the template reaches a gap or an edge, and no trigger', async () => {
    const data = noise(64 * RATE).map((value, at) => value + (at < 30 * RATE ? 1e4 : -1e4));
    const { snr, rows, warned } = await searched(data.fill(NaN, 30 * RATE, 31 * RATE));
    expect(rows).toEqual([]);
    const isKnown = (time: number) => Number.isFinite(snr.data[time * RATE]);
    expect([3, 28, 30, 34, 62].filter(isKnown)).toEqual([]);
    expect([3.5, 27.5, 34.5, 61.5].every(isKnown)).toBe(true);
    expect(warned).toMatch(/reaches past an end of the data/);
  });

  it('warns if the noise is not that of the given spectrum', async () => {
    const { warned } = await searched(
      noise(32 * RATE).map((value) => 3 * value),
      { asd },
    );
    expect(warned).toMatch(/noise is far from that of the spectrum/);
  });

  it.each([
    [seriesOf(sweep(0), { rate: 1024 }), /channel is at 512 Hz, but the template at 1024 Hz/],
    [seriesOf(new Float64Array(8)), /zero throughout/],
    [seriesOf(sweep(0).fill(NaN, 5, 6)), /template has a gap/],
    [new sf.TimeSeriesDict({ a: template, b: template, c: template }), /has 3 series/],
    [new sf.TimeSeriesDict({ a: template, b: template.crop(START + 1) }), /differ in rate or span/],
    ['template.h5', /Only a pipeline reads files/],
  ])('refuses a template that it cannot use (%#)', (given, message) => {
    expect(() => seriesOf(noise(16 * RATE)).apply(sf.matchedFilter({ template: given }))).toThrow(message);
  });

  it('refuses whitened data, and data that is too short', () => {
    const filter = sf.matchedFilter({ template });
    expect(() => seriesOf(noise(16 * RATE)).apply(sf.whiten(), filter)).toThrow(/whitened already/);
    expect(() => seriesOf(noise(4 * RATE)).apply(filter)).toThrow(/Give it more data/);
  });
});
