import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { designAsd } from '../../src/sources/simulate/planted.js';
import type { Cause } from '../../src/sources/simulate/site/plan.js';
import { siteTruth } from '../../src/sources/simulate/site/truth.js';
import { simulated } from '../support/simulated.js';

const START = 1400000000;
// Before any loss of lock.
const DURATION = 192;

/** The strain with one cause, its witness, and the first look-alike. */
async function siteWith(kind: Cause, seed: number) {
  const { causes, innocent, plan } = siteTruth({ seed, planted: [kind], duration: DURATION });
  const names = [causes[0].channel!, innocent[kind]![0]];
  const channels = ['X1:STRAIN', ...names, ...causes[0].otherWitnesses];
  const data = await simulated({ scenario: 'site', seed, planted: kind, duration: DURATION, channels });
  const [strain, witness, alike, second] = channels.map((name) => data.get(name)!);
  return { causes, plan, strain, witness, alike, second };
}

const mean = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b) / values.length;

function correlation(a: ArrayLike<number>, b: ArrayLike<number>) {
  const [x, y] = [a, b].map((values) => ((middle) => Array.from(values, (value) => value - middle))(mean(values)));
  return x.reduce((sum, value, at) => sum + value * y[at], 0) / Math.hypot(...x) / Math.hypot(...y);
}

/** The means over each `step` seconds. */
function meansOf({ data, rate }: sf.TimeSeries, step: number) {
  const size = step * rate.toNumber();
  return Array.from({ length: Math.floor(data.length / size) }, (_, at) =>
    mean(data.subarray(at * size, (at + 1) * size)),
  );
}

/** The complex amplitude at a frequency, under a Hann window around a time. */
function amplitudeAt({ data, rate }: sf.TimeSeries, frequency: number, time: number, length: number) {
  const hertz = rate.toNumber();
  let re = 0;
  let im = 0;
  for (let at = Math.ceil((time - length / 2) * hertz); at < (time + length / 2) * hertz; at++) {
    const weighted = (data[at] * 4 * Math.cos((Math.PI * (at / hertz - time)) / length) ** 2) / (length * hertz);
    re += weighted * Math.cos((2 * Math.PI * frequency * at) / hertz);
    im -= weighted * Math.sin((2 * Math.PI * frequency * at) / hertz);
  }
  return { re, im, size: Math.hypot(re, im) };
}

it('leaves the samples of the usual scenario as they were released', async () => {
  const data = await simulated({ seed: 3, start: START + 18, duration: 26, auxChannels: 8 });
  const hash = createHash('sha256');
  // Back ends agree only to rounding, so single precision is what every machine shares.
  for (const [name, series] of data)
    hash.update(name).update(Float32Array.from(series.data.filter((_, at) => at % 97 === 0)));
  expect(hash.digest('hex')).toBe('8cac2caef7abddda99241bfe48df900b5da4e9d597cc7dd197b1f7463ebae305');
});

describe('the site', () => {
  it('has samples that depend only on the seed, the channel and the time', async () => {
    const start = Math.floor(siteTruth({ seed: 4 }).lockLosses[0].time) - 2;
    const whole = await simulated({ scenario: 'site', seed: 4, start, duration: 5 });
    const part = await simulated({
      scenario: 'site',
      seed: 4,
      start: start + 1.3,
      duration: 2,
      bufferDuration: 0.37,
      auxChannels: 40,
    });
    expect([whole.size, part.size]).toEqual([50, 42]);
    for (const [name, series] of part) {
      expect(
        Buffer.from(series.data.slice().buffer).equals(
          Buffer.from(whole.get(name)!.crop(series.start, series.end).data.slice().buffer),
        ),
        name,
      ).toBe(true);
    }
  });

  it('has only design noise with nothing planted', async () => {
    const data = await simulated({ scenario: 'site', planted: 'none', duration: 64, channels: 'X1:STRAIN' });
    const { frequencies, data: asd } = data.get('X1:STRAIN')!.apply(sf.asd({ fftLength: 1, method: 'mean' }));
    const { causes, innocent } = siteTruth({ planted: ['none'] });
    const ratios = [...frequencies.keys()]
      .filter((bin) => bin > 20 && bin < 1000)
      .map((bin) => asd[bin] / designAsd(bin));
    expect(mean(ratios)).toBeCloseTo(1, 1);
    expect(Math.max(...ratios)).toBeLessThan(1.3);
    expect([causes, Object.values(innocent).flat().length]).toEqual([[], 48]);
  });

  it('couples a band linearly', async () => {
    const { plan, strain, witness, second, alike } = await siteWith('coherence', 1);
    const { band, level } = plan.coherence;
    const found = new sf.TimeSeriesDict([strain, witness, second, alike]).apply(
      sf.coherence({ reference: 'X1:STRAIN', fftLength: 1, method: 'mean' }),
    );
    const [best, poorer, none] = [witness, second, alike].map(({ name }) =>
      mean(found.get(name)!.crop(band[0] + 3, band[1] - 3).data),
    );
    expect(best).toBeCloseTo(level ** 2 / (1 + level ** 2), 1);
    expect(poorer / best).toBeGreaterThan(0.4);
    expect(poorer / best).toBeLessThan(0.7);
    expect(none).toBeLessThan(0.01);
  });

  it.each(['amplitude', 'phase'])('modulates a line in %s', async (modulation) => {
    const seed = [0, 1, 2, 3, 4, 5].find((one) => siteTruth({ seed: one }).plan.sidebands.modulation === modulation)!;
    const { plan, strain, witness, alike } = await siteWith('sidebands', seed);
    const times = Array.from({ length: 400 }, (_, at) => 1 + at / 4);
    const found = times.map((time) => amplitudeAt(strain, plan.sidebands.carrier.frequency, time, 0.25));
    const parts = { amplitude: found.map(({ size }) => size), phase: found.map(({ re, im }) => Math.atan2(im, re)) };
    const angleOf = ({ data, rate }: sf.TimeSeries) => times.map((time) => data[time * rate.toNumber()]);
    for (const [name, values] of Object.entries(parts)) {
      expect(correlation(values, angleOf(witness)) > 0.9, name).toBe(name === modulation);
      expect(Math.abs(correlation(values, angleOf(alike)))).toBeLessThan(0.3);
    }
  });

  it('has a line whose frequency follows a slow channel', async () => {
    const { plan, strain, witness } = await siteWith('line', 3);
    const { frequency, swing } = plan.line;
    const { data, frequencies } = strain.apply(sf.spectrogram({ stride: 4, fftLength: 4 }));
    const near = [...frequencies.keys()].filter((bin) => Math.abs(frequencies[bin] - frequency) < 6);
    const track = meansOf(witness, 4).map((_, row) => {
      const powers = near.map((bin) => data[row * frequencies.length + bin] ** 2);
      return mean(powers.map((power, at) => power * frequencies[near[at]])) / mean(powers);
    });
    expect(Math.sign(swing) * correlation(track, meansOf(witness, 4))).toBeGreaterThan(0.95);
  });

  it('has arches at the fringe frequency of an optic', async () => {
    const { causes, plan, strain, witness } = await siteWith('scattering', 0);
    const { harmonic, amplitude } = plan.scattering;
    const rate = witness.rate.toNumber();
    const micrometres = (time: number) => witness.data[time * rate] / causes[0].scale!;
    const fringeAt = (time: number) =>
      (2 * harmonic * Math.abs(micrometres(time + 1 / 16) - micrometres(time - 1 / 16)) * 8) / 1.064;
    const tops = Array.from({ length: 16 * (DURATION - 2) }, (_, at) => 1 + at / 16).filter(
      // Higher tops would bring the mains into the comparison.
      (time) => fringeAt(time) < 33 && fringeAt(time) > Math.max(25, fringeAt(time - 1 / 16), fringeAt(time + 1 / 16)),
    );
    const sizeAt = (shift: number) =>
      mean(tops.map((time) => amplitudeAt(strain, fringeAt(time) + shift, time, 0.5).size));
    expect(tops.length).toBeGreaterThan(5);
    expect(sizeAt(0) / amplitude).toBeCloseTo(1, 1);
    expect(sizeAt(8) / sizeAt(0)).toBeLessThan(0.25);
  });

  it('has glitches of the stated SNR, of which a witness sees most of one family', async () => {
    const { causes, plan, strain, witness } = await siteWith('glitches', 2);
    const [inStrain, inWitness] = [strain, witness].map((series) =>
      series
        .crop(START, START + 100)
        .apply(sf.triggers({ snr: 6.5, clusterWindow: 0.1 }))
        .rows(),
    );
    const near = (rows: sf.Trigger[], time: number) => rows.find((row) => Math.abs(row.time - time) < 0.03);
    const [witnessed, unexplained] = causes.map(({ glitches }) =>
      glitches!.filter(({ time }) => time > START + 3 && time < START + 97),
    );
    const all = [...witnessed, ...unexplained];
    expect(all.length).toBeGreaterThan(8);
    // A Q-tile's energy counts from its row's median, which is ln 2 of the mean.
    expect(Math.sqrt(Math.LN2) * mean(all.map(({ time, snr }) => (near(inStrain, time)?.snr ?? 0) / snr))).toBeCloseTo(
      1,
      1,
    );
    expect(witnessed.map(({ time }) => !!near(inWitness, time - plan.glitches.lead))).toEqual(
      witnessed.map(({ isSeen }) => isSeen),
    );
    expect(unexplained.filter(({ time }) => near(inWitness, time))).toEqual([]);
  });

  it('has a band whose level follows a slow channel', async () => {
    const { plan, strain, witness } = await siteWith('trend', 5);
    const { band, slope } = plan.trend;
    const { data, frequencies } = strain.apply(sf.spectrogram({ stride: 4, fftLength: 1, method: 'mean' }));
    const levels = meansOf(witness, 4).map((_, row) =>
      Math.log(mean(data.subarray(row * frequencies.length).subarray(...band))),
    );
    expect(Math.sign(slope) * correlation(levels, meansOf(witness, 4))).toBeGreaterThan(0.9);
  });

  it('loses lock, in the strain and the state', async () => {
    const [{ time, unlocked, relocked, settled }] = siteTruth().lockLosses;
    const channels = ['X1:STRAIN', 'X1:GRD-LOCK_STATE_N'];
    const data = await simulated({
      scenario: 'site',
      planted: 'none',
      start: Math.floor(time) - 4,
      duration: 80,
      channels,
    });
    const [strain, state] = channels.map((name) => data.get(name)!);
    const roughness = (from: number) =>
      Math.hypot(
        ...strain
          .crop(Math.ceil(from * 64) / 64, Math.ceil(from * 64) / 64 + 0.5)
          .data.map((value, at, all) => value - all[Math.max(at - 1, 0)]),
      );
    expect(
      [unlocked - 1 / 16, unlocked, relocked - 1 / 16, relocked].map((at) => state.crop(at).data[0] === 600),
    ).toEqual([true, false, false, true]);
    expect(roughness(time) / roughness(time - 2)).toBeGreaterThan(100);
    expect(roughness(relocked) / roughness(time - 2)).toBeGreaterThan(1.05);
    expect(roughness(settled) / roughness(time - 2)).toBeCloseTo(1, 1);
  });

  it('tells the truth in the summary, and warns of options that it does not use', async () => {
    const pipeline = new sf.Pipeline();
    pipeline.from(sf.simulate({ scenario: 'site', duration: 1, chirp: false })).to(sf.collect());
    const { findings, warnings } = await pipeline.run();
    for (const { channel } of siteTruth().causes)
      expect([...findings.values()].join()).toContain(channel ?? 'no channel');
    expect([...warnings.keys()].join()).toMatch(/chirp has no effect on a site/);
    await expect(simulated({ scenario: 'site', rate: 1024 })).rejects.toThrow(/2048 or more/);
  });
});
