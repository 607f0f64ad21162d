import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { geometricSpace } from '../../../src/dsp/arrays.js';
import { gaussLegendre, trapezoid } from '../../../src/dsp/quadrature.js';
import {
  asd,
  burstRange,
  burstRangeSpectrum,
  FrequencySeries,
  inspiralRange,
  inspiralRangeSpectrum,
  psd,
  range,
  rangeSpectrogram,
  read,
  sensemonRange,
  sensemonRangeSpectrum,
  spectrogram,
  TimeSeries,
} from '../../../src/index.js';
import { designAsd } from '../../../src/sources/simulate/planted.js';
import { luminosityDistance } from '../../../src/transforms/range/cosmology.js';
import { detectableFraction } from '../../../src/transforms/range/orientation.js';
import { folderWith } from '../../support/scratch.js';
import { strainflow, succeeds } from '../../support/cli.js';
import { expectClose, noise } from '../../support/numbers.js';
import { describeShared, GW150914, shared } from '../../support/shared.js';

const frequencies = geometricSpace(8, 4000, 2000);
const design = new FrequencySeries(frequencies.map(designAsd), { frequencies, quantity: 'asd' });
const integral = ({ frequencies, data }: FrequencySeries, power = 1) =>
  trapezoid(frequencies, (bin) => data[bin] ** power);
const expectNear = (actual: number, expected: number, tolerance: number) =>
  expectClose([actual], [expected], tolerance);

describe('range', () => {
  it("has Finn and Chernoff's factor between horizon and range", () => {
    expectNear(gaussLegendre(40)((w) => 3 * w * w * detectableFraction(w), 1) ** (-1 / 3), 2.2648, 3e-4);
  });

  it("follows Hubble's law nearby, with the deceleration of its cosmology", () => {
    const deceleration = 1.5 * 0.3065 - 1;
    expectNear(luminosityDistance(1e-3), (299792.458 / 67.9) * 1e-3 * (1 + (1e-3 * (1 - deceleration)) / 2), 1e-6);
  });

  it("becomes SenseMon's for a light binary nearby", () => {
    const options = { mass1: 0.001, mass2: 0.002, fmax: 1000 };
    expectNear(
      inspiralRange(design, { ...options, horizon: true }),
      sensemonRange(design, { ...options, horizon: true }),
      1e-3,
    );
  });

  it('has spectra that add up to it', () => {
    const band = { fmin: 20, fmax: 500, mass1: 3 };
    expectNear(Math.sqrt(integral(inspiralRangeSpectrum(design, band))), inspiralRange(design, band), 1e-9);
    expectNear(Math.sqrt(integral(sensemonRangeSpectrum(design, band))), sensemonRange(design, band), 1e-12);
    expectNear(Math.cbrt(integral(burstRangeSpectrum(design, band), 3) / 480), burstRange(design, band), 1e-12);
  });

  it('is zero for a binary that merges below the band, and finite for a detector that sees them all', () => {
    expect(inspiralRange(design, { mass1: 1e5, mass2: 1e5 })).toBe(0);
    const horizon = inspiralRange(design.multiply(1e-4), { mass1: 30, mass2: 30, horizon: true });
    expect(horizon).toBeGreaterThan(luminosityDistance(30));
    expect(horizon).toBeLessThan(luminosityDistance(100));
  });

  it('names what is wrong', () => {
    expect(() => sensemonRange(design.multiply(0))).toThrow('flat channel');
    expect(() => sensemonRange(design, { mass1: 500, mass2: 500, fmin: 10 })).toThrow('fewer than two bins');
    expect(() => burstRange(design, { fmin: 50, fmax: 40 })).toThrow('above fmin');
    expect(() => inspiralRange(design.with(design.data, { quantity: 'coherence' }))).toThrow('a PSD or an ASD');
    expect(() => inspiralRange(design, { mass1: -1 })).toThrow("'mass1'");
  });
});

describe('range against time', () => {
  const data = noise(1024 * 24).map((value, at) => (at < 1024 * 16 ? 1e-22 * value : 0));
  const strain = new TimeSeries(data, { rate: 1024, name: 'h' });
  const options = { stride: 4, fftLength: 1 };
  const rows = strain.apply(spectrogram(options));

  it.each([
    ['inspiral', inspiralRange, inspiralRangeSpectrum],
    ['sensemon', sensemonRange, sensemonRangeSpectrum],
    ['burst', burstRange, burstRangeSpectrum],
  ] as const)('is the %s range of each row of the spectrogram', (measure, whole, perBin) => {
    const given = { ...options, measure, fmin: 20 };
    const series = strain.apply(range(given));
    expect([series.unit, series.length, series.data[2]]).toEqual(['Mpc', 6, whole(rows.row(2), { fmin: 20 })]);
    expect(rows.apply(range(given)).data).toEqual(series.data);
    expect(strain.apply(rangeSpectrogram(given)).row(1).data).toEqual(perBin(rows.row(1), { fmin: 20 }).data);
    expect(series.gaps[0].reason).toMatch('flat channel');
  });
});

describeShared('range, against published figures', () => {
  it.each(Object.values(GW150914))("matches GWpy's on %s", async (path) => {
    const { files } = JSON.parse(readFileSync(shared('reference/gw150914-figures.json'), 'utf8'));
    const expected = files[path.split('/').at(-1)!];
    const strain = await read(path, { as: TimeSeries });
    expectNear(sensemonRange(strain.apply(psd({ fftLength: 4 })), { fmin: 30 }), expected.sensemon_range, 1e-6);
    expectNear(burstRange(strain.apply(asd({ fftLength: 4 })), { fmin: 30 }), expected.burst_range, 1e-6);

    const printed = JSON.parse(
      (await strainflow(['range', path, '--fft-length', '4', '--fmin', '30', '--burst-band', '30,500', '--json']))
        .stdout,
    );
    expectNear(printed.sensemon, expected.sensemon_range, 1e-6);
    expectNear(printed.burst, expected.burst_range, 1e-6);
    // The anti-alias filter's stop band must not count as sensitivity.
    expect(printed.inspiral / printed.sensemon).toBeGreaterThan(0.93);
    expect(printed.inspiral / printed.sensemon).toBeLessThan(1);
  });

  const rangeOf = async (name: string) => {
    const { stdout, stderr } = await strainflow(['range', shared(`data/asd/${name}`), '--json']);
    return { ...JSON.parse(stdout), stderr };
  };

  it("gives the 173 Mpc of Advanced LIGO's design curve, to 1%", async () => {
    const { inspiral, stderr } = await rangeOf('LIGO-T1800044-v5-aLIGO_DESIGN.txt');
    expectNear(inspiral, 173, 0.01);
    expect(stderr).toMatch('read as ASD');
  });

  it("tells that KAGRA's curve is a PSD", async () => {
    const curve = await read(shared('data/asd/KAGRA_design_psd.txt'), { as: FrequencySeries });
    const expected = sensemonRange(curve.with(curve.data, { quantity: 'psd' }));
    expect((await rangeOf('KAGRA_design_psd.txt')).sensemon).toBe(expected);
  });

  it('keeps the burst band at 100 to 500 Hz, whatever --fmin is', async () => {
    // For a flat PSD the mean of 1/f³ over the band is known exactly.
    const rows = Array.from({ length: 16000 }, (_, at) => `${(at + 1) / 16} 1e-46`);
    const path = join(folderWith({ 'flat_psd.txt': rows.join('\n') }), 'flat_psd.txt');
    const burst = async (...flags: string[]) =>
      JSON.parse((await succeeds('range', path, '--json', ...flags)).stdout).burst;
    const mean = (low: number, high: number) => Math.cbrt((low ** -2 - high ** -2) / (high - low));
    const usual = await burst();
    expect(await burst('--fmin', '10', '--fmax', '800')).toBe(usual);
    expectNear((await burst('--burst-band', '50,500')) / usual, mean(50, 500) / mean(100, 500), 1e-4);
    expect((await succeeds('range', path, '--fmin', '200')).stderr).toMatch('--burst-band moves it');
  });

  it('goes by the size of a curve whose name is wrong, and says so', async () => {
    const path = shared('cases/answers/noise_asd.txt');
    const { stdout, stderr } = await succeeds('range', path);
    expect(stdout).toMatch('217.2 Mpc');
    expect(stderr).toMatch(/named as ASD, but .* read as PSD/);
    expect((await read(path, { as: FrequencySeries })).quantity).toBe('psd');
    expect((await succeeds('range', path, '--spectrum', 'asd')).stderr).toMatch("the size of strain's PSD");

    const design = readFileSync(shared('data/asd/LIGO-T1800044-v5-aLIGO_DESIGN.txt'), 'utf8');
    const other = await succeeds('range', join(folderWith({ 'a_psd.txt': design }), 'a_psd.txt'), '--json');
    expectNear(JSON.parse(other.stdout).inspiral, 173, 0.01);
    expect(other.stderr).toMatch('read as ASD');
  });

  it('gives the range of each of several curves with one name', async () => {
    const curve = (level: number) =>
      ['frequency [Hz],strain [1 / Hz]', ...Array.from({ length: 999 }, (_, at) => `${at + 10},${level}`)].join('\n');
    const folder = folderWith({ 'good.csv': curve(1e-46), 'bad.csv': curve(4e-46) });
    const { stdout } = await succeeds('range', join(folder, 'good.csv'), join(folder, 'bad.csv'), '--json');
    const ranges = new Map<string, number>(
      JSON.parse(stdout).map((one: { channel: string; sensemon: number }) => [one.channel, one.sensemon]),
    );
    expectNear(ranges.get('strain@good')! / ranges.get('strain@bad')!, 2, 1e-12);
  });

  it('refuses bad flags as bad usage, and warns of a range from below 10 Hz', async () => {
    expect(await strainflow(['range', GW150914.H1, '--mass1', 'heavy'])).toMatchObject({ code: 2, stdout: '' });
    expect((await strainflow(['range', GW150914.H1])).stderr).toMatch('Try --fmin 10');
  });
});
