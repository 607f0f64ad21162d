// The signal transforms against NumPy, SciPy and PyWavelets, and against GWpy's formulas written out with those.
import { beforeAll, describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';
import { python } from '../support/python.js';

const RATE = 64;
const START = 1126259446;
const series = (name: string, data: Float64Array) =>
  new sf.TimeSeries(data, { name, rate: RATE, start: START, unit: 'm' });
const x = series(
  'x',
  noise(1024, 'x').map((value, at) => 1e-21 * (3 + value + at / 500 + Math.sin(at))),
);
const y = series(
  'y',
  noise(1024, 'y').map((value, at) => 5 + value + 1e21 * x.data[Math.max(at - 7, 0)]),
);
const w = series(
  'w',
  noise(1024, 'w').map((value, at) => 1e4 * (value + y.data[at])),
);
const odd = x.crop(START, START + 1001 / RATE);
const z = x.with(noise(2002, 'z'), { complex: true });
const pair = new sf.TimeSeriesDict([x, y]);
const csd = () => new sf.TimeSeriesDict([x, y, w]).apply(sf.csdMatrix({ fftLength: 1 }));
const flat = (matrix: sf.FrequencySeriesMatrix) => matrix.toList().flatMap(({ data }) => [...data]);
const peaks = (column: string) =>
  y
    .apply(sf.findPeaks({ height: 9, prominence: 1.5, distance: 5 / RATE, width: 1.2 / RATE }))
    .column(column) as number[];
const field = new sf.ScalarField(x.data.subarray(0, 960), {
  rate: RATE,
  x: [0, 2, 4, 6],
  y: [0, 1, 2],
  z: [1, 1.5, 2, 2.5, 3],
});

const SETUP = `
import pywt
from scipy import signal as sg, fft as sp
x, y, w, z = (np.array(given[name]) for name in 'xywz')
z, odd, fs, t = z.view(complex), x[:1001], 64, np.arange(1024) / 64
def gwfft(v):
    out = np.fft.rfft(v) / v.shape[-1]
    out[..., 1:] *= 2
    return out
def segments(v, n, hop):
    return np.array([v[i:i + n] for i in range(0, len(v) - n + 1, hop)])
def rayleigh(v, n, hop):
    p = sg.periodogram(segments(v, n, hop), window='hann')[1]
    return p.std(0) / p.mean(0)
def spectrogram2(v, n, hop):
    p, rows, d = sg.periodogram(segments(v, n, hop), fs, window='hann')[1], len(v) // hop, n // hop
    u = sg.get_window('triang', d)
    spans = [(max(0, i + 1 - d), min(i, rows - d) + 1) for i in range(rows)]
    return [np.average(p[a:b], axis=0, weights=u[a - b:] if a == 0 else u[:b - a]) for a, b in spans]
def tapered(v, n):
    ramp = sg.windows.hann(2 * n)
    return v * np.r_[ramp[:n], np.ones(len(v) - 2 * n), ramp[n:]]
def morlet(v, f):
    u = np.arange(-400, 401) * f / fs
    return np.convolve(v, np.exp(-u ** 2 / 1.5 + 2j * np.pi * u) / np.sqrt(1.5 * np.pi * fs / f), 'same')
def lowpass(v, edge):
    return sg.sosfiltfilt(sg.iirdesign(edge, 1.5 * edge, 0.02, 30, ftype='butter', output='sos', fs=fs), v)
phi = 2 * np.pi * (10 * (t + 3) + 0.1 * (t + 3) ** 2 / 2 - 0.01 * (t + 3) ** 3 / 6) + 0.4
lags = (sg.correlate(y - y.mean(), x - x.mean()))[1023 - 300:1024 + 300]
S = np.array([[sg.csd(a, b, fs, nperseg=64)[1] for b in (x, y, w)] for a in (x, y, w)])
d = np.sqrt(np.einsum('iif->fi', S).real)
scale = d[:, :, None] * d[:, None, :]
inverse = (np.linalg.inv(S.transpose(2, 0, 1) / scale) / scale).transpose(1, 2, 0)
found, about = sg.find_peaks(y, height=9, prominence=1.5, distance=5, width=1.2)
field = x[:960].reshape(16, 4, 3, 5)
def plain(v):
    v = np.ascontiguousarray(v)
    return (v.view(float) if np.iscomplexobj(v) else v).ravel()
`;

const oscillator = { frequency: 10, fdot: 0.1, fddot: -0.01, phase: 0.4, epoch: START - 3 };
const lagged = (normalize: 'coefficient' | 'unbiased') =>
  pair.apply(sf.crossCorrelation({ reference: 'x', maxLag: 300 / RATE, normalize })).get('y')!;

type Values = { data: ArrayLike<number> } | ArrayLike<number>;

const cases: [title: string, ours: () => Values, theirs: string, tolerance?: number][] = [
  ['fft', () => x.apply(sf.fft()), 'gwfft(x)'],
  ['fft of an odd length', () => odd.apply(sf.fft()), 'gwfft(odd)'],
  ['fft, padded', () => x.apply(sf.fft({ fftLength: 20 })), 'gwfft(np.r_[x, np.zeros(256)])'],
  ['fft of complex samples', () => z.apply(sf.fft()), 'np.fft.fftshift(np.fft.fft(z)) / len(z)'],
  [
    'averageFft',
    () => x.apply(sf.averageFft({ fftLength: 1, overlap: 0.25, window: 'hann' })),
    "2 * gwfft(sg.detrend(segments(x, 64, 48), type='constant') * sg.get_window('hann', 64)).mean(0)",
  ],
  ['dct', () => x.apply(sf.dct()), "sp.dct(x, norm='ortho')"],
  ['dct of an odd length', () => odd.apply(sf.dct()), "sp.dct(odd, norm='ortho')"],
  ['cepstrum', () => x.apply(sf.cepstrum()), 'np.fft.irfft(np.log(abs(np.fft.rfft(x))))'],
  [
    'power cepstrum',
    () => y.apply(sf.cepstrum({ kind: 'power', floor: 1 })),
    'np.fft.irfft(np.log(abs(np.fft.rfft(y)) ** 2 + 1))',
  ],
  [
    'complex cepstrum',
    () => odd.apply(sf.cepstrum({ kind: 'complex' })),
    'np.fft.irfft(np.log(np.fft.rfft(odd)), 1001)',
  ],
  [
    'stft',
    () => x.apply(sf.stft({ fftLength: 1, overlap: 0.75, scaling: 'spectrum' })),
    'sg.stft(x, nperseg=64, noverlap=48)[2].T[:64]',
  ],
  [
    'istft of a changed stft',
    () =>
      x
        .apply(sf.stft({ fftLength: 1, scaling: 'spectrum' }), sf.smooth({ width: 1 }))
        .multiply({ re: 0.6, im: 0.8 })
        .apply(sf.istft({ scaling: 'spectrum' }))
        .data.subarray(0, 992),
    'sg.istft(abs(sg.stft(x, nperseg=64)[2][:, :32]) * (0.6 + 0.8j))[1]',
  ],
  [
    'stlt',
    () => x.apply(sf.stlt({ fftLength: 1, sigmas: [3], center: true })).crop(START + 0.5),
    "np.fft.rfft(segments(x, 64, 32) * sg.get_window('hann', 64) * np.exp(-3 * (t[:64] - 31.5 / fs))) / fs",
  ],
  [
    'stlt at chosen frequencies',
    () => x.apply(sf.stlt({ fftLength: 1, sigmas: [-2], frequencies: [3.3, 10.1] })).crop(START + 0.5),
    "(segments(x, 64, 32) * sg.get_window('hann', 64)) @ np.exp(np.outer(t[:64], 2 - 2j * np.pi * np.array([3.3, 10.1]))) / fs",
  ],
  [
    'cwt',
    () => x.apply(sf.cwt({ frequencies: [4, 11, 30], outputRate: 16 })),
    'np.array([morlet(x, f) for f in (4, 11, 30)]).T[::4]',
  ],
  // PyWavelets integrates the wavelet over each sample, on a coarse table, and lags by half a sample.
  [
    'cwt against PyWavelets',
    () => x.apply(sf.detrend(), sf.cwt({ frequencies: [2] })).abs(),
    "abs(pywt.cwt(x - x.mean(), [32], 'cmor1.5-1.0')[0])",
    0.05,
  ],
  ['detrend', () => x.apply(sf.detrend({ trend: 'linear' })), 'sg.detrend(x)'],
  [
    'detrend in strides',
    () => x.apply(sf.detrend({ trend: 'linear', stride: 5 })),
    'sg.detrend(x, bp=[320, 640, 960])',
  ],
  ['taper', () => x.apply(sf.taper({ duration: 1.5 })), 'tapered(x, 96)'],
  ['decimate', () => odd.apply(sf.decimate({ factor: 4 })), 'sg.decimate(odd, 4)', 1e-9],
  ['decimate by 2', () => x.apply(sf.decimate({ factor: 2 })), 'sg.decimate(x, 2)', 1e-9],
  [
    'trend',
    () => x.apply(sf.trend({ stride: 0.3, statistics: 'median', epoch: START })),
    '[np.median(x[np.arange(1024) * 10 // 192 == i]) for i in range(53)]',
  ],
  ['diff', () => x.apply(sf.diff({ order: 2 })).data.subarray(2), 'np.diff(x, 2)'],
  ['hilbert', () => x.apply(sf.hilbert()), 'sg.hilbert(x)'],
  ['envelope', () => odd.apply(sf.envelope()), 'abs(sg.hilbert(odd))'],
  [
    'instantaneousPhase',
    () => x.apply(sf.detrend(), sf.instantaneousPhase({ unwrap: true, degrees: true })),
    'np.degrees(np.unwrap(np.angle(sg.hilbert(x - x.mean()))))',
  ],
  [
    'instantaneousFrequency',
    () => x.apply(sf.instantaneousFrequency()),
    'np.gradient(np.unwrap(np.angle(sg.hilbert(x))), t) / 2 / np.pi',
  ],
  ['mixDown', () => x.apply(sf.mixDown(oscillator)), 'x * np.exp(-1j * phi)'],
  [
    'heterodyne',
    () => x.apply(sf.heterodyne({ ...oscillator, stride: 2 })),
    '(x * np.exp(-1j * phi)).reshape(8, -1).mean(1)',
  ],
  ['lockIn', () => x.apply(sf.lockIn({ ...oscillator, bandwidth: 3 })), 'lowpass(2 * x * np.exp(-1j * phi), 3)', 1e-9],
  [
    'a flat highpass',
    () => x.apply(sf.highpass({ cutoff: 6, flat: true })),
    "sg.sosfiltfilt(sg.iirdesign(6, 4, 0.02, 30, ftype='butter', output='sos', fs=fs), x)",
    1e-9,
  ],
  [
    'a flat bandpass',
    () => x.apply(sf.bandpass({ low: 6, high: 12, flat: true })),
    "sg.sosfiltfilt(sg.iirdesign([6, 12], [4, 18], 0.02, 30, ftype='butter', output='sos', fs=fs), x)",
    1e-9,
  ],
  [
    'baseband',
    () => x.apply(sf.baseband({ ...oscillator, bandwidth: 3, outputRate: 16 })),
    "sg.decimate(lowpass(x * np.exp(-1j * phi), 3), 4, ftype='fir')",
    1e-9,
  ],
  [
    'autoCoherence',
    () => x.apply(sf.autoCoherence({ dt: -0.75, fftLength: 1 })),
    'sg.coherence(x[:-48], x[48:], nperseg=64)[1]',
  ],
  ['rayleigh', () => x.apply(sf.rayleigh({ fftLength: 1, overlap: 0.25 })), 'rayleigh(x, 64, 48)'],
  [
    'rayleighSpectrogram',
    () => x.apply(sf.rayleighSpectrogram({ stride: 4, fftLength: 0.5 })),
    '[rayleigh(v, 32, 32) for v in x.reshape(4, -1)]',
  ],
  ['spectrogram2', () => x.apply(sf.spectrogram2({ fftLength: 1, overlap: 0.75 })), 'spectrogram2(x, 64, 16)'],
  [
    'spectrogram2 of an odd depth',
    () => odd.apply(sf.spectrogram2({ fftLength: 0.75, overlap: 0.5 })),
    'spectrogram2(odd, 48, 16)',
  ],
  [
    'coherenceSpectrogram',
    () => pair.apply(sf.coherenceSpectrogram({ reference: 'x', stride: 4, fftLength: 0.5 })).get('y')!,
    'sg.coherence(x.reshape(4, -1), y.reshape(4, -1), nperseg=32, noverlap=0)[1]',
  ],
  ['crossCorrelation', () => lagged('coefficient'), 'lags / 1024 / x.std() / y.std()'],
  ['crossCorrelation, unbiased', () => lagged('unbiased'), 'lags / (1024 - abs(np.arange(-300, 301)))'],
  [
    'autocorrelation',
    () => x.apply(sf.crossCorrelation({ removeMean: false, normalize: 'none' })),
    'sg.correlate(x, x)[1023 - 64:1024 + 64]',
  ],
  ['csdMatrix above the diagonal', () => csd().at('x', 'w'), 'S[0, 2]'],
  ['csdMatrix below the diagonal', () => csd().at('y', 'x'), 'S[1, 0]'],
  [
    'coherenceMatrix',
    () => flat(pair.apply(sf.coherenceMatrix({ fftLength: 1 }))),
    '[[sg.coherence(a, b, nperseg=64)[1] for b in (x, y)] for a in (x, y)]',
  ],
  ['inverse', () => csd().inverse().at('w', 'x'), 'inverse[2, 0]'],
  ['determinant', () => csd().determinant(), 'np.linalg.det(S.transpose(2, 0, 1) / scale) * (d ** 2).prod(1)'],
  ['Schur complement', () => csd().schur(['x']).at(0), '1 / inverse[0, 0]'],
  [
    'smooth',
    () => x.apply(sf.fft(), sf.smooth({ width: 4, method: 'power' })),
    '[np.mean(abs(gwfft(x)[max(i - 2, 0):i + 2]) ** 2) for i in range(513)]',
  ],
  ['findPeaks: times', () => peaks('time').map((time) => time - START), 't[found]'],
  ['findPeaks: prominences', () => peaks('prominence'), "about['prominences']"],
  ['findPeaks: widths', () => peaks('width'), "about['widths'] / fs"],
  ['the FFT of a field in time', () => field.apply(sf.fft()), 'np.moveaxis(gwfft(np.moveaxis(field, 0, -1)), -1, 0)'],
  [
    'the FFT of a field in space',
    () => field.fftSpace(),
    'np.fft.fftshift(np.fft.fftn(field, axes=(1, 2, 3)), axes=(1, 2, 3))',
  ],
  [
    'its wavenumbers',
    () => field.fftSpace(['z']).space[2].values,
    '2 * np.pi * np.fft.fftshift(np.fft.fftfreq(5, 0.5))',
  ],
];

describe('against SciPy', () => {
  let expected: Record<string, number[]>;
  beforeAll(() => {
    const answers = cases.map(([title, , theirs]) => `${JSON.stringify(title)}: plain(${theirs})`);
    expected = python(`${SETUP}\nanswer({${answers.join(',\n')}})`, { x: x.data, y: y.data, w: w.data, z: z.data });
  });

  for (const [title, ours, , tolerance = 1e-11] of cases) {
    it(title, () => {
      const values = ours();
      expect(expected[title].length).toBeGreaterThan(4);
      expectClose('data' in values ? values.data : values, expected[title], tolerance);
    });
  }
});
