import { describe, expect, it } from 'vitest';
import { finiteValues, median, quantiles } from '../../src/dsp/statistics.js';
import {
  coupling,
  CouplingResult,
  estimateCoupling,
  spectrogram,
  TimeSeries,
  TimeSeriesDict,
} from '../../src/index.js';
import { loadResult, saveResult } from '../../src/series/result.js';
import { UpperTail } from '../../src/transforms/coupling/thresholds.js';
import { expectClose, noise, sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

const COUNT = 256 * 64;

/** A witness of ASD `loudness`, which reaches `strain` by 3e-21, `deaf` not at all, and a slow channel by its tone. */
function recording(loudness: number, start: number) {
  const witness = noise(COUNT, `w${start}`).map((value) => loudness * value);
  const strain = noise(COUNT, `s${start}`).map((value, at) => 1e-20 * value + 3e-21 * witness[at]);
  return new TimeSeriesDict([
    new TimeSeries(witness, { name: 'mic', unit: 'Pa', rate: 256, start }),
    new TimeSeries(strain, { name: 'strain', unit: 'm', rate: 256, start }),
    new TimeSeries(noise(COUNT / 4, `d${start}`), { name: 'deaf', rate: 64, start }),
    new TimeSeries(new Float64Array(COUNT), { name: 'flat', rate: 256, start }),
  ]);
}

const [background, injection] = [recording(1, 0), recording(100, 64)];
const spans = { background: [0, 64], injection: [64, 128] } as const;

describe('coupling', () => {
  const results = estimateCoupling(injection, background, { fftLength: 1 });

  it('measures a planted coupling, with its unit', () => {
    const { coupling, upperLimit } = results.get('strain')!;
    expect(median(coupling.data) / 3e-21).toBeCloseTo(1, 2);
    expect(coupling.unit).toBe('m / Pa');
    expect(finiteValues(upperLimit.data)).toHaveLength(0);
    expect(median(results.get('strain')!.projection().data) / (3e-21 * Math.sqrt(2 / 256))).toBeCloseTo(1, 1);
  });

  it('gives an upper limit for a target that is not excited, up to its own Nyquist frequency', () => {
    const { coupling, upperLimit } = results.get('deaf')!;
    expect(finiteValues(coupling.data)).toHaveLength(0);
    expect(upperLimit.frequencies.at(-1)).toBe(32);
    // (4 − 1) times a PSD of 2/64, over the witness's gain of 9999 times 2/256.
    expect(median(upperLimit.data) / Math.sqrt((3 * 4) / 9999)).toBeCloseTo(1, 1);
  });

  it('gives the same from a stream, and lists the flat channel', async () => {
    const collected = await streamed(background.append(injection), [coupling({ ...spans, fftLength: 1 })], 5);
    expect(collected.value(CouplingResult, 'strain')).toEqual(results.get('strain'));
    expect(collected.journal.skipped.get('flat')?.text).toBe('flat channel');
  });

  it('measures only where the witness is excited, and within frange', () => {
    const tones = sine(COUNT, 20, 256).map((value, at) => 50 * (value + Math.sin((2 * Math.PI * 90 * at) / 256)));
    const add = (name: string, gain: number) =>
      background.get(name)!.with(background.get(name)!.data.map((value, at) => value + gain * tones[at]));
    const loud = new TimeSeriesDict([add('strain', 2e-21), add('mic', 1)]);
    const { coupling } = estimateCoupling(loud, background, { witness: 'mic', fftLength: 1, frange: [0, 20] }).get(
      'strain',
    )!;
    expect([...coupling.frequencies].filter((_, bin) => coupling.data[bin] > 0)).toEqual([19, 20]);
    expect(coupling.data[20] / 2e-21).toBeCloseTo(1, 1);
  });

  it('sets the sigma threshold from the fewer averages', () => {
    const options = { fftLength: 2, overlap: 1, thresholdTarget: { sigma: 3 } };
    const { target } = estimateCoupling(injection.crop(64, 90), background, options).get('strain')!;
    expectClose(
      target.threshold,
      target.background.map((power) => power * (1 + 3 / Math.sqrt(25))),
      1e-14,
    );
  });

  it("sets the percentile threshold from the background's periodograms", () => {
    const options = { fftLength: 1, thresholdTarget: { percentile: 90, factor: 2 } };
    const { target } = estimateCoupling(injection, background, options).get('deaf')!;
    const rows = background.get('deaf')!.apply(spectrogram({ stride: 1, overlap: 0 }));
    const inBin = (bin: number) => rows.data.filter((_, at) => at % 33 === bin);
    expectClose(
      target.threshold,
      rows.frequencies.map((_, bin) => 2 * quantiles(inBin(bin), [0.9])[0]),
      1e-12,
    );
  });

  it.each([0, 50, 99.7, 100])('finds percentile %s exactly from the upper tail', (percentile) => {
    const values = noise(500).map(Math.abs);
    const tail = new UpperTail(1, percentile, 600);
    for (const value of values) tail.add(Float64Array.of(value));
    expect(tail.values()[0]).toBeCloseTo(quantiles(values, [percentile / 100])[0], 12);
  });

  it('saves and loads', () => {
    expect(loadResult(saveResult(results.get('deaf')!))).toEqual(results.get('deaf'));
  });

  it('names what is wrong', () => {
    const all = background.append(injection);
    expect(() => all.apply(coupling({ ...spans, witness: 'mike' }))).toThrow("Did you mean 'mic'");
    expect(() => all.apply(coupling({ ...spans, injection: [200, 300] }))).toThrow(/injection.*no whole segment/);
    expect(() => all.apply(coupling({ ...spans, witness: 'flat' }))).toThrow('flat channel');
    expect(() => coupling({ ...spans, injection: [60, 100] })).toThrow('overlaps the injection');
    expect(() => coupling({ ...spans, thresholdTarget: 'high' as never })).toThrow('ratio of powers');
  });
});
