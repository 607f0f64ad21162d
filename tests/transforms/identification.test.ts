import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { Complex } from '../../src/dsp/complex.js';
import { FrequencyResponse, identifySystem, systemIdentification, transferFunction } from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { dictOf, series } from './statistics/series.js';

const rate = 256;
const timed = (data: ArrayLike<number>, name: string, unit = '') => series(data, { rate, name, unit });

/** White noise through some taps, with noise of its own added. */
function driven(taps: number[], level: number, duration = 64, seed = 0) {
  const [drive, own] = [noise(rate * duration + taps.length, `drive ${seed}`), noise(rate * duration, `own ${seed}`)];
  const output = own.map((value, at) =>
    taps.reduce((sum, tap, lag) => sum + tap * drive[at + taps.length - lag], level * value),
  );
  return [timed(drive.subarray(taps.length), 'drive', 'V'), timed(output, 'motion', 'm')] as const;
}

const truthOf = (taps: number[], frequency: number) =>
  taps.reduce((sum, tap, lag) => sum.plus(Complex.polar(tap, (-2 * Math.PI * frequency * lag) / rate)), new Complex(0));

describe.each(['welch', 'correlation'] as const)('by %s', (method) => {
  const delay = [0, 0, 0, 0, 0, 0, 0, 0, 2];
  const delayed = identifySystem(...driven(delay, 0.05), { method, maxLag: 2 });

  it('gives a delay a falling phase, and its gain', () => {
    const { frequencies, lags, crossCorrelation, inputCorrelation, response } = delayed;
    expectClose(
      delayed.phase().data,
      frequencies.map((frequency) => (-360 * 8 * frequency) / rate),
      2e-3,
    );
    expectClose(
      delayed.magnitude().data,
      frequencies.map(() => 20 * Math.log10(2)),
      0.04,
    );
    expect(lags[crossCorrelation.indexOf(Math.max(...crossCorrelation))]).toBe(8 / rate);
    expectClose([inputCorrelation[lags.indexOf(0)], Math.max(...crossCorrelation)], [1, 2], 0.03);
    expect([response.unit, delayed.quality.label, delayed.quality.fraction]).toEqual(['m / V', 'excellent', 1]);
  });

  it('smooths across every wrap of the phase', () => {
    expectClose(delayed.phase({ smoothed: true }).data, delayed.phase().data, 1e-3);
    expectClose(delayed.magnitude({ smoothed: true }).data, delayed.magnitude().data, 0.03);
    const { response, smoothed } = delayed;
    expectClose(
      [smoothed.data[20]],
      [0.23 * response.data[18] + 0.54 * response.data[20] + 0.23 * response.data[22]],
      1e-15,
    );
  });

  it('finds little coherence between unrelated signals', () => {
    const { quality, averages } = identifySystem(...driven([0], 1), { method });
    expect(quality).toMatchObject({ label: 'poor', fraction: 0 });
    expectClose([quality.mean], [1 / averages], 0.25);
  });

  it('has the spectra and signal-to-noise of the system', () => {
    const { inputPsd, outputPsd, snr } = identifySystem(...driven([2], 1, 256), { method, frange: [2, 126] });
    const average = (values: Float64Array) => values.reduce((sum, value) => sum + value) / values.length;
    expectClose([average(inputPsd) * 128, average(outputPsd) * 128, average(snr.data)], [1, 5, 4], 0.02);
  });

  it.each([8, 64])('has bands that cover the truth at their stated rates, from %i s', (duration) => {
    const taps = [1, 0.5, -0.3];
    const results = Array.from({ length: 24 }, (_, seed) =>
      identifySystem(...driven(taps, 0.7, duration, seed), { method, frange: [2, 126] }),
    );
    for (const level of [0.68, 0.95]) {
      const hits = results.flatMap((result) => {
        const { magnitude, phase } = result.band(level);
        return Array.from(result.frequencies, (frequency, bin) => {
          const truth = truthOf(taps, frequency);
          const [gain, angle] = [20 * Math.log10(truth.abs), (180 / Math.PI) * Math.atan2(truth.im, truth.re)];
          const turned = angle + 360 * Math.ceil((phase.low[bin] - angle) / 360);
          return [magnitude.low[bin] <= gain && gain <= magnitude.high[bin], turned <= phase.high[bin]];
        });
      });
      for (const part of [0, 1]) {
        const share = hits.filter((hit) => hit[part]).length / hits.length;
        expect(Math.abs(share - level)).toBeLessThan(0.025);
      }
    }
  });

  it('refuses short, mismatched and constant input', () => {
    const [input, output] = driven([1], 1, 8);
    const flat = input.with(input.data.map(() => 0.1));
    expect(() => identifySystem(input.crop(0, 3), output.crop(0, 3), { method })).toThrow(
      /needs.* 4 s. Give it more data/,
    );
    expect(() => identifySystem(input.crop(0, 1), output.crop(0, 1), { method })).toThrow(
      /needs . s.*Give it more data/,
    );
    expect(() => identifySystem(input, output.crop(0, 7), { method })).toThrow(
      /in 2048 samples, but the output .* in 1792 samples/,
    );
    expect(() => identifySystem(flat, output, { method })).toThrow(/The input is constant/);
    expect(() => identifySystem(output, flat, { method })).toThrow(/The output is constant/);
    const apart = dictOf({ input, output: output.with(output.data, { start: 100 }) });
    expect(() => apart.apply(systemIdentification({ input: 'input', method }))).toThrow(
      /has 0 .* in common with the input/,
    );
    expect(() => apart.apply(systemIdentification({ input: 'inptu', method }))).toThrow(/Did you mean 'input'/);
    expect(() => apart.apply(systemIdentification({ input: 'input', output: 'outptu', method }))).toThrow(
      /Did you mean 'output'/,
    );
    expect(() => input.apply(systemIdentification({ input: 'drive', method }))).toThrow(/no channel to work on/);
  });
});

it("is `transferFunction`'s response by Welch's method, which alone takes mixed rates", () => {
  const [input, output] = driven([1, 1], 1);
  const slow = series(
    output.data.filter((_, at) => at % 2 === 0),
    { rate: 128, name: 'slow' },
  );
  const expected = dictOf({ input, slow })
    .apply(transferFunction({ reference: 'input' }))
    .get('slow')!;
  expect(identifySystem(input, slow).response.data).toEqual(expected.data);
  expect(() => identifySystem(input, slow, { method: 'correlation' })).toThrow(
    /at 128 Hz, but the input drive is at 256 Hz/,
  );
});

it.each([true, false])('has the correlations of their definition, with removeMean %s and a gap', (removeMean) => {
  const [x, y] = [noise(9000, 1), noise(9000, 2)].map((values) =>
    values.map((value, at) => (at >= 5000 && at < 5003 ? NaN : 40 + value)),
  );
  const result = identifySystem(timed(x, 'x'), timed(y, 'y'), { method: 'correlation', maxLag: 0.125, removeMean });
  const [u, v] = [x, y].map((values) => {
    const mean = values.filter(Number.isFinite).reduce((sum, value) => sum + value) / 8997;
    return values.map((value) => value - (removeMean ? mean : 0));
  });
  const expected = tabulate(65, (at) =>
    u.reduce((sum, value, t) => sum + ((t < 5000 === t + at - 32 < 5000 && value * v[t + at - 32]) || 0), 0),
  );
  expectClose(
    result.crossCorrelation,
    expected.map((sum) => sum / 8997),
    1e-11,
  );
});

it.each([
  [0.9, 'excellent'],
  [0.85, 'good'],
  [0.8, 'good'],
  [0.7, 'acceptable'],
  [0.69, 'poor'],
])('labels a mean coherence of %f as %s', (coherence, label) => {
  const base = identifySystem(...driven([1], 1, 4));
  const ones = base.frequencies.map(() => 1);
  const spectra = {
    inputPsd: ones.map(() => coherence),
    outputPsd: ones,
    csd: base.csd.map((_, at) => (at % 2) * coherence),
  };
  expect(new FrequencyResponse({ ...base, ...spectra }).quality).toMatchObject({
    label,
    fraction: Number(coherence > 0.8),
  });
});

describe('a drive in two bands', () => {
  // Sums of lines, 1/8 Hz apart, that come out 4 samples late.
  const phases = noise(1024, 'phases');
  const lines = [...phases.keys()].filter((at) => (at >= 80 && at <= 240) || (at >= 640 && at <= 800));
  const drive = (delay: number) =>
    tabulate(8 * rate, (at) =>
      lines.reduce((sum, line) => sum + Math.cos((2 * Math.PI * line * (at - delay)) / 8 / rate + 9 * phases[line]), 0),
    );
  const [input, output] = [0, 4].map((delay) => {
    const period = drive(delay);
    return timed(
      noise(64 * rate, delay).map((value, at) => value + period[at % period.length]),
      `late by ${delay}`,
    );
  });
  const result = identifySystem(input, output, { fftLength: 1 });

  it('is well measured in those, to a bin', () => {
    expectClose(result.wellMeasured.flat(), [10, 30, 80, 100], 0.01);
    expect(result.summary()[2]).toMatch(/^Well measured \(coherence above 0\.8\): \d+ to 3\d, \d+ to 10\d Hz\.$/);
    expect([20, 50].map((bin) => result.table().column('well_measured')[bin])).toEqual([1, 0]);
  });

  it('has a phase that takes no turns from the noise between them', () => {
    const { data } = result.phase();
    const truth = (frequency: number) => (-360 * 4 * frequency) / rate;
    expectClose(
      [data[12], data[28], data[82], data[98]],
      [truth(12), truth(28), truth(82) + 360, truth(98) + 360],
      0.03,
    );
    for (const noisy of [data.subarray(36, 75), data.subarray(106)])
      expect(Math.max(...noisy.map(Math.abs))).toBeLessThanOrEqual(180);
  });
});

it('follows a phase across a line that only the output has', () => {
  const [input, output] = driven([0, 0, 0, 0, 0, 0, 0, 0, 2], 0.05);
  const result = identifySystem(
    input,
    output.with(output.data.map((value, at) => value + 30 * Math.sin((2 * Math.PI * 60 * at) / rate))),
  );
  expect(result.wellMeasured.length).toBe(2);
  expectClose([result.phase().data[200]], [(-360 * 8 * 100) / rate], 2e-3);
});

it('calls no band well measured for a coherence that few averages give by chance', () => {
  const result = identifySystem(...driven([0], 1, 4));
  expect(result.quality.fraction).toBeGreaterThan(0);
  expect(result.wellMeasured).toEqual([]);
});
