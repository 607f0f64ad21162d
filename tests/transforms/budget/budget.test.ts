import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { geometricSpace, tabulate } from '../../../src/dsp/arrays.js';
import { budget, compareResponse, frd, FrequencySeries, NoiseBudget, readCurves, write } from '../../../src/index.js';
import { loadResult, saveResult } from '../../../src/series/result.js';
import { expectClose } from '../../support/numbers.js';
import { scratch } from '../../support/scratch.js';

const logSpaced = geometricSpace(1, 1000, 13);
const even = tabulate(2001, (bin) => bin);
const curve = (name: string, frequencies: Float64Array, value: (at: number) => number, unit = 'm / Hz(1/2)') =>
  new FrequencySeries(frequencies.map(value), { name, frequencies, unit });
/** A cavity's pole at 50 Hz. */
const cavity = (frequencies: Float64Array, gain = 1) =>
  new FrequencySeries(
    [...frequencies].flatMap((at) => [1, -at / 50].map((part) => (gain * part) / (1 + (at / 50) ** 2))),
    { name: 'cavity', frequencies, complex: true },
  );

describe('a noise budget', () => {
  const terms = [
    curve('shot', logSpaced, () => 3e-20),
    curve('thermal', logSpaced, (at) => 16e-38 / at ** 2, 'm2 / Hz'),
  ];
  const measured = curve('darm', even, (at) => 2 * Math.hypot(3e-20, 4e-19 / at));

  it('sums in quadrature, taking a term per hertz for a power', () => {
    expect(new NoiseBudget(terms).total.valueAt(10)).toBeCloseTo(5e-20, 33);
    expect(new NoiseBudget(terms).summary()).toEqual([
      'thermal is the largest term in 1–10 Hz.',
      'shot is the largest term in 17.8–1000 Hz.',
    ]);
  });

  it('follows power laws between its points, and has no ratio beyond them', () => {
    const { data } = measured
      .apply(budget({ model: [...terms, terms[0].with(terms[0].data, { name: 'Total' })] }))
      .ratio();
    expectClose(data.subarray(1, 1001), new Float64Array(1000).fill(2), 1e-12);
    expect([data[0], data[1001]]).toEqual([NaN, NaN]);
  });

  it('takes terms on other frequencies, which add nothing beyond their ends', () => {
    const { total } = new NoiseBudget([terms[0], curve('bump', Float64Array.of(20, 30), () => 4e-20)]);
    expectClose(
      [10, 20, 30, 100].map((at) => total.valueAt(at) as number),
      [3e-20, 5e-20, 5e-20, 3e-20],
      1e-12,
    );
  });

  it('saves and loads', () => {
    const made = new NoiseBudget(terms, measured);
    expect(loadResult(saveResult(made)).toTree()).toEqual(made.toTree());
  });

  it('names what is wrong', () => {
    expect(
      () =>
        new NoiseBudget(
          terms,
          curve('v', even, () => 1, 'V / Hz(1/2)'),
        ),
    ).toThrow("'v' is in V");
    expect(
      () =>
        new NoiseBudget(
          terms,
          curve('far', Float64Array.of(2e3, 3e3), () => 1),
        ),
    ).toThrow('no band');
    expect(() => new NoiseBudget([curve('dB', even, () => -3)])).toThrow('negative');
    expect(() => measured.apply(budget({ model: terms, terms: 'shoot' }))).toThrow("Did you mean 'shot'");
    expect(() => measured.apply(budget({ model: 'model.npz' }))).toThrow('readCurves');
  });
});

describe('a response', () => {
  it('is compared with its model in gain and phase', () => {
    const compared = cavity(even, 1.05).apply(compareResponse({ model: cavity(geometricSpace(1, 1e4, 500)) }));
    expectClose(
      compared.ratio().data.subarray(2),
      tabulate(4000, (at) => (at % 2 ? 0 : 1.05)),
      1e-4,
    );
    expect(compared.summary()[0]).toMatch('typically by 0.42 dB');
    expect(loadResult(saveResult(compared)).toTree()).toEqual(compared.toTree());
  });

  it('is exported in radians a second, without zero', () => {
    const { omega, frdata } = cavity(even).apply(frd());
    expect([omega[49], frdata.shape, ...frdata.data.subarray(98, 100)]).toEqual([
      100 * Math.PI,
      [1, 1, 2000],
      0.5,
      -0.5,
    ]);
  });
});

describe('readCurves', () => {
  const modelOf = (text: string) => {
    const path = join(scratch(), 'model.csv');
    writeFileSync(path, text);
    return readCurves(path, { unit: 'V' });
  };

  it.each([
    'frequency [Hz],shot [m / Hz(1/2)],arm real,arm imaginary\n1,1e-20,0,2\n10,2e-20,0,-1\n100,3e-20,1,0\n',
    'f;shot [m / Hz(1/2)];arm_mag;arm_phase\r\n1;1e-20;2;90\r\n10;2e-20;1;-90\r\n100;3,0e-20;1;0\r\n',
    'f,shot [m / Hz(1/2)],arm phase [rad],arm magnitude [dB]\n1,1e-20,1.5707963,6.0206\n10,2e-20,-1.5707963,0\n100,3e-20,0,0',
  ])('reads terms and responses from %j', async (text) => {
    const model = await modelOf(text);
    expect([...model.values()].map(({ name, unit, complex }) => [name, unit, complex])).toEqual([
      ['shot', 'm / Hz(1/2)', false],
      ['arm', 'V', true],
    ]);
    expectClose(model.get('arm')!.data, [0, 2, 0, -1, 1, 0], 1e-6);
  });

  it.each(['h5', 'npz'])('reads spectra that strainflow saved as %s', async (extension) => {
    const path = join(scratch(), `model.${extension}`);
    await write(path, [cavity(logSpaced), curve('shot', even, () => 1)]);
    const model = await readCurves(path);
    expect([model.get('cavity')!.data, model.get('shot')!.unit]).toEqual([cavity(logSpaced).data, 'm / Hz(1/2)']);
  });
});
