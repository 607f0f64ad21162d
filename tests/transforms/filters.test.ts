import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { designNotch } from '../../src/dsp/design.js';
import * as sf from '../../src/index.js';
import { expectClose, noise, peak, sine } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { streamed } from '../support/streams.js';

const series = (data: ArrayLike<number>, rate = 1024, start: number | string = 0) =>
  new sf.TimeSeries(data, { rate, start, name: 'a', unit: 'm' });
const withGap = (data: Float64Array, from: number, to: number) => data.slice().fill(NaN, from, to);
const variance = (data: Float64Array) => data.reduce((sum, value) => sum + value * value, 0) / data.length;

describe('recursive filters', () => {
  it("the notch is GWpy's", () => {
    const expected = [0.999230363362916, -1.99000268232137, 0.999230363362916, -1.99000268232137, 0.998460726725832];
    expectClose(designNotch(60, 4096), expected, 1e-9);
  });

  it('a notch with a q is 3 dB down at half its width from the line', () => {
    const gainAt = (frequency: number) =>
      peak(
        series(sine(16384, frequency, 1024))
          .apply(sf.notch({ frequency: 60, q: 30, zeroPhase: false }))
          .crop(12).data,
      );
    expect(gainAt(60)).toBeLessThan(1e-9);
    expect(gainAt(61) * gainAt(59)).toBeCloseTo(0.5, 2);
  });

  it.each([true, false])(
    'a gap in data with a large offset makes no spike in a high-pass (zeroPhase %s)',
    (zeroPhase) => {
      const data = withGap(
        noise(20480).map((value) => value + 1e6),
        9000,
        9003,
      );
      const output = series(data).apply(sf.highpass({ cutoff: 10, zeroPhase }));
      expect(output.gaps).toHaveLength(1);
      expect(output.data.filter(Number.isNaN)).toHaveLength(3);
      expect(peak(output.data.filter(Number.isFinite))).toBeLessThan(6);
    },
  );

  it('a low-pass near Nyquist gets a stop edge that fits', () => {
    const output = series(sine(8192, 20, 1024)).apply(sf.lowpass({ cutoff: 450 }));
    expect(peak(output.crop(2, 6).data)).toBeGreaterThan(10 ** (-4 / 20));
  });

  it('a stretch too short to filter is reported as unanalysed', async () => {
    const data = withGap(withGap(noise(4096), 1000, 1100), 1105, 1200);
    const gaps = (await streamed(series(data), [sf.lowpass({ cutoff: 50 })])).series().gaps;
    expect(gaps.map(({ reason }) => reason)).toContain('unanalysed: the stretch is too short');
  });

  it('the output lags by no more than the stated latency', async () => {
    const filter = sf.bandpass({ low: 30, high: 300 });
    const latency = filter.declaration.latency!(filter.options);
    const pipeline = new sf.Pipeline();
    const sink = pipeline
      .from(sf.signal({ duration: 60 }))
      .pipe(filter)
      .to(sf.collect());
    let worst = 0;
    await pipeline.run({
      onProgress: (position) => (worst = Math.max(worst, position.toNumber() - sink.durationCollected)),
    });
    expect(worst).toBeGreaterThan(latency / 2);
    expect(worst).toBeLessThanOrEqual(latency * 1.02);
  });

  it('zpk then an ASD, and an ASD then zpk, both match the analytic response', () => {
    const filter = sf.zpk({ zeros: [2], poles: ['3+20j', '3-20j'], gain: 50, analog: true, unit: 'Hz' });
    const response = (f: number) =>
      (50 * Math.hypot(f, 2)) / (2 * Math.PI * Math.hypot(f + 20, 3) * Math.hypot(f - 20, 3));
    const [input, asd] = [series(noise(4096 * 128), 4096), sf.asd({ fftLength: 8, method: 'mean' })];
    const plain = input.apply(asd).crop(1, 100);
    for (const [output, tolerance] of [
      [input.apply(filter, asd), 0.03],
      [input.apply(asd, filter), 1e-12],
    ] as const) {
      const ratios = output
        .crop(1, 100)
        .data.map((value, bin) => value / plain.data[bin] / response(plain.frequencies[bin]) - 1);
      expect(peak(ratios)).toBeLessThan(tolerance);
    }
  });

  it('refuses what is unstable, or not real', () => {
    const input = series(noise(512));
    expect(() => input.apply(sf.zpk({ poles: [5], analog: true, unit: 'rad/s' }))).toThrow(/unstable/);
    expect(() => input.apply(sf.zpk({ poles: ['1+5j'], analog: true, unit: 'Hz' }))).toThrow(/conjugate/);
    expect(() => sf.zpk({ poles: [5], analog: true })).toThrow(/need a unit/);
  });
});

describe('fir', () => {
  it('has its taps as its impulse response, or their autocorrelation', () => {
    const impulse = series([0, 0, 0, 1, 0, 0, 0]);
    expect([...impulse.apply(sf.fir({ taps: [1, 2, 3], zeroPhase: false })).data]).toEqual([0, 0, 0, 1, 2, 3, 0]);
    expect([...impulse.apply(sf.fir({ taps: [1, 2, 3] })).data]).toEqual([0, 3, 8, 14, 8, 3, 0]);
  });
});

describe('resample', () => {
  it.each([50, 256, 1000, 3000])('keeps a sine, to %d Hz', (rate) => {
    const output = series(sine(8192, 5, 1024)).apply(sf.resample({ rate }));
    expect(output.length).toBe(8 * rate);
    expectClose(output.crop(1, 7).data, sine(6 * rate, 5, rate), 5e-3);
  });

  it('puts two parts of a file on one grid, so that they join', () => {
    const whole = series(sine(8192, 3, 1024), 1024, 1126259446);
    const [first, second] = [whole.crop(undefined, '1126259449.3'), whole.crop('1126259449.3')].map((part) =>
      part.apply(sf.resample({ rate: 50 })),
    );
    const joined = first.append(second);
    expect(joined.length).toBe(400);
    expectClose(joined.crop(1126259450, 1126259453).data, sine(150, 3, 50), 5e-3);
  });
});

describe('whiten', () => {
  const coloured = series(noise(1024 * 96)).apply(
    sf.zpk({ zeros: [100], poles: [2], gain: 1e-21, analog: true, unit: 'Hz' }),
  );

  it.each([true, false])('gives white noise of variance 1 (zeroPhase %s)', (zeroPhase) => {
    const white = coloured.apply(sf.whiten({ zeroPhase, stride: 1 })).crop(40, 90);
    expect(Math.abs(variance(white.data) - 1)).toBeLessThan(0.1);
    const levels = white.apply(sf.asd({ fftLength: 0.125, method: 'mean' })).crop(16, 500).data;
    expect(peak(levels.map((level) => level * Math.sqrt(512) - 1))).toBeLessThan(0.15);
    expect([white.unit, white.quantity]).toEqual(['', 'whitened']);
  });

  it('barely moves after one loud glitch', () => {
    const data = coloured.data.slice();
    data[1024 * 50] += 1e-14;
    const [clean, after] = [coloured, series(data)].map((input) => input.apply(sf.whiten()).crop(56, 90).data);
    expect(Math.abs(variance(after) / variance(clean) - 1)).toBeLessThan(0.1);
  });

  it('with minimum phase, answers an impulse at once and not before', () => {
    const asd = coloured.apply(sf.asd());
    const impulse = new Float64Array(8192);
    impulse[5000] = 1;
    const { data } = series(impulse).apply(sf.whiten({ asd, zeroPhase: false }));
    expect(peak(data.subarray(0, 5000))).toBeLessThan(1e-12 * peak(data));
    expect(variance(data.subarray(5000, 5016)) * 16).toBeGreaterThan(0.9 * variance(data) * data.length);
  });

  it('names a flat channel and a zero bin, and goes on', async () => {
    const dict = new sf.TimeSeriesDict({ a: coloured.crop(0, 20), dead: series(new Float64Array(20480).fill(7)) });
    const running = await streamed(dict, [sf.whiten()]);
    expect(running.series('dead').gaps.map(({ reason }) => reason)).toEqual(['flat channel']);
    expect(running.series('a').gaps).toEqual([]);

    const asd = coloured.apply(sf.asd());
    const given = await streamed(coloured.crop(0, 20), [sf.whiten({ asd: asd.with(asd.data.with(100, 0)) })]);
    expect([...given.journal.warnings.keys()].join()).toMatch(/flat channel/);
    expect(peak(given.series().crop(2, 18).data)).toBeLessThan(6);
  });

  it('reads its spectrum from a file', async () => {
    const path = join(scratch(), 'asd.h5');
    const pipeline = new sf.Pipeline();
    pipeline.from(sf.fromSeries(coloured)).pipe(sf.asd()).to(sf.write({ path }));
    await pipeline.run();
    const fromFile = (await streamed(coloured, [sf.whiten({ asd: path })])).series();
    expect(fromFile.data).toEqual(coloured.apply(sf.whiten({ asd: coloured.apply(sf.asd()) })).data);
  });
});

it.each([
  ['lowpass', sf.lowpass({ cutoff: 40, flat: true }), [1, 17, 33, 40], [60]],
  ['highpass', sf.highpass({ cutoff: 30, flat: true }), [30, 41, 400], [20]],
  ['bandpass', sf.bandpass({ low: 3, high: 300, flat: true }), [3, 5, 60, 300], [2, 450]],
])('a flat %s keeps its pass band to 0.5%, and loses 60 dB in its stop band', (_, filter, passed, stopped) => {
  const gainAt = (frequency: number) =>
    Math.sqrt(
      2 *
        variance(
          series(sine(65536, frequency, 1024))
            .apply(filter)
            .crop(28, 36).data,
        ),
    );
  expectClose(
    passed.map(gainAt),
    passed.map(() => 1),
    0.005,
  );
  expect(peak(stopped.map(gainAt))).toBeLessThan(1e-3);
});
