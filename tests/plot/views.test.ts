import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { flagsIn } from '../../src/cli/segment-files.js';
import { openFile } from '../../src/formats/registry.js';
import { figuresOf } from '../../src/plot/defaults.js';
import { FigureBuilder } from '../../src/sinks/figures/figure-builder.js';
import { Context } from '../../src/core/element/context.js';
import { fileOf } from '../support/files.js';
import { noise } from '../support/numbers.js';
import { describeShared, shared } from '../support/shared.js';

it('draws triggers against frequency, coloured by SNR, with the loudest channel first', () => {
  const rows = [
    { time: 1e9 + 1, frequency: 30, snr: 9, channel: 'A' },
    { time: 1e9 + 2, frequency: 200, snr: 80, channel: 'B' },
    { time: 1e9 + 5, frequency: 40, snr: 8, channel: 'A' },
  ];
  const table = sf.Table.fromRows({ time: 's', frequency: 'Hz', snr: '', channel: '' }, rows);
  const [{ panels }] = figuresOf(table);
  expect(panels.map(({ title }) => title)).toEqual(['B, 1 trigger', 'A, 2 triggers']);
  expect(panels[1].marks).toMatchObject([
    { x: [0, 4], y: [30, 40], values: Float64Array.of(9, 8), z: { limits: [8, 80] } },
  ]);
});

it('draws segments as bars, from a table or a flag', () => {
  const rows = [
    { start: 100, end: 110, duration: 10, channel: 'A' },
    { start: 120, end: 121, duration: 1, channel: 'A' },
  ];
  const figures = figuresOf(sf.Table.fromRows({ start: 's', end: 's', duration: 's', channel: '' }, rows));
  expect(figures).toMatchObject([
    { panels: [{ y: { categories: ['A'] }, marks: [{ type: 'bars', from: [0, 20], to: [10, 21] }] }] },
  ]);
  const flag = { name: 'READY', active: new sf.SegmentList([[2, 3]]), known: new sf.SegmentList([[0, 9]]) };
  expect(figuresOf(flag)[0].panels[0].marks).toMatchObject([
    { label: 'Known', to: [9] },
    { label: 'Active', to: [3] },
  ]);
});

it('tells a segment file from a series', async () => {
  const [{ active }] = (await flagsIn([fileOf('1000000000 1000000010\n1000000020 1000000030\n')], undefined))!;
  expect(active.duration.toNumber()).toBe(20);
  expect(await flagsIn([fileOf('0 5\n1 6\n2 7\n3 8\n')], undefined)).toBeUndefined();
});

it('keeps a relative spectrogram of 20 minutes fine in time, and draws series over it', () => {
  const rate = 4096;
  // A tone of 100 Hz for the one second from 700 s, on a slope that the median takes away.
  const data = noise(1200 * rate).map(
    (value, at, all) =>
      value + 3 * (all[at - 1] ?? 0) + (at >> 12 === 700 ? 4 * Math.sin((200 * Math.PI * at) / rate) : 0),
  );
  const fringe = new sf.TimeSeries(new Float64Array(1200).fill(50), { rate: 1, name: 'fringe', unit: 'Hz' });
  const dict = new sf.TimeSeriesDict([new sf.TimeSeries(data, { rate, name: 'h' }), fringe]);
  const settings = sf.plot({ plotType: 'spectrogram', ratio: 'median', overlay: 'fringe' }).options as never;
  const builder = new FigureBuilder(settings, new Context('plot'));
  for (const frame of dict.toFrames(100)) builder.add(frame);
  const [figure, ...others] = figuresOf(
    builder.finish()!.items.map(({ value }) => value),
    settings,
  );
  const [image, ...marks] = figure.panels[0].marks as never as Record<string, never>[];
  const peak = image.values.reduce(
    (best: number, value: number, at: number) => (value > (image.values[best] || 0) ? at : best),
    0,
  );
  expect([others, image.cellWidth, Math.round(image.y[peak % image.y.length] / 2)]).toEqual([[], 0.5, 50]);
  expect(Math.abs(image.x[Math.floor(peak / image.y.length)] - 700.5)).toBeLessThan(0.6);
  expect(marks.at(-1)).toMatchObject({ type: 'line', label: 'fringe', y: fringe.data });
});

describeShared('a DTT file', () => {
  it('shows what was on the screen', async () => {
    const { shown } = await openFile(shared('data/dttxml/2020-01-03_H1_DARM_OLGTF_LF_SS_5to1100Hz_15min.xml'));
    expect([...shown!].slice(0, 2)).toEqual([
      'H1:LSC-DARM1_IN1 / H1:LSC-DARM1_IN2',
      'H1:LSC-DARM1_IN1 / H1:LSC-DARM1_IN2 (REF0)',
    ]);
    expect([...shown!].filter((name) => name.startsWith('H1:LSC-DARM1_EXC'))).toEqual([]);
  });
});
