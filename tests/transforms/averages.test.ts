import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import * as sf from '../../src/index.js';
import { expectClose, noise, sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

const series = (data: ArrayLike<number>, more = {}) =>
  new sf.TimeSeries(data, { rate: 128, start: 1000, unit: 'm', ...more });
const [a, b] = [series(noise(8192, 'a')), series(noise(8192, 'b'))];

describe('the Rayleigh statistic', () => {
  it.each([0, 0.25, 0.75])('is about 1 for Gaussian noise at an overlap of %f, and small at a line', (overlap) => {
    const spectrum = a.add(series(sine(8192, 10, 128)).multiply(5)).apply(sf.rayleigh({ fftLength: 1, overlap }));
    expect(Math.abs(spectrum.crop(15, 60).statistics().mean - 1)).toBeLessThan(0.06);
    expect(spectrum.valueAt(10)).toBeLessThan(0.1);
  });

  it('names a flat channel, and says how much data it needs', async () => {
    const { journal } = await streamed(series(new Float64Array(512), { name: 'dead' }), [sf.rayleigh()]);
    expect(JSON.stringify([...journal.warnings])).toMatch(/dead is a flat channel/);
    expect(() => a.crop(1000, 1001).apply(sf.rayleigh())).toThrow(/needs 2 s.*has 1 s/);
  });
});

describe('the CSD matrix', () => {
  it('agrees with csd for mixed rates whose samples are out of step', () => {
    const tone = (rate: number, late: number) =>
      series(sine(16 * rate, 5, rate, 2 * Math.PI * 5 * late), { rate, start: 1000 + late });
    const dict = new sf.TimeSeriesDict({ slow: tone(32, 0), fast: tone(128, 1 / 256) });
    const matrix = dict.apply(sf.csdMatrix());
    expect(matrix.frequencies.at(-1)).toBe(16);
    expectClose(matrix.at('slow', 'fast').data, dict.apply(sf.csd({ reference: 'slow' })).get('fast')!.data, 1e-12);
    expect(matrix.at('fast', 'slow').angle().valueAt(5)).toBeCloseTo(0, 10);
  });

  it('leaves, in its Schur complement, the noise that the witnesses do not explain', () => {
    const own = series(noise(8192, 'own')).multiply(1e-22);
    const strain = a.add(b.multiply(3)).multiply(1e-21).add(own);
    const left = new sf.TimeSeriesDict({ strain, a, b })
      .apply(sf.csdMatrix({ fftLength: 0.25 }))
      .schur(['strain'])
      .at(0);
    expect(left.unit).toBe('m2 / Hz');
    expectClose(left.real().data, own.apply(sf.psd({ fftLength: 0.25, method: 'mean' })).data, 0.03);
  });

  it('uses the segments that all share, and leaves out a channel with none', async () => {
    const late = b.with(b.data.slice().fill(NaN, 0, 4096));
    const run = await streamed(new sf.TimeSeriesDict({ a, dead: b.multiply(NaN), late }), [sf.csdMatrix()]);
    const shared = new sf.TimeSeriesDict({ a, late }).crop(1032).apply(sf.csdMatrix());
    expect(run.value(sf.FrequencySeriesMatrix).each(({ data }) => data)).toEqual(shared.each(({ data }) => data));
    expect([...run.journal.skipped.keys()]).toEqual(['dead']);
  });

  it('refuses a matrix that is too large', () => {
    const many = new sf.TimeSeriesDict(
      Array.from({ length: 600 }, (_, index) => [`c${index}`, a.crop(1000, 1001)] as const),
    );
    expect(() => many.apply(sf.coherenceMatrix())).toThrow(/600 channels with 129 bins is too large/);
  });
});

describe('against a reference', () => {
  it('the correlation peaks at the delay, despite gaps and an offset', () => {
    const echo = a
      .with(a.data.slice().fill(NaN, 1000, 3000))
      .multiply(-1e-3)
      .add(1e3)
      .shift(0.25);
    const { peak } = new sf.TimeSeriesDict({ a, echo }).apply(sf.crossCorrelation({ reference: 'a' })).get('echo')!;
    expect(peak).toEqual({ lag: 0.25, value: expect.closeTo(-1, 1) });
  });

  it('the coherence spectrogram shows when a coupling is on, and a gap where there is one', () => {
    const coupled = series(tabulate(8192, (at) => (at === 100 ? NaN : (at < 4096 ? b : a).data[at])));
    const rows = new sf.TimeSeriesDict({ a, coupled })
      .apply(sf.coherenceSpectrogram({ reference: 'a', stride: 16, fftLength: 0.25 }))
      .get('coupled')!;
    const means = [0, 1, 2, 3].map((row) => rows.row(row).statistics().mean);
    const stride = new sf.TimeSeriesDict({ a, coupled }).crop(1016, 1032);
    const chance = stride.apply(sf.coherence({ reference: 'a', fftLength: 0.25, overlap: 0 })).get('coupled')!;
    expect(means).toEqual([NaN, chance.statistics().mean, expect.closeTo(1, 12), expect.closeTo(1, 12)]);
  });

  it.each([
    [sf.crossCorrelation({ reference: 'A' }), /Did you mean 'a'/],
    [sf.crossCorrelation({ reference: 'a' }), /channel late: .*misaligned/],
    [sf.coherenceSpectrogram({ reference: 'a', stride: 100 }), /No stride of 100 s/],
  ])('refuses mistake %#', (transform, message) => {
    expect(() => new sf.TimeSeriesDict({ a, late: series(b.data, { start: 1000.001 }) }).apply(transform)).toThrow(
      message,
    );
  });
});
