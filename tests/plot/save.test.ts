import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCanvas } from '@napi-rs/canvas';
import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { gaussianNoise, randomKey } from '../../src/dsp/random.js';
import {
  FrequencySeries,
  Histogram,
  writePlot,
  Spectrogram,
  Table,
  TimeSeries,
  TimeSeriesMatrix,
  UsageError,
} from '../../src/index.js';
import { figuresOf } from '../../src/plot/defaults.js';
import { planLegend } from '../../src/plot/draw/legend.js';
import { plotOf } from '../../src/plot/draw/panel.js';
import { BLUE, picture, YELLOW } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

const noise = (name: string, { length = 4096, rate = 256, unit = 'V', size = 1 } = {}) =>
  new TimeSeries(
    gaussianNoise(randomKey(0, name), 0, length).map((value) => value * size),
    { rate, name, unit, start: 1e9 },
  );

async function drawn(value: object, options = {}) {
  const [path] = await writePlot(join(scratch(), 'figure.png'), value, { dpi: 72, ...options });
  return picture(path);
}

describe('files', () => {
  it('have the format of their extension and the size asked for', async () => {
    const folder = scratch();
    for (const name of ['a.png', 'a.SVG', 'a.pdf'])
      await writePlot(join(folder, 'new', name), noise('a'), { figsize: [6, 3], dpi: 100 });
    expect(await picture(join(folder, 'new/a.png'))).toMatchObject({ width: 600, height: 300 });
    expect(readFileSync(join(folder, 'new/a.SVG'), 'utf8')).toMatch(
      /<svg [^>]*width="432pt" height="216pt" viewBox="0 0 432 216"/,
    );
    expect(readFileSync(join(folder, 'new/a.pdf'), 'latin1')).toMatch(/^%PDF[^]*\/MediaBox \[0 0 432 216\]/);
  });

  it('are one for each figure', async () => {
    const folder = scratch();
    const [figure] = figuresOf(noise('a'));
    await writePlot(join(folder, 'a.png'), [figure, figure, { ...figure, name: '../up' }], { dpi: 30 });
    expect(readdirSync(folder).sort()).toEqual(['a-_up.png', 'a-timeseries_2.png', 'a.png']);
  });

  it("hold none of users' markup", async () => {
    const [path] = await writePlot(join(scratch(), 'a.svg'), noise('<script>alert(1)</script>\n&'));
    expect(readFileSync(path, 'utf8')).not.toContain('script');
  });

  it.each([
    ['a.jpg', {}, /End it in \.png, \.svg or \.pdf/],
    ['a.png', { figsize: [1200, 400] }, /in inches/],
    ['a.png', { figsize: [100, 100], dpi: 600 }, /60000 by 60000 pixels/],
    ['a.png', { figsize: [1, 1] }, /too small/],
    ['a.png', { colormap: 'virdis' }, /Did you mean 'viridis'/],
    ['a.png', { yscale: 'log', ylim: [-1, 1] }, /above zero/],
    ['a.png', { plotType: 'spectrogram' }, /cannot show a time series/],
  ])('are refused for %s with %j', async (name, options, message) => {
    const folder = scratch();
    const saving = writePlot(join(folder, name), noise('a'), options as object);
    await expect(saving).rejects.toThrow(message);
    await expect(saving).rejects.toBeInstanceOf(UsageError);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('are refused for what cannot be drawn', async () => {
    await expect(drawn(new Date())).rejects.toThrow('A Date cannot be drawn');
    await expect(drawn([])).rejects.toThrow('nothing to draw');
    await expect(drawn(new TimeSeries([], { rate: 1, name: 'a' }))).rejects.toThrow("no samples in 'a'");
  });
});

describe('pixels', () => {
  it('show a one-sample spike at its time', async () => {
    const data = new Float64Array(4_000_000);
    data[3_000_000] = 1e-21;
    const tip = (await drawn(new TimeSeries(data, { rate: 16384 }))).find(BLUE).filter(({ y }) => y > 0.9);
    expect(tip.length).toBeGreaterThan(0);
    for (const { x } of tip) expect(x).toBeCloseTo(0.75, 1.8);
  });

  it('show a gap as hatching with no line through it', async () => {
    const series = noise('a');
    const { find } = await drawn(series.with(series.data.slice().fill(NaN, 1024, 2048)));
    const inGap = ({ x, y }: { x: number; y: number }) => x > 0.26 && x < 0.49 && y > 0.05 && y < 0.9;
    expect(find(BLUE).filter(inGap)).toEqual([]);
    expect(find((red) => red > 250).filter(inGap)).toEqual([]);
    expect(find(BLUE).length).toBeGreaterThan(1000);
  });

  it('put a cell at its time and, on a log axis, its frequency, even if it is narrower than a pixel', async () => {
    const frequencies = tabulate(101, (bin) => 10 * 100 ** (bin / 100));
    const data = new Float64Array(20_000 * 101);
    data[5000 * 101 + 50] = 100;
    const found = (await drawn(new Spectrogram(data, { rate: 100, frequencies, quantity: 'normalised energy' }))).find(
      YELLOW,
    );
    const cell = found.filter(({ x }) => x < 0.98);
    expect(cell.length).toBeGreaterThan(0);
    for (const { x, y } of cell) expect([x, y]).toEqual([expect.closeTo(0.25, 1.7), expect.closeTo(0.5, 1.3)]);
  });

  it.each([
    ['one sample', new TimeSeries([1], { rate: '1/60' })],
    ['only a gap', new TimeSeries([NaN, NaN], { rate: 1 })],
    ['a spectrum of zeros', new FrequencySeries([0, 0, 0], { df: 1, quantity: 'asd' })],
    ['one bin', new FrequencySeries([1], { df: 1 })],
    ['negative frequencies', new FrequencySeries([1, 2, 1], { df: 1, f0: -1 })],
    ['one row', new Spectrogram([1, 2, 3], { rate: '1/4', frequencies: [0, 1, 2] })],
    ['a spectrogram of gaps', new Spectrogram([NaN, NaN], { rate: 1, frequencies: [1, 2] })],
    ['an empty histogram', new Histogram([0, 0], { edges: [0, 1, 2] })],
  ])('are drawn for %s', async (_, value) => expect((await drawn(value)).width).toBeGreaterThan(600));
});

describe('a legend', () => {
  const sideOf = (y: (share: number) => number, count = 2) => {
    const line = { type: 'line', x: { first: 0, step: 1 }, y: tabulate(2000, (index) => y(index / 2000)) } as const;
    const marks = Array.from({ length: count }, (_, at) => ({ ...line, label: `X1:CHANNEL_${at}` }));
    return planLegend(createCanvas(1, 1).getContext('2d'), plotOf({ x: {}, y: {}, marks }, 600), {
      left: 0,
      top: 0,
      width: 600,
      height: 200,
    });
  };

  it('takes an empty corner', () => {
    expect(sideOf((share) => share)).toMatchObject({ side: 'inside', anchor: [0, 0] });
    expect(sideOf((share) => -share)).toMatchObject({ side: 'inside', anchor: [1, 0] });
  });

  it('goes outside a full panel, and counts what it has no room for', () => {
    const full = (share: number) => Math.sin(4000 * share);
    expect(sideOf(full)?.side).toBe('above');
    expect(sideOf(full, 40)?.entries.at(-1)?.label).toBe('and 26 more');
  });
});

describe('default figures', () => {
  const marksPerPanel = (value: object, style = {}) =>
    figuresOf(value, style)[0].panels.map(({ marks }) => marks.length);

  it('overlay series that are alike, and stack those that differ in unit or size', () => {
    expect(marksPerPanel([noise('a'), noise('b'), noise('c', { unit: 'm' })])).toEqual([2, 1]);
    const unlike = [noise('a'), noise('b', { size: 1e-3 })];
    expect(marksPerPanel(unlike)).toEqual([1, 1]);
    expect(marksPerPanel(unlike, { layout: 'overlay' })).toEqual([2]);
    expect(marksPerPanel([noise('a'), noise('b')], { layout: 'subplots' })).toEqual([1, 1]);
  });

  it('show a complex spectrum as magnitude and degrees', () => {
    const [{ panels }] = figuresOf(new FrequencySeries([3, 4, 0, -2], { frequencies: [1, 10], complex: true }));
    expect(panels.map(({ y }) => y.scale)).toEqual(['log', undefined]);
    expect(panels[0].marks[0]).toMatchObject({ y: Float64Array.of(5, 2) });
    expect(panels[1].marks[0]).toMatchObject({ y: { 0: expect.closeTo(53.13), 1: -90 } });
  });

  it('show coherence from 0 to 1', () => {
    expect(figuresOf(new FrequencySeries([0.1, 0.2], { df: 1, quantity: 'coherence' }))[0].panels[0].y.limits).toEqual([
      0, 1.05,
    ]);
  });

  it('lay a matrix out as its rows and columns', () => {
    const matrix = TimeSeriesMatrix.from(
      [...'abcdef'].map((name) => noise(name)),
      { rows: ['A', 'B'], columns: ['x', 'y', 'z'] },
    );
    const [{ columns, panels }] = figuresOf(matrix);
    expect([columns, panels.map(({ title }) => title).join('; ')]).toEqual([3, 'A, x; A, y; A, z; B, x; B, y; B, z']);
  });

  it('put the percentiles of each frequency beside a spectrogram, passing over gaps', () => {
    const data = tabulate(24, (at) => (at >= 22 ? NaN : (at >> 1) * (at % 2 ? 10 : 1)));
    const [{ panels }] = figuresOf(new Spectrogram(data, { rate: 1, frequencies: [1, 2] }), {}, 'summary');
    expect(panels[1].marks).toMatchObject([
      { low: Float64Array.of(1, 10), high: Float64Array.of(9, 90) },
      { y: Float64Array.of(5, 50) },
    ]);
  });

  it('pair series by time, whatever their rates and starts', () => {
    const ramp = (rate: number, start: number) =>
      new TimeSeries(
        tabulate(100 * rate, (index) => start + index / rate),
        { rate, start, name: `${rate} Hz` },
      );
    const [{ panels }] = figuresOf([ramp(9, 0), ramp(3, 20)], {}, 'pair');
    const { values } = panels[2].marks[0] as { values: Float64Array };
    const counts = [...values].flatMap((count, cell) =>
      count > 0 ? { count, apart: Math.abs(Math.floor(cell / 40) - (cell % 40)) } : [],
    );
    expect(counts.reduce((total, { count }) => total + count, 0)).toBe(80 * 3);
    expect(Math.max(...counts.map(({ apart }) => apart))).toBeLessThanOrEqual(1);
    expect(panels[1].blank).toBe(true);
  });

  it('show the columns of a table against its time', () => {
    const table = Table.fromRows({ time: 's', snr: '', channel: '' }, [{ time: 1e9 + 0.5, snr: 8, channel: 'a' }]);
    expect(figuresOf(table)[0].panels).toMatchObject([{ y: { label: 'snr' }, marks: [{ x: [0.5], y: [8] }] }]);
  });
});
