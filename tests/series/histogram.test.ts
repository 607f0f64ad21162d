import { describe, expect, it } from 'vitest';
import { Histogram } from '../../src/index.js';
import { loadResult, saveResult } from '../../src/series/result.js';
import { expectClose } from '../support/numbers.js';

describe('Histogram', () => {
  it('counts weights, their squares and the flows, and passes over NaN', () => {
    const filled = Histogram.of([-1, 0, 0.5, 1, 2, 3, NaN], { bins: [0, 1, 2], weights: [5, 1, 2, 3, 4, 6, 7] });
    expect([[...filled.values], [...filled.sumw2]]).toEqual([
      [3, 7],
      [5, 25],
    ]);
    expect([filled.underflow, filled.overflow]).toEqual([
      { value: 5, sumw2: 25 },
      { value: 6, sumw2: 36 },
    ]);
  });

  it('keeps the diagonal of the covariance equal to sumw2', () => {
    const start = new Histogram([1, 2], { edges: [0, 1, 2], covariance: [1, 0.5, 0.5, 2] });
    const filled = start.fill([0.5, 1.5, 1.5], 2);
    expect([...filled.covariance!]).toEqual([5, 0.5, 0.5, 10]);
    expect([...filled.sumw2]).toEqual([5, 10]);
    expect([...filled.scale(3).covariance!]).toEqual([45, 4.5, 4.5, 90]);
    expect(filled.integral()).toEqual({ value: 9, error: 4 });
    expect(() => new Histogram([1], { edges: [0, 1], sumw2: [1], covariance: [2] })).toThrow(/diagonal/);
  });

  it('rebins by shares of width, and loses neither content nor error', () => {
    const start = new Histogram([4, 8, 12], { edges: [0, 1, 2, 3] });
    const halves = start.rebin([0, 1.5, 3]);
    expect([...halves.values]).toEqual([8, 16]);
    expect([...halves.covariance!]).toEqual([6, 2, 2, 14]);
    expect(halves.integral()).toEqual({ value: 24, error: Math.sqrt(24) });
    const middle = start.rebin([0.5, 2]);
    expect([middle.underflow.value, ...middle.values, middle.overflow.value]).toEqual([2, 10, 12]);
    expect(start.integral(2, Infinity).value).toBe(12);
  });

  it('gives densities, quantiles and moments with their units', () => {
    const start = new Histogram([2, 6], { edges: [0, 1e-21, 3e-21], xunit: 'm', unit: 's' });
    expectClose(start.density().values, [2e21, 3e21], 1e-15);
    expect([start.density().unit, start.density({ normalize: true }).unit]).toEqual(['s / m', '1 / m']);
    expectClose(
      [0, 0.25, 0.5, 1].map((fraction) => start.quantile(fraction)),
      [0, 1e-21, 5e-21 / 3, 3e-21],
      1e-15,
    );
    const { mean, std, min, max, skewness } = start.statistics();
    expectClose([mean, std, min, max], [1.625e-21, 1.5e-21 * Math.sqrt(3 / 16), 0, 3e-21], 1e-15);
    expect(skewness).toBeCloseTo(-2 / Math.sqrt(3), 12);
  });

  it('saves and loads', () => {
    const start = Histogram.of([-1, 0.2, 0.7, 9], { bins: 3, range: [0, 1], name: 'x', xunit: 'm' }).rebin(2);
    expect(loadResult(saveResult(start))).toEqual(start);
  });

  it('names what is wrong', () => {
    expect(() => new Histogram([1], { edges: [1, 1] })).toThrow(/edge 1 is 1/);
    expect(() => new Histogram([1, 2], { edges: [0, 1] })).toThrow(/values needs 1 numbers, but has 2/);
    expect(() => Histogram.of([NaN])).toThrow(/Give a range/);
    expect(() => Histogram.of([1], { log: true, range: [0, 1] })).toThrow(/above zero/);
    expect(() => Histogram.of([1], { bins: 1e9 })).toThrow(/whole number from 1/);
    expect(() => Histogram.of([1, 2]).merge(Histogram.of([1, 3]))).toThrow(/different edges/);
    expect(() => Histogram.of([1], { xunit: 'm' }).merge(Histogram.of([1]))).toThrow(/differ in units/);
  });
});
