import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import * as sf from '../../src/index.js';
import { expectClose, noise, sine } from '../support/numbers.js';

const START = 1126259446;
const series = (data: ArrayLike<number>) => new sf.TimeSeries(data, { rate: 256, start: START, unit: 'm', name: 'a' });
const middle = ({ data }: { data: Float64Array }) => data.subarray(data.length / 4, (3 * data.length) / 4);

describe('demodulation', () => {
  const line = series(sine(8192, 30, 256, Math.PI / 2 + 0.7)).multiply(1e-21);

  it.each([{ stride: 1 }, { bandwidth: 8, outputRate: 32 }])(
    'a lock-in with %o reads amplitude and phase',
    (narrowing) => {
      const locked = line.apply(sf.lockIn({ frequency: 30, ...narrowing }));
      const part = (name: 'magnitude' | 'phase') => middle(locked.apply(sf.complexPart({ part: name })));
      expectClose(
        part('magnitude'),
        part('magnitude').map(() => 1e-21),
        1e-8,
      );
      expectClose(
        part('phase'),
        part('phase').map(() => 0.7),
        1e-8,
      );
    },
  );

  it('the phase is exact 35 years from its epoch, and runs on through a gap', () => {
    const ones = series(new Float64Array(10_240).fill(1).fill(NaN, 100, 5000));
    // 30.1 Hz times the start is 0.6 of a cycle over.
    const phase = -2 * Math.PI * (0.6 + ((30.1 * 39) % 1));
    expectClose(
      ones
        .apply(sf.mixDown({ frequency: 30.1, epoch: 0 }))
        .crop(START + 39)
        .data.subarray(0, 2),
      [Math.cos(phase), Math.sin(phase)],
      1e-11,
    );
  });

  it('takes a phase for each sample, as GWpy does', () => {
    const phases = tabulate(8192, (at) => (2 * Math.PI * 30 * at) / 256);
    expectClose(line.apply(sf.heterodyne({ phases })).data, line.apply(sf.heterodyne({ frequency: 30 })).data, 1e-11);
    expect(() => line.apply(sf.heterodyne({ phases: [0] }))).toThrow(/1 phases, but more samples/);
  });

  it.each([
    [() => sf.mixDown({}), /either frequency or phases/],
    [() => sf.baseband({ frequency: 3 }), /bandwidth, outputRate or both/],
    [() => sf.lockIn({ frequency: 3, stride: 1, bandwidth: 1 }), /either stride or bandwidth/],
    [() => line.apply(sf.mixDown({ frequency: 300 })), /Nyquist/],
    [() => line.apply(sf.lockIn({ frequency: 30, stride: 60 })), /needs 60 s/],
  ])('refuses mistake %#', (attempt, message) => expect(attempt).toThrow(message));
});

describe('the analytic signal in strides', () => {
  it('follows the amplitude and the phase of a carrier across the windows', () => {
    const amplitude = sine(4096, 1, 256).map((value) => 2 + value);
    const carrier = series(sine(4096, 40, 256, Math.PI / 2)).multiply(series(amplitude));
    const windows = { stride: 2, margin: 1 };
    expectClose(carrier.apply(sf.envelope(windows)).data, amplitude, 1e-11);
    expectClose(
      carrier.apply(sf.instantaneousPhase({ ...windows, unwrap: true })).data,
      tabulate(4096, (at) => (2 * Math.PI * 40 * at) / 256),
      1e-13,
    );
    expectClose(
      carrier.apply(sf.instantaneousFrequency(windows)).data,
      amplitude.map(() => 40),
      1e-11,
    );
  });
});

describe('empirical modes', () => {
  const [fast, slow] = [series(sine(2048, 13, 256)), series(sine(2048, 2, 256)).multiply(2)];
  const modesOf = (input: sf.TimeSeries, options: object) => new sf.TimeSeriesDict([input]).apply(sf.emd(options));

  it('part two tones and a drift, and add up to the input', () => {
    const input = fast.add(slow).add(series(tabulate(2048, (at) => at / 1000)));
    const modes = modesOf(input, { modes: 2 });
    expect([...modes.keys()]).toEqual(['a.imf1', 'a.imf2', 'a.residual']);
    expectClose(middle(modes.get('a.imf1')!), middle(fast), 0.03);
    expectClose(middle(modes.get('a.imf2')!), middle(slow), 0.03);
    expectClose([...modes.values()].reduce((sum, mode) => sum.add(mode)).data, input.data, 1e-15);
  });

  it('halve in frequency from one to the next in white noise', () => {
    const crossings = [...modesOf(series(noise(8192)), { modes: 4 }).values()].map(
      ({ data }) => data.filter((value, at) => value * data[at - 1] < 0).length,
    );
    for (const order of [0, 1, 2])
      expect(Math.abs(Math.log2(crossings[order] / crossings[order + 1]) - 1)).toBeLessThan(0.25);
  });

  it('of an ensemble keep a steady tone out of the mode of a burst', () => {
    const burst = series(sine(2048, 50, 256).map((value, at) => (Math.abs(at - 1024) < 100 ? 0.3 * value : 0)));
    const leak = (trials: number) =>
      modesOf(slow.add(burst), { modes: 1, trials, noise: 0.1 })
        .get('a.imf1')!
        .crop(START, START + 3)
        .statistics().rms;
    expect(leak(1)).toBeGreaterThan(1);
    expect(leak(8)).toBeLessThan(0.05);
  });

  it('of a flat channel are zero', () => {
    expect(
      modesOf(series([3, 3, 3]), { modes: 1 })
        .toMatrix()
        .valueAt(START),
    ).toEqual([[0], [3]]);
  });

  it('put their power at their frequencies in the Hilbert spectrum', () => {
    const row = fast
      .add(slow)
      .apply(sf.hht({ frange: [0.5, 20.5], bins: 20, outputRate: 1 }))
      .row(4);
    expectClose(
      row.data,
      row.frequencies.map((frequency) => ({ 2: 4, 13: 1 })[frequency] ?? 0),
      0.03,
    );
  });
});

it.each([{ bandwidth: 8 }, { bandwidth: 8, outputRate: 16 }, { outputRate: 16 }])(
  'a baseband with %o is flat over the inner half of its band',
  (band) => {
    for (const offset of [-4, -2.5, 0, 1, 3, 4]) {
      const line = series(sine(8192, 60 + offset, 256)).apply(
        sf.baseband({ frequency: 60, singleSided: true, ...band }),
      );
      const size = middle(line.apply(sf.complexPart({ part: 'magnitude' })));
      expectClose(
        size,
        size.map(() => 1),
        0.005,
      );
    }
  },
);
