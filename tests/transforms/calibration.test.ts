import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  applyResponse,
  asd,
  FrequencySeries,
  gain,
  loadSpec,
  psd,
  read,
  smooth,
  spectrogram,
  TimeSeries,
  zpk,
} from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';
import { streamed } from '../support/streams.js';

const flat = (unit: string, quantity?: string) => new FrequencySeries([4, 4], { frequencies: [1, 2], unit, quantity });
const ASD = flat('m / (s Hz(1/2))', 'asd');
const PSD = flat('m2 / (s2 Hz)', 'psd');
const integral = { poles: [0], analog: true, unit: 'Hz' } as const;
const omegas = [2 * Math.PI, 4 * Math.PI];
const volts = new TimeSeries(noise(1024), { rate: 64, unit: 'V', name: 'X1:A' });

describe('zpk', () => {
  it.each([
    [ASD, 'm / Hz(1/2)', 1],
    [PSD, 'm2 / Hz', 2],
    [flat('m2 / (s2 Hz)'), 'm2 / Hz', 2],
  ])('integrates spectrum %#, and its unit', (spectrum, unit, power) => {
    const result = spectrum.apply(zpk({ ...integral, poles: [0] }));
    expect(result.unit).toBe(unit);
    expectClose(
      result.data,
      omegas.map((omega) => 4 / omega ** power),
      1e-14,
    );
  });

  it('differentiates, and integrates twice with zero phase', () => {
    expect(ASD.apply(zpk({ ...integral, poles: [], zeros: [0] })).unit).toBe('m / (s2 Hz(1/2))');
    expect(ASD.apply(zpk({ ...integral, poles: [0], zeroPhase: true })).unit).toBe('m s / Hz(1/2)');
  });

  it('keeps the unit of any other filter, unless it is told another', () => {
    const highpass = { zeros: [0], poles: [1], analog: true, unit: 'Hz' as const };
    expect(ASD.apply(zpk(highpass)).unit).toBe(ASD.unit);
    expect(PSD.apply(zpk({ ...highpass, outputUnit: 'V' })).unit).toBe('V2 / Hz');
    expect(volts.apply(zpk({ ...highpass, outputUnit: 'm' })).unit).toBe('m');
  });

  it('integrates a time series, and its unit', () => {
    const speed = new TimeSeries(
      Float64Array.from({ length: 64 }, (_, at) => at / 64),
      { rate: 64, unit: 'm / s' },
    );
    const distance = speed.apply(zpk({ ...integral, poles: [0] }));
    expect(distance.unit).toBe('m');
    expectClose(
      distance.data,
      speed.data.map((time) => time ** 2 / 2),
      1e-12,
    );
  });

  it('leaves ratios of spectra alone', () => {
    for (const quantity of ['coherence', 'Rayleigh statistic'])
      expect(flat('', quantity).apply(zpk({ ...integral, poles: [0] }))).toEqual(flat('', quantity));
  });
});

describe('gain', () => {
  it.each([
    [ASD, 'm', 12, 'm / Hz(1/2)'],
    [PSD, 'm', 36, 'm2 / Hz'],
    [flat('1 / Hz'), 'm', 36, 'm2 / Hz'],
    [ASD, 'm/√Hz', 12, 'm/√Hz'],
    [PSD, 'm / Hz(1/2)', 36, 'm2 / Hz'],
    [ASD, 'Hz', 12, 'Hz(1/2)'],
    [flat('V / V', 'transfer function'), 'm / V', -12, 'm / V'],
  ])('calibrates spectrum %#', (spectrum, unit, value, expected) => {
    const result = spectrum.apply(gain({ factor: -3, unit }));
    expect([[...result.data], result.unit]).toEqual([[value, value], expected]);
  });

  it.each([asd(), psd()])('gives the same before and after estimate %#', (estimate) => {
    const calibrate = gain({ factor: -3, unit: 'm' });
    const [before, after] = [volts.apply(calibrate, estimate), volts.apply(estimate, calibrate)];
    expectClose(after.data, before.data, 1e-13);
    expect(after.unit).toBe(before.unit);
  });

  it("multiplies a spectrogram's values as they are", () => {
    const rows = volts.apply(spectrogram({ stride: 4 }));
    const scaled = rows.apply(gain({ factor: 9, unit: 'm2 / Hz' }));
    expect(scaled).toMatchObject({ unit: 'm2 / Hz', data: rows.data.map((value) => 9 * value) });
  });

  it('warns if the unit suggests that the factor is squared already', async () => {
    const { journal } = await streamed(volts, [psd(), gain({ factor: 9, unit: 'm2 / Hz' })]);
    expect([...journal.warnings.values()]).toMatchObject([{ text: expect.stringContaining('square of factor') }]);
  });
});

it.each([zpk({ ...integral, poles: [1] }), applyResponse({ response: flat('') })])(
  'response %# warns of a spectrum in decibels',
  async (filter) => {
    const { journal } = await streamed(volts, [asd(), smooth({ width: 3, method: 'db' }), filter]);
    expect([...journal.warnings.values()]).toMatchObject([{ text: expect.stringContaining('in decibels') }]);
  },
);

it('applyResponse knows a PSD by its unit alone', () => {
  const result = flat('V2 / Hz').apply(applyResponse({ response: flat('m / V') }));
  expect([[...result.data], result.quantity]).toEqual([[64, 64], 'psd']);
  expect(result.toUnit('m2 / Hz').data).toEqual(result.data);
});

describeShared('a spectrum of velocity', () => {
  it('is in m/√Hz once it is integrated', async () => {
    const outputDir = scratch();
    await loadSpec(shared('cases/answers/zpk-unit.yaml')).pipeline.run({ outputDir });
    expect((await read(join(outputDir, 'disp.csv'), { as: FrequencySeries })).unit).toBe('m / Hz(1/2)');
  });
});
