import { describe, expect, it } from 'vitest';
import { revive, snapshot } from '../../../src/core/state/state.js';
import {
  collect,
  defineSink,
  defineSource,
  type Frame,
  Pipeline,
  Ratio,
  SeriesBuffer,
  TimeSeries,
  z,
} from '../../../src/index.js';

describe.each([Float32Array, Int32Array, Int16Array])('samples of %o', (Type) => {
  it('are float64 to whoever reads, copies or saves them', () => {
    const buffer = () => new SeriesBuffer({ offset: 0, rate: 1, data: Type.of(1, 2, 3) });
    const wide = new SeriesBuffer({ offset: 0, rate: 1, data: [1, 2, 3] });
    expect(buffer()).toStrictEqual(wide);
    expect({ ...buffer() }).toStrictEqual({ ...wide });
    expect(revive(snapshot(buffer()))).toStrictEqual(wide);
    expect(structuredClone(new TimeSeries(Type.of(1, 2, 3), { rate: 1 })).data).toStrictEqual(wide.data);
  });

  it('leave the caller free to use the array again', () => {
    const values = Type.of(1, 2, 3);
    const series = new TimeSeries(values, { rate: 1 });
    values.fill(0);
    expect([...series.data]).toEqual([1, 2, 3]);
  });

  it('are one array, which a crop shares and a later stream sees', () => {
    const series = new TimeSeries(Type.of(1, 2, 3), { rate: 1 });
    series.crop(1, 3).data[0] = 0.1;
    expect([...series.data]).toEqual([1, 0.1, 3]);
    expect([...TimeSeries.fromBuffers(series.toBuffers()).data]).toEqual([1, 0.1, 3]);
  });
});

it("a source's frame is a map of float64 buffers with gaps, however it is read", async () => {
  const data = Float32Array.of(1, NaN, 3, 4);
  const channels = new Map([['a', [new SeriesBuffer({ offset: 0, rate: 4, data })]]]);
  const about = { summary: '', options: z.strictObject({}), example: {} };
  const frames = () => [{ start: Ratio.ZERO, end: Ratio.of(1), channels, records: [] }];
  const seen: Frame[] = [];
  const pipeline = new Pipeline();
  const stream = pipeline.from(defineSource({ type: 'one', ...about, open: () => ({ frames }) })());
  stream.to(defineSink({ type: 'keep', ...about, open: () => ({ write: (frame) => void seen.push(frame) }) })());
  const collected = stream.to(collect());
  await pipeline.run();

  const [{ channels: found }] = seen;
  const buffers = found.get('a')!;
  expect(buffers.map((one) => one.data ?? one.gap)).toEqual([
    Float64Array.of(1),
    'non-finite samples',
    Float64Array.of(3, 4),
  ]);
  const each: unknown[] = [];
  found.forEach((value, name) => each.push([name, value]));
  for (const entries of [[...found], [...found.entries()], [...new Map(found)], each])
    expect(entries).toEqual([['a', buffers]]);
  expect([[...found.values()], [...found.keys()], found.size, found instanceof Map]).toEqual([
    [buffers],
    ['a'],
    1,
    true,
  ]);
  expect([...collected.series().data]).toEqual([1, NaN, 3, 4]);
});
