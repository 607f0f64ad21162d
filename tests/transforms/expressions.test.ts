import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { ranSpec } from '../support/specs.js';
import { streamed } from '../support/streams.js';

const START = 1_400_000_000;
const series = (
  name: string,
  rate: number | string,
  values: ArrayLike<number>,
  unit = '',
  start: number | string = START,
) => new sf.TimeSeries(values, { name, rate, start, unit });

async function resultOf(all: sf.TimeSeries[], options: Parameters<typeof sf.expression>[0], bufferDuration = 0.37) {
  const collected = await streamed(new sf.TimeSeriesDict(all), [sf.expression(options)], bufferDuration);
  const warnings = Array.from(collected.journal.warnings.values(), ({ text }) => text);
  return { series: collected.dict(), warnings };
}

describe('expression', () => {
  it('holds each sample of a slower channel until its next, on the grid of the fastest', async () => {
    const [fast, slow] = [noise(300, 'fast'), noise(21, 'slow')];
    // The slow samples lie at 0.05 + k / 7 s.
    const all = [series('SLOW', 7, slow, 'V', `${START}.05`), series('FAST', 100, fast, 'm')];
    const { series: made, warnings } = await resultOf(all, { expression: 'abs({SLOW}) * {FAST}', name: 'P' });
    const { data, unit, rate, start } = made.get('P')!;
    const expected = fast.map((value, at) => Math.abs(slow[Math.floor((7 * (at - 5)) / 100)]) * value);
    expect([[...made.keys()], unit, rate.toNumber(), start.toNumber(), warnings]).toEqual([
      ['P'],
      'V m',
      100,
      START,
      [],
    ]);
    expect(data.subarray(0, 300)).toEqual(expected.map((value) => value || NaN));
  });

  it('makes gaps of gaps and of what is not finite, each with its reason', async () => {
    const all = [series('A', 2, [1, 0, 4, 4, -1, 1]), series('B', 1, [1, NaN, 1])];
    const { data, gaps } = (await resultOf(all, { expression: 'where({A} > 9, {B}, log2({A}))' })).series.get(
      'expression',
    )!;
    expect([...data]).toEqual([0, NaN, NaN, NaN, NaN, 0]);
    const notFinite = 'where({A} > 9, {B}, log2({A})) is not finite';
    expect(gaps.map(({ reason }) => reason)).toEqual([notFinite, 'non-finite samples', notFinite]);
  });

  it('makes several channels, each from those before it', async () => {
    const expression = { SUM: '{A} + {B}', LOUD: '{SUM} > 2' };
    const { series: made } = await resultOf([series('A', 1, [1, 2], 'm'), series('B', 1, [500, 500], 'mm')], {
      expression,
      keep: true,
    });
    expect(Array.from(made, ([name, { data, unit }]) => [name, unit, ...data])).toEqual([
      ['A', 'm', 1, 2],
      ['B', 'mm', 500, 500],
      ['SUM', 'm', 1.5, 2.5],
      ['LOUD', '', 0, 1],
    ]);
  });

  it('warns that holding a fast channel adds images', async () => {
    const all = [series('A', 256, noise(256, 1)), series('B', 64, noise(64, 2))];
    expect((await resultOf(all, { expression: '{A} - {B}' })).warnings).toEqual([
      expect.stringMatching(/^B is held.* images above 32 Hz/),
    ]);
    expect((await resultOf(all, { expression: '{A} > {B}' })).warnings).toEqual([]);
  });

  it.each([
    ['{X1:A} + {X1:B}', "'m' and 'V' measure different things"],
    ['{X1:a} + 1', "no channel 'X1:a'. Did you mean 'X1:A'?"],
  ])('refuses %s', async (expression, message) => {
    const all = [series('X1:A', 1, [NaN], 'm'), series('X1:B', 1, [1], 'V')];
    await expect(resultOf(all, { expression })).rejects.toThrow(message);
  });

  it('explains an expression that YAML has taken for a map', async () => {
    const elements = [
      'data: { type: simulate }',
      'made: { type: expression, expression: {X1:STRAIN} }',
      'out: { type: write, path: a.h5 }',
    ];
    await expect(ranSpec(elements)).rejects.toThrow('Put the expression in quotes');
  });
});

describe('the segments of a condition', () => {
  // The shortest decimals of these times are not the times themselves.
  const edges = [3, 4099, 8197, 16383].map((sample) => sf.Ratio.of(sample, 16384).plus(START));
  const level = Float64Array.from({ length: 16384 }, (_, at) =>
    Number((at >= 3 && at < 4099) || (at >= 8197 && at < 16383)),
  );
  const when = 'max({X1:LEVEL}, 0) % 2 == 1';
  const tableOf = () => series('X1:LEVEL', 16384, level).apply(sf.stateSegments({ when })) as sf.Table;

  it.each(['txt', 'csv', 'tsv', 'json', 'jsonl', 'h5', 'npz', 'parquet', 'arrow'])(
    'read back from .%s, to the sample',
    async (type) => {
      const path = join(scratch(), `locked.${type}`);
      await sf.write(path, tableOf());
      expect((await sf.readSegments(path)).segments.flatMap(({ start, end }) => [start, end])).toEqual(edges);
      if (type !== 'txt') expect((await sf.read(path, { as: sf.Table })).rows()).toEqual(tableOf().rows());
    },
  );

  it('are segwizard text that says what they are, and that a source takes', async () => {
    const source = 'data: { type: simulate, start: 1400000096, duration: 16, auxChannels: 0, rate: 16 }';
    const { folder } = await ranSpec([
      source,
      "locked: { type: stateSegments, when: '{X1:STATE} == 3' }",
      'out: { type: write, path: a.txt }',
    ]);
    expect(readFileSync(join(folder, 'a.txt'), 'utf8')).toBe(
      '# seg\tstart\tstop\tduration\n# {X1:STATE} == 3\n0\t1400000096\t1400000098\t2\n1\t1400000108\t1400000112\t4\n',
    );
    await sf.write(join(folder, 'data.h5'), series('X1:A', 1, noise(20, 1), '', 1400000096));
    const { data } = await sf.read(join(folder, 'data.h5'), { segments: join(folder, 'a.txt'), as: sf.TimeSeries });
    expect(data.filter(Number.isFinite)).toHaveLength(6);
  });
});

describe('a table', () => {
  const table = sf.Table.fromRows({ id: '', snr: '', 'peak frequency': 'Hz', channel: '', e: '' }, [
    { id: 0, snr: 5, 'peak frequency': 15, channel: 'H1:SUS-A', e: '1' },
    { id: 1, snr: 9, 'peak frequency': 25, channel: 'H1:SUS-B', e: '' },
    { id: 2, snr: NaN, 'peak frequency': 12, channel: 'H1:PEM-A', e: '3' },
  ]);

  it.each([
    ['snr > 8', [1]],
    ['not snr > 8', [0]],
    ['snr > 8 or 10 < {peak frequency} < 14', [1, 2]],
    ['not isfinite(snr)', [2]],
    ['snr > 1 and channel == "H1:SUS-A"', [0]],
    ["'H1:SUS-A' != channel", [1, 2]],
    ['channel in ("H1:SUS-B", "H1:PEM-A")', [1, 2]],
    ['match(channel, "H1:SUS-*")', [0, 1]],
    ['e < pi', [0, 2]],
  ])('is filtered by %s', (condition, ids) => expect([...table.filter(condition).column('id')]).toEqual(ids));

  it.each([
    ['SNR > 8', "no column 'SNR'. Did you mean 'snr'?"],
    ['channel == H1:SUS-A', 'A text stands in quotes: "H1:SUS-A"'],
    ['channel > 3', "The column 'channel' holds text"],
    ['snr == "9"', 'Compare numbers without quotes'],
    ['snr > "8"', 'take the quotes away'],
  ])('refuses %s', (condition, message) => expect(() => table.filter(condition)).toThrow(message));

  it('is needed by filterRows', async () => {
    const folder = scratch();
    await sf.write(join(folder, 'a.h5'), series('A', 1, [1]));
    const elements = [
      'data: { type: file, path: a.h5 }',
      'loud: { type: filterRows, where: A > 0 }',
      'out: { type: write, path: b.h5 }',
    ];
    await expect(ranSpec(elements, {}, folder)).rejects.toThrow('There is no table to filter');
  });

  it("is a stored result's own, for filterRows", async () => {
    const folder = scratch();
    await sf.write(join(folder, 'a.json'), series('A', 1, [1, 2, 2, 2, 3, 3]).apply(sf.histogram({ bins: 3 })));
    const elements = [
      'data: { type: file, path: a.json }',
      'full: { type: filterRows, where: value > 1 }',
      'out: { type: write, path: b.json }',
    ];
    await ranSpec(elements, {}, folder);
    const table = (await sf.read(join(folder, 'b.json'))) as sf.Table;
    expect(table.rows().map(({ value }) => value)).toEqual([3, 2]);
  });
});
