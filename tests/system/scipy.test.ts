import { it } from 'vitest';
import { Spline } from '../../src/dsp/spline.js';
import { makeWindow, parametersOf, WINDOW_NAMES } from '../../src/dsp/windows.js';
import * as sf from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { python } from '../support/python.js';

const [x, y] = [noise(6000).map((value) => value + 2), noise(6000, 1)];
const series = new sf.TimeSeries(x, { rate: 500, name: 'x' });
const scipy = (expressions: string[], more = {}): number[][] =>
  python(
    `from scipy import interpolate, signal\nx, y = np.array(given['x']), np.array(given['y'])\nanswer([${expressions.join(', ')}])`,
    { x, y, ...more },
  );

it('spectra, with each window, at even and odd lengths', () => {
  const cases = WINDOW_NAMES.filter((name) => parametersOf(name).length === 0).flatMap((window) =>
    [250, 331].map((length) => ({ window, length, method: length % 2 ? 'mean' : 'median' }) as const),
  );
  const expected = scipy(
    cases.map(
      ({ window, length, method }) => `signal.welch(x, 500, '${window}', ${length}, 100, average='${method}')[1]`,
    ),
  );
  cases.forEach(({ window, length, method }, index) => {
    expectClose(
      series.apply(sf.psd({ window, method, fftLength: `${length}/500`, overlap: 0.2 })).data,
      expected[index],
      1e-12,
    );
  });
});

it('windows with parameters, at even and odd lengths', () => {
  const windows = [
    ['kaiser', 14],
    ['tukey'],
    ['tukey', 0.1],
    ['gaussian', 30],
    ['general_gaussian', 1.5, 40],
    ['general_hamming', 0.7],
    ['exponential'],
    ['exponential', 10, 50],
    ['taylor'],
    ['taylor', 7, 60],
    ['chebwin', 100],
    ['dpss', 3.5],
  ] as const;
  const cases = windows.flatMap((window) => [250, 331].map((length) => [window, length] as const));
  const expected = scipy(
    cases.map(([window, length]) => `signal.get_window(tuple(${JSON.stringify(window)}), ${length})`),
  );
  cases.forEach(([window, length], index) => expectClose(makeWindow(window, length), expected[index], 1e-11));
  const [density] = scipy([`signal.welch(x, 500, ('kaiser', 9), 500, 0)[1]`]);
  expectClose(series.apply(sf.psd({ window: ['kaiser', 9], fftLength: 1, method: 'mean' })).data, density, 1e-12);
});

it('cross spectra, by mean and median', () => {
  const dict = new sf.TimeSeriesDict({ x: series, y: series.with(y) });
  for (const method of ['mean', 'median'] as const) {
    const [expected] = scipy([
      `np.ascontiguousarray(signal.csd(x, y, 500, nperseg=500, average='${method}')[1]).view(float)`,
    ]);
    expectClose(dict.apply(sf.csd({ reference: 'x', fftLength: 1, method })).get('y')!.data, expected, 1e-12);
  }
});

it('filters, ends included', () => {
  const design = (pass: string, stop: string) =>
    `signal.iirdesign(${pass}, ${stop}, 2, 30, ftype='cheby1', output='sos', fs=500)`;
  const [sections, taps] = scipy([`signal.ellip(7, 1, 60, 0.3, output='sos')`, 'signal.firwin(30, 0.2)']) as [
    never,
    never,
  ];
  const cases: [sf.Transform, string][] = [
    [sf.lowpass({ cutoff: 60 }), `signal.sosfiltfilt(${design('60', '90')}, x)`],
    [sf.highpass({ cutoff: 30 }), `signal.sosfiltfilt(${design('30', '20')}, x)`],
    [sf.bandpass({ low: 30, high: 100 }), `signal.sosfiltfilt(${design('[30, 100]', '[20, 150]')}, x)`],
    [sf.notch({ frequency: 60, q: 10 }), 'signal.filtfilt(*signal.iirnotch(60, 10, 500), x)'],
    [sf.sos({ sections }), `signal.sosfiltfilt(given['sections'], x)`],
    [
      sf.sos({ sections, zeroPhase: false }),
      `signal.sosfilt(given['sections'], x, zi=signal.sosfilt_zi(given['sections']) * x[0])[0]`,
    ],
    [sf.fir({ taps }), `signal.filtfilt(given['taps'], 1, x)`],
    [sf.resample({ rate: 125 }), `signal.resample_poly(x, 1, 4, window='hamming')`],
    [sf.resample({ rate: 350 }), `signal.resample_poly(x, 7, 10, window='hamming')`],
    [sf.resample({ rate: 1500 }), `signal.resample_poly(x, 3, 1, window='hamming')`],
  ];
  const expected = scipy(
    cases.map(([, expression]) => expression),
    { sections, taps },
  );
  cases.forEach(([transform], index) => expectClose(series.apply(transform).data, expected[index], 1e-9));
});

it('splines', () => {
  const [counts, at] = [[2, 3, 4, 20], noise(50, 2).sort()];
  const expected = scipy(
    counts.map((count) => `interpolate.CubicSpline(np.sort(y[:${count}]), x[:${count}])(given['at'])`),
    { at },
  );
  counts.forEach((count, index) =>
    expectClose(new Spline(y.slice(0, count).sort(), at).through(x.slice(0, count)), expected[index], 1e-11),
  );
});
