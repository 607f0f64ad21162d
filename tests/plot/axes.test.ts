import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { FrequencySeries, Ratio, TimeSeries } from '../../src/index.js';
import { figuresOf } from '../../src/plot/defaults.js';
import { decimate } from '../../src/plot/draw/decimate.js';
import { plotOf } from '../../src/plot/draw/panel.js';
import { Extent, Scale } from '../../src/plot/draw/scale.js';
import { ticksOf } from '../../src/plot/draw/ticks.js';
import type { Axis } from '../../src/series/figure.js';
import { prettyUnit } from '../../src/series/unit-text.js';

function ticks(axis: Axis, low: number, high: number, count = 6) {
  const { major, minor, title } = ticksOf(new Scale(axis, low, high), count);
  return { title, minor, texts: major.map(({ text }) => text), values: major.map(({ value }) => value) };
}

it.each([
  ['strain / Hz(1/2)', 'strain/√Hz'],
  ['strain2 / Hz', 'strain²/Hz'],
  ['1 / Hz(1/2)', '1/√Hz'],
  ['m / (s2 Hz(1/2))', 'm/(s² √Hz)'],
  ['um', 'µm'],
  ['constructor', 'constructor'],
  ['ADC counts (raw)', 'ADC counts (raw)'],
  ['', ''],
])('prints the unit %s as %s', (unit, printed) => expect(prettyUnit(unit)).toBe(printed));

describe('ticks', () => {
  it('of a log axis are powers of ten, with the digits between', () => {
    const { texts, minor } = ticks({ scale: 'log' }, 3e-24, 2e-21);
    expect(texts).toEqual(['10⁻²³', '10⁻²²', '10⁻²¹']);
    expect(minor).toHaveLength(7 + 8 + 8 + 1);
    expect(ticks({ scale: 'log' }, 20, 500).texts).toEqual(['20', '50', '100', '200', '500']);
  });

  it('move a common power of ten, or a large offset, to the title', () => {
    expect(ticks({ label: 'Strain' }, -2e-21, 2e-21, 4)).toMatchObject({
      title: 'Strain [×10⁻²¹]',
      texts: ['−2', '−1', '0', '1', '2'],
    });
    expect(ticks({ label: 'Level', unit: 'V' }, 1e7 + 1, 1e7 + 4, 3)).toMatchObject({
      title: 'Level − 10000000 [V]',
      texts: ['1', '2', '3', '4'],
    });
  });

  it('of a GPS axis count from a named instant, in a unit that suits the span', () => {
    const epoch = Ratio.from('1126259462.413');
    expect(ticks({ epoch }, -1, 1).title).toBe('Time [s] from 2015-09-14 09:50:45.413 UTC (1126259462.413)');
    expect(ticks({ epoch }, 0, 86400, 4)).toMatchObject({ texts: ['0', '6', '12', '18', '24'] });
    expect(ticks({ epoch }, 0, 3600).title).toMatch(/^Time \[min\]/);
    expect(ticks({ epoch, timeUnit: 's' }, 0, 3600).title).toMatch(/^Time \[s\]/);
    expect(ticks({ epoch: Ratio.of(1167264017) }, 0, 2).title).toContain('2016-12-31 23:59:60 UTC');
  });

  it('give no date to times that count from zero', () => {
    expect(ticks({ epoch: Ratio.of(4) }, 0, 2, 2)).toMatchObject({ title: 'Time [s]', texts: ['4', '5', '6'] });
  });

  it('are at least two, distinct and within the axis, for any data', () => {
    const size = fc.integer({ min: -60, max: 40 });
    const share = fc.double({ min: -10, max: 10, noNaN: true }).map((value) => Math.round(value * 1e9) / 1e9);
    fc.assert(
      fc.property(
        size,
        share,
        share,
        fc.integer({ min: 0, max: 16 }),
        fc.boolean(),
        (power, a, b, closeness, isLog) => {
          const values = [a * 10 ** power, (a + b / 10 ** closeness) * 10 ** power];
          const scale = new Extent({ scale: isLog ? 'log' : 'linear' }).addAll(values).toScale(0.05);
          const { major } = ticksOf(scale, 4);
          expect(major.length).toBeGreaterThanOrEqual(2);
          expect(new Set(major.map(({ text }) => text)).size).toBe(major.length);
          for (const { value } of major) expect(Math.abs(scale.fraction(value) - 0.5)).toBeLessThan(0.51);
        },
      ),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('decimation', () => {
  it('keeps the extremes of every column, and few points', () => {
    const y = tabulate(100_000, (index) => Math.sin(index * 12.9898) * (1 + (index % 977)));
    const kept = decimate({ first: 0, step: 1 }, y, new Scale({}, 0, 100_000), 100);
    // Four for each column, and a point that rounding leaves on its edge.
    expect(kept.y.length).toBeLessThanOrEqual(500);
    for (let column = 0; column < 100; column++) {
      const all = y.subarray(1000 * column, 1000 * (column + 1));
      expect(kept.y).toEqual(expect.arrayContaining([Math.min(...all), Math.max(...all)]));
    }
  });

  it('leaves a hole where there is NaN, and a sparse line as it is', () => {
    const y = [1, 2, NaN, 4];
    expect(decimate([1, 2, 3, 4], y, new Scale({}, 1, 4), 100)).toEqual({ x: [1, 2, 3, 4], y });
  });

  it('keeps a one-sample spike in 100 million samples', () => {
    const y = new Float32Array(1e8);
    y[61_234_567] = 7;
    const kept = decimate({ first: 0, step: 1 }, y, new Scale({}, 0, 1e8), 1800);
    expect(kept.x[kept.y.indexOf(7)]).toBe(61_234_567);
  });
});

describe('default limits', () => {
  const limitsOf = (value: object) => plotOf(figuresOf(value)[0].panels[0], 1800);
  const spectrum = (level: (frequency: number) => number) =>
    new FrequencySeries(
      tabulate(8193, (bin) => level(bin / 4)),
      { df: 0.25, quantity: 'asd', unit: 'strain / Hz(1/2)' },
    );

  it('leave out the DC bin', () => {
    const { xScale, yScale } = limitsOf(spectrum((f) => (f === 0 ? 1 : 1e-23 * (1 + 10 / f))));
    expect([xScale.low, xScale.high]).toEqual([0.25, 2048]);
    expect(yScale.high).toBeLessThan(1e-21);
  });

  it("show only the start of a filter's roll-off", () => {
    const { yScale } = limitsOf(spectrum((f) => 1e-33 + 1e-23 / (1 + (f / 300) ** 12 + (30 / f) ** 12)));
    expect(yScale.low).toBeGreaterThan(1e-26);
    expect(yScale.low).toBeLessThan(1e-24);
  });

  it('keep a steep power law, and a floor far below a seismic wall', () => {
    expect(limitsOf(spectrum((f) => f ** -3)).yScale.low).toBeLessThan(2048 ** -3);
    expect(limitsOf(spectrum((f) => 4e-24 + 1e-16 / (1 + (f / 3) ** 10))).yScale.low).toBeLessThan(4e-24);
  });

  it('keep the fall of a suspension, and all of a transfer function', () => {
    expect(limitsOf(spectrum((f) => 1 / (1 + (f / 30) ** 4))).yScale.low).toBeLessThan((30 / 2048) ** 4);
    const response = spectrum((f) => 1 / (1 + (f / 300) ** 12));
    expect(limitsOf(response.with(response.data, { unit: '' })).yScale.low).toBeLessThan((300 / 2048) ** 12);
  });

  it('hold a constant of any size', () => {
    for (const value of [0, 1e-21, -5e9]) {
      const { yScale } = limitsOf(new TimeSeries([value, value], { rate: 1 }));
      expect(yScale.fraction(value)).toBeCloseTo(0.5);
    }
  });
});
