import { lastValueFrom, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { mean } from '../../../src/dsp/arrays.js';
import { alert, bruco, BrucoResult, collect, Pipeline, Ratio, TimeSeries } from '../../../src/index.js';
import { fromSeries } from '../../../src/sources/memory.js';
import { sine } from '../../support/numbers.js';
import { scenery } from '../../support/witnessed.js';
import { exactMultipleCoherence } from './exact.js';

const options = { target: 'y', fftLength: 1 };
const scan = bruco(options);
const timesOf = (spans: Iterable<{ start: unknown; end: unknown }>) =>
  [...spans].map(({ start, end }) => [Number(start), Number(end)]);

describe('loud times', () => {
  const { white, band, during, mix, dict } = scenery(300);
  const [a, b] = [white('a'), white('b')];
  const steady = mix([1, white('y')], [1, band(a, 10, 20)]);

  it.each([
    ['at the very start', 0, 4, 0, 64],
    ['over the first third, in one band', 0, 100, 35, 50],
    ['over a third in the middle, in one band', 120, 220, 35, 50],
    ['at the very end', 299, 300, 0, 64],
  ])('are left out %s, and listed with their witness', (_, start, end, low, high) => {
    const burst = during(band(white('burst'), low, high), start, end);
    const result = dict({ y: mix([1, steady], [100, burst]), a, b: mix([1, b], [100, burst]) }, 4).apply(scan);
    expect(result.findings).toMatchObject([{ channel: 'a', witnesses: [] }]);
    expect(mean(result.coherence('a', { asd: false }).crop(12, 19).data)).toBeCloseTo(0.5, 1);
    expect(result.loudTimes).toMatchObject([{ witnesses: [{ channel: 'b' }] }]);
    const [[from, to]] = timesOf(result.loudTimes);
    expect(Math.max(Math.abs(from - start), Math.abs(to - end))).toBeLessThanOrEqual(1);
    expect(result.spans.duration.toNumber()).toBe(300 - (to - from));
    // White noise of variance 1 at 128 Hz has a PSD of 1/64.
    expect(mean(result.target.crop(36, 49).data) * 64).toBeCloseTo(1, 1);
  });

  describe('at the start, which only the last FFT segments show to be unusual', () => {
    // The 41 FFT segments that the burst touches fall under 45% of all just before the 96th.
    const y = mix([1, steady], [100, during(white('burst'), 0, 20.5)]);
    const until = (end: number) => dict({ y, a }).crop(0, end);

    it.each([48.5, 49, 49.5])('are left out of a record that ends at %s s', (end) => {
      const result = until(end).apply(scan);
      expect(result.findings).toMatchObject([{ channel: 'a' }]);
      expect(timesOf(result.spans)).toEqual([[21, end]]);
    });

    it.each([48.5, 49])('give an error if a stream that ends at %s s cannot be read again', async (end) => {
      const buffers = [...until(end)].map(([name, series]) => [name, series.toBuffers()] as const);
      const frame = { start: Ratio.ZERO, end: Ratio.from(end), channels: new Map(buffers), records: [] };
      await expect(lastValueFrom(of(frame).pipe(scan))).rejects.toThrow(/Nearly all of y is left out.*from files/);
    });
  });

  it('include a burst at one frequency', () => {
    const burst = during(sine(300 * 128, 40.7, 128), 100, 104);
    const { findings, loudTimes } = dict({ y: mix([1, steady], [30, burst]), a, b: mix([1, b], [30, burst]) }).apply(
      scan,
    );
    expect(findings).toMatchObject([{ channel: 'a' }]);
    expect(timesOf(loudTimes)).toEqual([[99.5, 104.5]]);
    expect(loudTimes[0].witnesses).toMatchObject([{ channel: 'b' }]);
  });

  it.each([
    [0, 100],
    [50, 250],
  ])('include a target that is zero from %s to %s s', (start, end) => {
    const result = dict({ y: steady.slice().fill(0, start * 128, end * 128), a }).apply(scan);
    expect(timesOf(result.loudTimes)).toEqual([[start, end]]);
    expect(result.summary().join()).toContain('the target was constant');
    expect(mean(result.coherence('a', { asd: false }).crop(12, 19).data)).toBeCloseTo(0.5, 1);
  });

  it('are the usual state if they last most of the time, and the summary says so', () => {
    const loss = during(white('loss'), 90, 300);
    const [first] = dict({ y: mix([1, steady], [100, loss]) }, 1)
      .apply(scan)
      .summary();
    expect(first).toMatch(/^The target has two states: for 30% of the time .* scan only the quiet time/);
  });

  it('are none in steady noise, be it white, steep or resonant, short or long', () => {
    const spoilt = Array.from({ length: 200 }, (_, seed) => {
      const own = scenery([8, 30, 120, 400][seed % 4], 64);
      let [slow, slower] = [0, 0];
      const noise = own.white(`y${seed}`);
      const steep = () => noise.map((value) => (slower = 0.9 * slower + (slow = 0.9 * slow + value)));
      const resonant = () => own.mix([1, noise], [seed / 4, own.band(own.white(seed), 20, 20.3)]);
      const y = [() => noise, steep, resonant][seed % 3]();
      return own.dict({ y }, 1, `${seed}`).apply(scan).loudTimes.length > 0;
    });
    expect(spoilt.filter(Boolean).length).toBeLessThanOrEqual(2);
  });

  it('are saved, with the spans, the curves and the excluded channels', () => {
    const y = mix([1, steady], [100, during(b, 50, 52)]);
    const result = dict({ y, a, b }, 2).apply(bruco({ ...options, exclude: 'plain1' }));
    const again = BrucoResult.fromTree(result.toTree());
    expect(again.excluded).toEqual(['plain1']);
    expect(again.loudTimes).toEqual(result.loudTimes);
    expect(timesOf(again.spans)).toEqual(timesOf(result.spans));
    expect(again.coherence('plain0').data).toEqual(result.coherence('plain0').data);
    expect(again.summary()).toEqual(result.summary());
  });
});

describe('many witnesses', () => {
  const { white, band, mix, dict } = scenery(120);

  it.each([undefined, 8])('each keep their coherence, with curveBins: %s', (curveBins) => {
    const hum = sine(120 * 128, 50, 128);
    const mains = Array.from({ length: 30 }, (_, at) => [`mains${at}`, mix([5, hum], [1, white(at)])] as const);
    const data = dict({ y: mix([5, hum], [1, white('y')]), ...Object.fromEntries(mains) });
    const result = data.apply(bruco({ ...options, curveBins }));
    for (const [name] of mains) expect(result.coherence(name, { asd: false }).valueAt(50)).toBeGreaterThan(0.98);
    expect(result.ranked(30).every(({ coherence }) => coherence > 0.98)).toBe(true);
    expect(result.findings).toHaveLength(1);
    expect(result.findings[0].witnesses).toHaveLength(29);
  });

  it('explain together what least squares does', () => {
    const [a, b, c] = ['a', 'b', 'c'].map(white);
    const y = mix([1, white('y')], [1, band(a, 5, 30)], [1, band(b, 20, 40)], [1, band(c, 25, 60)]);
    const data = dict({ y, a, b, c, both: mix([1, a], [1, b], [0.5, white('both')]) }, 3);
    const result = data.apply(scan);
    const exact = exactMultipleCoherence(data, result);
    expect(Math.max(...exact.map(({ witnesses }) => witnesses))).toBe(4);
    for (const { bin, value } of exact) expect(result.data.multipleCoherence[bin]).toBeCloseTo(value, 9);
  });
});

describe('a sliding scan', () => {
  const { white, band, during, mix, dict } = scenery(240);
  const sliding = bruco({ ...options, averaging: 'sliding', averagingTime: 40, outputStride: 10 });
  const a = white('a');

  it('gives its own window, and the couplings that came and went', () => {
    const result = dict({ y: mix([1, white('y')], [3, during(band(a, 10, 30), 0, 120)]), a }, 3).apply(sliding);
    expect(result.findings).toEqual([]);
    expect(Math.abs(result.data.start.toNumber() - 200)).toBeLessThanOrEqual(1);
    const [gone] = result.data.episodes;
    expect(result.data.episodes).toMatchObject([{ channel: 'a', isCurrent: false }]);
    expect(gone.coherence).toBeGreaterThan(0.88);
    expect(Math.max(gone.start.toNumber(), Math.abs(gone.end.toNumber() - 120))).toBeLessThanOrEqual(20);
    expect(result.summary()[0]).toMatch(/^Gone: .*: a, coherence up to 0\.9/);
  });

  it('leaves out a loud start', () => {
    const y = mix([1, white('y')], [1, band(a, 10, 30)], [1000, during(white('loud'), 0, 3)]);
    const early = dict({ y: y.subarray(0, 30 * 128), a: a.subarray(0, 30 * 128) }).apply(sliding);
    expect(early.findings).toMatchObject([{ channel: 'a' }]);
    expect(early.spans.extent!.start.toNumber()).toBeGreaterThan(3);
  });

  it('raises its threshold as its average drains, and no alert', async () => {
    const data = dict({}, 20);
    const y = white('y').map((value, at) => (at < 100 * 128 ? value : NaN));
    data.set('y', new TimeSeries(y, { name: 'y', rate: 128 }));
    const pipeline = new Pipeline();
    const scans = pipeline.from(fromSeries(data)).pipe(bruco({ ...sliding.options, outputStride: 1 }));
    const [results, alerts] = [scans.to(collect()), scans.pipe(alert({ above: 0.5 })).to(collect())];
    await pipeline.run();
    const thinnest = results.records.map(({ value }) => value as BrucoResult).findLast(({ channels }) => channels[0])!;
    expect(thinnest.ranked(1)[0].coherence).toBeGreaterThan(0.9);
    expect(thinnest.threshold).toBeGreaterThan(thinnest.ranked(1)[0].coherence);
    expect(alerts.records.flatMap(({ value }) => (value as { rows(): unknown[] }).rows())).toEqual([]);
  });
});
