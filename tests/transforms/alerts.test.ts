import { describe, expect, it } from 'vitest';
import { alert, asd, bruco, coherence, fromSeries, Pipeline, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { running, spy } from '../support/live.js';
import { noise } from '../support/numbers.js';

const seriesOf = (values: ArrayLike<number>, name = 'A', rate = 1) => new TimeSeries(values, { name, rate });
const changes = (values: number[], options: object) =>
  seriesOf(values)
    .apply(alert(options))
    .rows()
    .map(({ time, state }) => `${time} ${state}`);

describe('alert', () => {
  it('waits out the hold, which a dip or a gap restarts', () => {
    expect(changes([6, 6, 0, 6, 6, NaN, 6, 6, 6, NaN, 6, 0], { above: 5, hold: 2 })).toEqual([
      '8 raised',
      '11 cleared',
    ]);
  });

  it('clears only past the hysteresis, on either side', () => {
    expect(changes([5, 6, 4.5, 6, 4, -1, 0.5, 1], { above: 5, below: 0, hysteresis: 1 })).toEqual([
      '1 raised',
      '4 cleared',
      '5 raised',
      '7 cleared',
    ]);
  });

  it('goes to the log', async () => {
    const pipeline = new Pipeline();
    pipeline
      .from(fromSeries(seriesOf([200, 90])))
      .pipe(alert({ below: 100, message: 'Low range' }))
      .to(spy().sink);
    const run = running(pipeline);
    await run.done;
    expect(run.log).toEqual(['Low range: A is below 100: 90 (GPS 1)']);
  });

  const count = 64 * 240;
  const [old, fresh, own] = ['old', 'new', 'own'].map((seed) => noise(count, seed));
  const target = own.map(
    (value, at) => 0.3 * value + old[at] + (at >= count / 3 && at < count * 0.7 ? 1.3 * fresh[at] : 0),
  );
  const data = new TimeSeriesDict(
    Object.entries({
      T: target,
      OLD: old.map((value, at) => target[at] + 0.1 * value),
      NEW: fresh,
      NONE: noise(count),
    }).map(([name, values]) => seriesOf(values, name, 64)),
  );
  const sliding = { fftLength: 1, outputStride: 16, averaging: 'sliding', averagingTime: 32 } as const;

  it.each([bruco({ target: 'T', ...sliding }), coherence({ reference: 'T', ...sliding })])(
    'tells of a newly coherent channel, and not of one that always was (%#)',
    (scan) => {
      const rows = data.apply(scan, alert({ newlyCoherent: 0.5, frange: [5, 20] })).rows();
      expect(rows.map(({ channel, state }) => `${channel} ${state}`)).toEqual(['NEW raised', 'NEW cleared']);
      expect(rows[0].time).toBeGreaterThan(80);
      expect(rows[0].time).toBeLessThanOrEqual(112);
    },
  );

  it('is not fooled by the chance coherence of few averages', () => {
    const unrelated = new TimeSeriesDict([data.get('T')!, data.get('NONE')!]);
    const scan = coherence({ reference: 'T', fftLength: 1, outputStride: 3, averaging: 'sliding', averagingTime: 3 });
    expect(unrelated.apply(scan, alert({ above: 0.6, frange: [5, 8] })).length).toBe(0);
    expect(unrelated.apply(scan, alert({ newlyCoherent: 0.6, frange: [5, 8] })).length).toBe(0);
  });

  it('refuses what cannot work', () => {
    expect(() => alert({})).toThrow(/Give a threshold/);
    expect(() => alert({ above: 1, below: 2 })).toThrow(/could never clear/);
    expect(() => data.apply(alert({ newlyCoherent: 0.5 }))).toThrow(/input is a time series/);
    expect(() => data.apply(asd({ fftLength: 1 }), alert({ newlyCoherent: 0.5 }))).toThrow(/needs coherences/);
  });
});
