import { describe, expect, it } from 'vitest';
import { inject, shift, taper, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { expectClose } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

const START = 1126259446;
const series = (data: ArrayLike<number>, more = {}) =>
  new TimeSeries(data, { rate: 4, start: START, unit: 'm', name: 'a', ...more });
const zeros = series(new Float64Array(8));

describe('inject', () => {
  it("adds a signal at its own time, in the data's unit, across buffers", async () => {
    const signal = series([1000, NaN, 3000], { start: START + 0.75, unit: 'mm' });
    expect([...(await streamed(zeros, [inject({ signal, factor: 2 })])).series().data]).toEqual([
      0, 0, 0, 2, 0, 6, 0, 0,
    ]);
  });

  it('goes to the nearest sample of the chosen channels, and is cut at gaps and ends', () => {
    const dict = new TimeSeriesDict({ a: series([0, 0, NaN, 0]), b: series([0], { rate: 1 }) });
    const result = dict.apply(inject({ samples: [1, 2, 3, 4], time: '2015-09-14 09:50:29.3', into: 'a' }));
    expect([...result.values()].map(({ data }) => [...data])).toEqual([[0, 1, NaN, 3], [0]]);
  });

  it.each([
    [{ samples: [1], time: 5 }, /Nothing was injected: there is no data in GPS 5 to 5.25/],
    [{ samples: [1], time: START, into: 'b' }, /no channel matches/],
    [{ signal: series([1], { rate: 8 }) }, /signal at 8 Hz/],
    [{ signal: series([1], { unit: 'V' }) }, /units differ/],
    [{ signal: series([1]).shift(0.1) }, /misaligned by 0.4/],
    [{ samples: [1] }, /give the time/],
  ])('refuses mistake %#', (options, message) => expect(() => zeros.apply(inject(options))).toThrow(message));
});

it('taper without a duration reaches the second turning point', () => {
  const ramp = (at: number) => 0.5 - 0.5 * Math.cos((2 * Math.PI * at) / 5);
  const tapered = series([1, 2, 1, -1, 1, 1, 1, 1]).apply(taper({ side: 'left' }));
  expectClose(tapered.data, [0, 2 * ramp(1), ramp(2), -1, 1, 1, 1, 1], 1e-15);
});

it('shift moves a stream exactly', async () => {
  expect((await streamed(zeros, [shift({ delay: '-7 ms' })])).series().start.toString()).toBe('1126259445.993');
});
