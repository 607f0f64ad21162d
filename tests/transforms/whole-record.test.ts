import { describe, expect, it } from 'vitest';
import { Context } from '../../src/core/element/context.js';
import { createProcessor } from '../../src/core/element/define.js';
import { MAX_WINDOW } from '../../src/core/stream/sample-windows.js';
import { fft, FrequencySeries, Table, TimeSeries, TimeSeriesDict, wholeRecord } from '../../src/index.js';
import { streamed } from '../support/streams.js';

const ramp = new TimeSeries([0, 1, 2, 3, 4, NaN, 6, 7, 8, 9], { rate: 1, start: 100, name: 'a', unit: 'm' });
const lengths = (record: TimeSeries) => record.data.map(() => record.length);

describe('wholeRecord', () => {
  it('gives the function each unbroken stretch, with its time', () => {
    expect([...ramp.apply(wholeRecord(lengths)).data]).toEqual([5, 5, 5, 5, 5, NaN, 4, 4, 4, 4]);
    expect([...ramp.apply(wholeRecord((record) => record.times(100))).data]).toEqual([...ramp.data]);
  });

  it('gives it windows with margins, alike in memory and in a pipeline', async () => {
    const windowed = wholeRecord(lengths, { stride: 2, margin: 1 });
    expect([...ramp.apply(windowed).data]).toEqual([3, 3, 4, 4, 2, NaN, 3, 3, 3, 3]);
    expect((await streamed(ramp, [windowed], 3)).series().data).toEqual(ramp.apply(windowed).data);
  });

  it('keeps the input from a function that changes it', () => {
    expect(ramp.apply(wholeRecord(({ data }) => data.reverse())).data[0]).toBe(4);
    expect(ramp.data[0]).toBe(0);
  });

  it('takes other results, and adds up tables', () => {
    const means = wholeRecord((record) => Table.fromRows({ mean: 'm' }, [record.statistics()]), {
      emits: 'table',
      stride: 4,
    });
    expect(ramp.apply(means).column('mean')).toEqual([1.5, 4, 6.5, 8.5]);
    const last = wholeRecord(({ data }) => new FrequencySeries(data, { df: 1 }), { emits: 'spectrum', stride: 2 });
    expect([...ramp.apply(last).data]).toEqual([8, 9]);
  });

  it.each([
    [() => [1], /gave 1 values for 5 samples/],
    [() => 3, /set emits/],
    [(record: TimeSeries) => record.power(2), /unit: 'm2'/],
  ])('explains bad result %#', (compute, message) => expect(() => ramp.apply(wholeRecord(compute))).toThrow(message));

  it('refuses a record past its limit', () => {
    const [processor, part] = [
      createProcessor(wholeRecord(lengths)),
      new TimeSeries(new Float64Array(2 ** 22), { rate: 1 }).toFrame(),
    ];
    const [buffer] = part.channels.get('')!;
    const feed = () => {
      for (let at = 0; at <= MAX_WINDOW; at += buffer.length) {
        const next = buffer.at(at, buffer.data!);
        processor.push(
          { start: next.offset, end: next.end, channels: new Map([['', [next]]]), records: [] },
          new Context('f'),
        );
      }
    };
    expect(feed).toThrow(/at most 67108864 samples. Set stride/);
  });
});

describe('one result for a record', () => {
  it('is refused across a gap, for that channel alone', () => {
    expect(() => ramp.apply(fft())).toThrow(/gap ends at GPS 106/);
    const spectra = new TimeSeriesDict({ broken: ramp, whole: ramp.with(new Float64Array(10)) }).apply(fft());
    expect([[...spectra.keys()], [...spectra.skipped.keys()]]).toEqual([['whole'], ['broken']]);
  });

  it('needs one whole window', () => expect(() => ramp.apply(fft({ stride: 6 }))).toThrow(/No window of 6 s/));
});
