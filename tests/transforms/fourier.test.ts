import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import * as sf from '../../src/index.js';
import { expectClose, noise, sine } from '../support/numbers.js';
import { streamed } from '../support/streams.js';

const series = (data: ArrayLike<number>, more = {}) =>
  new sf.TimeSeries(data, { rate: 100, start: '1126259446.13', unit: 'm', name: 'a', ...more });
const argmax = (values: Float64Array) => values.indexOf(Math.max(...values));

describe('there and back', () => {
  it.each([
    ['fft', 600, [sf.fft(), sf.ifft()]],
    ['fft of an odd length', 601, [sf.fft(), sf.ifft({ rate: 100 })]],
    ['fft in strides', 600, [sf.fft({ stride: 1.5 }), sf.ifft()]],
    ['dct', 601, [sf.dct(), sf.idct()]],
    ['dct in strides', 600, [sf.dct({ stride: 2 }), sf.idct()]],
    ['stft', 600, [sf.stft({ fftLength: 0.6 }), sf.istft()]],
    [
      'stft of odd segments',
      600,
      [
        sf.stft({ fftLength: 0.45, overlap: 0.3, window: 'hamming', scaling: 'density' }),
        sf.istft({ rate: 100, window: 'hamming', scaling: 'density' }),
      ],
    ],
  ] as const)('%s', async (_, length, stages) => {
    const input = series(noise(length));
    const back = (await streamed(input, [...stages])).series();
    expect([back.start, back.rate, back.unit]).toEqual([input.start, input.rate, 'm']);
    expectClose(back.data, input.data, 1e-12);
  });

  it('channels whose windows are rounded differently', () => {
    const dict = new sf.TimeSeriesDict({ fast: series(noise(37 * 40)), slow: series(noise(10 * 40), { rate: 27 }) });
    const stride = 0.385;
    for (const [name, back] of dict.apply(sf.dct({ stride }), sf.idct())) {
      expect(back.length).toBeGreaterThan(dict.get(name)!.length - 38);
      expectClose(back.data, dict.get(name)!.data.subarray(0, back.length), 1e-13);
    }
  });

  it('complex samples', () => {
    const input = series(noise(202), { complex: true });
    expect(input.apply(sf.fft()).frequencies[0]).toBeCloseTo((-50 * 100) / 101, 12);
    expectClose(input.apply(sf.fft(), sf.ifft()).data, input.data, 1e-13);
  });

  it.each([
    [() => series(noise(100)).apply(sf.fft()).crop(5).apply(sf.ifft()), /include 0 Hz/],
    [() => series(noise(100)).apply(sf.fft(), sf.ifft({ rate: 50 })), /26 bins, but there are 51/],
    [() => series(noise(100)).apply(sf.fft(), sf.idct()), /Use ifft/],
    [() => series(noise(500)).apply(sf.spectrogram(), sf.istft()), /complex spectrogram/],
    [() => series(noise(900)).apply(sf.averageFft({ outputStride: 3 }), sf.ifft()), /overlap in time/],
    [() => series(noise(500)).apply(sf.cwt({ frange: [10, 60] })), /Nyquist/],
    [() => sf.stlt({ sigmas: [-400] }), /overflow/],
  ])('refuses mistake %#', (attempt, message) => expect(attempt).toThrow(message));
});

describe('what the transforms show', () => {
  it('the cepstrum peaks at the delay of an echo', () => {
    const source = noise(2000);
    const { data } = series(source.map((value, at) => value + 0.6 * (source[at - 37] ?? 0))).apply(sf.cepstrum());
    expect(1 + argmax(data.subarray(1, 1000))).toBe(37);
  });

  it('a wavelet reads the amplitude of a sine, at its frequency', () => {
    const rows = series(sine(1000, 10, 100))
      .multiply(3)
      .apply(sf.cwt({ frange: [5, 20], bins: 9, scaling: 'amplitude' }));
    const row = rows.row(500).abs();
    expect(row.frequencies[argmax(row.data)]).toBeCloseTo(10, 12);
    expect(row.valueAt(10)).toBeCloseTo(3, 10);
  });

  it('the Laplace transform of a ringdown is that of a steady sine, where σ undoes the decay', () => {
    const ringing = series(
      sine(400, 10, 100).map((value, at) => value * Math.exp((-3 * at) / 100)),
      { start: 0 },
    );
    const planes = ringing.apply(sf.stlt({ fftLength: 2, sigmas: [-3, 0] })) as unknown as sf.SpectrogramDict;
    expect([...planes.keys()]).toEqual(['a.sigma=-3', 'a.sigma=0']);
    // Half the amplitude, times the 1 s under the window.
    expect(planes.get('a.sigma=-3')!.valueAt(1).abs().valueAt(10)).toBeCloseTo(0.5, 12);
  });
});

describe('on spectra', () => {
  const response = new sf.FrequencySeries([0, 2, 0, 2], { frequencies: [0, 50], complex: true, unit: 'V / m' });
  const input = series(noise(800));

  it.each([
    [sf.psd(), 4, 'V2 / Hz'],
    [sf.asd(), 2, 'V / Hz(1/2)'],
    [sf.spectrogram(), 4, 'V2 / Hz'],
  ] as const)('a response scales density %# by its magnitude', (estimate, factor, unit) => {
    const [plain, filtered] = [input.apply(estimate), input.apply(estimate, sf.applyResponse({ response }))];
    expectClose(filtered.data, plain.multiply(factor).data, 1e-15);
    expect([filtered.toUnit(unit).data, filtered.quantity]).toEqual([filtered.data, plain.quantity]);
  });

  it('a response turns the phase of a transform, and its inverse turns it back', () => {
    const [spectrum, there] = [input.apply(sf.fft()), sf.applyResponse({ response })];
    expectClose(spectrum.apply(there).data, spectrum.multiply({ re: 0, im: 2 }).data, 1e-15);
    expectClose(spectrum.apply(there, sf.applyResponse({ response, inverse: true })).data, spectrum.data, 1e-15);
  });

  it.each([
    [40, 1],
    [40, 2],
    [40, 39],
    [40, 40],
    [40, 101],
    [9000, 12],
  ])('smoothing %i bins over %i gives the plain means', (bins, width) => {
    const data = noise(bins).map(Math.abs);
    const expected = data.map((_, at) => {
      const window = data.subarray(Math.max(at - (width >> 1), 0), at - (width >> 1) + width);
      return window.reduce((sum, value) => sum + value) / window.length;
    });
    expectClose(new sf.FrequencySeries(data, { df: 1 }).apply(sf.smooth({ width })).data, expected, 1e-14);
  });

  it('smoothing skips NaN, and a loud line does not drown later bins', () => {
    const spectrum = new sf.FrequencySeries([1e30, 1, 2, NaN, 6, -10], { df: 1 });
    expect([...spectrum.apply(sf.smooth({ width: 3 })).data.subarray(2)]).toEqual([1.5, 4, 8, 8]);
    expect(spectrum.apply(sf.smooth({ width: 1, method: 'db' })).valueAt(5)).toBe(20);
  });

  it('peaks come with their prominence and width', () => {
    const lines = tabulate(
      200,
      (bin) => 1e-21 * (1 + Math.max(0, 8 - 2 * Math.abs(bin - 51)) + Math.max(0, 2 - Math.abs(bin - 120))),
    );
    const spectra = new sf.FrequencySeriesDict({ a: new sf.FrequencySeries(lines, { df: 0.1 }) });
    expect(spectra.apply(sf.findPeaks()).column('frequency')).toEqual([5.1, 12]);
    const [peak, ...others] = spectra.apply(sf.findPeaks({ prominence: 3e-21 })).rows();
    expect([peak.channel, others]).toEqual(['a', []]);
    expectClose([1e21 * Number(peak.prominence), Number(peak.width)], [8, 0.4], 1e-14);
    expect(spectra.apply(sf.findPeaks({ height: 1 })).length).toBe(0);
  });
});
