// GWpy itself, on a record with an offset, a line and a glitch, at a rate that is a power of two and one that is not.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import * as ours from '../../src/index.js';
import { expectClose } from '../support/numbers.js';
import { describePeers, peerPython } from '../support/peers.js';

const reference = 'X1:A';
const windows = ['hamming', 'blackmanharris', 'nuttall', 'flattop', 'bartlett', 'barthann', 'triang', 'boxcar'];

/** GWpy's call on `x` and `y`, and our element with its options. */
const cases = (rate: number): [call: string, type: string, options: object][] => [
  ['x.psd(2)', 'psd', {}],
  ['x.psd(0.125)', 'psd', { fftLength: 0.125 }],
  ["x.psd(1.5, method='welch')", 'psd', { fftLength: 1.5, method: 'mean' }],
  ...windows.map((window): [string, string, object] => [`x.psd(2, window='${window}')`, 'psd', { window }]),
  ['x.asd(4, 3)', 'asd', { fftLength: 4, overlap: 3 }],
  ['x.csd(y, 2)', 'csd', { reference }],
  ['x.coherence(y, 2)', 'coherence', { reference }],
  ['x.transfer_function(y, 2)', 'transferFunction', { reference }],
  ["x.transfer_function(y, 2, average='median')", 'transferFunction', { reference, method: 'median' }],
  ['x.auto_coherence(1, 2)', 'autoCoherence', { dt: 1 }],
  ['x.coherence_spectrogram(y, 4)', 'coherenceSpectrogram', { reference, stride: 4 }],
  [
    'x.coherence_spectrogram(y, 4, 1, 0.5)',
    'coherenceSpectrogram',
    { reference, stride: 4, fftLength: 1, overlap: 0.5 },
  ],
  ['x.spectrogram(2)', 'spectrogram', { stride: 2 }],
  ['x.spectrogram(4, 1)', 'spectrogram', { stride: 4, fftLength: 1 }],
  [
    "x.spectrogram(3, 1, 0.75, method='welch')",
    'spectrogram',
    { stride: 3, fftLength: 1, overlap: 0.75, method: 'mean' },
  ],
  ['x.spectrogram2(1)', 'spectrogram2', { fftLength: 1 }],
  ['x.spectrogram2(0.5, 0.375)', 'spectrogram2', { fftLength: 0.5, overlap: 0.375 }],
  ['x.rayleigh_spectrum(1)', 'rayleigh', { fftLength: 1 }],
  ['x.rayleigh_spectrogram(8, 1)', 'rayleighSpectrogram', { stride: 8, fftLength: 1 }],
  ['x.fft()', 'fft', {}],
  ['x.average_fft(2)', 'averageFft', {}],
  ["x.average_fft(2, 1, window='hann')", 'averageFft', { overlap: 1, window: 'hann' }],
  ['x.bandpass(30, 200)', 'bandpass', { low: 30, high: 200 }],
  ['x.bandpass(30, 200, gpass=1, gstop=50)', 'bandpass', { low: 30, high: 200, ripple: 1, attenuation: 50 }],
  ['x.lowpass(100)', 'lowpass', { cutoff: 100 }],
  ['x.highpass(5)', 'highpass', { cutoff: 5 }],
  ['x.notch(60)', 'notch', { frequency: 60 }],
  [
    "x.zpk([1], [10, 20], 100, analog=True, unit='Hz')",
    'zpk',
    { zeros: [1], poles: [10, 20], gain: 100, analog: true, unit: 'Hz', zeroPhase: true },
  ],
  [`x.resample(${rate / 4})`, 'resample', { rate: rate / 4 }],
  ["x.detrend('linear')", 'detrend', { trend: 'linear' }],
  ['x.taper()', 'taper', {}],
  ["x.taper('left', duration=1)", 'taper', { side: 'left', duration: 1 }],
  ['x.rms(0.5)', 'rms', { stride: 0.5 }],
  ['x.demodulate(60, 2, exp=True)', 'lockIn', { frequency: 60, stride: 2 }],
  ['x.whiten(asd=x.asd(4))', 'whiten', { asd: 'asd.h5' }],
  ['x.whiten(asd=x.asd(4), highpass=20, fduration=1)', 'whiten', { asd: 'asd.h5', highpass: 20, fduration: 1 }],
  // GWpy finds a gate's edges from GPS times in floats, which at other rates can round to the next sample.
  ...(rate === 1024 ? [['x.gate(threshold=8)', 'gate', { threshold: 8 }] as [string, string, object]] : []),
  ['x.q_transform(frange=(20, 300), tres=1 / 64)', 'qtransform', { frange: [20, 300], outputStride: 32, logf: false }],
  [
    'x.q_transform(frange=(20, 300), tres=1 / 64, qrange=(8, 20), mismatch=0.3, whiten=False)',
    'qtransform',
    { frange: [20, 300], outputStride: 32, logf: false, qrange: [8, 20], mismatch: 0.3, whiten: false },
  ],
];

const SCRIPT = `
from gwpy.timeseries import TimeSeries, TimeSeriesDict
rate, calls = given
random, t = np.random.default_rng(1), np.arange(32 * rate) / rate
glitch = 30 * np.exp(-(((t - 20) / 0.03) ** 2)) * np.sin(2 * np.pi * 100 * t)
a = 3 + random.normal(size=t.size) + np.sin(2 * np.pi * 60 * t) + glitch
b = 2 * np.roll(a, 2) + random.normal(size=t.size)
x, y = (TimeSeries(values, sample_rate=rate, t0=1126259446, name=name) for name, values in [('X1:A', a), ('X1:B', b)])
TimeSeriesDict({'X1:A': x, 'X1:B': y}).write('data.h5')
x.asd(4).write('asd.h5')
for index, call in enumerate(calls):
    eval(call).write(f'{index}.h5', path='result')
answer(None)`;

const axesOf = (one) => [one.constructor, `${one.start} ${one.rate}`, one.df];

for (const rate of [1024, 1000]) {
  describePeers(`at ${rate} Hz, a stream gives the numbers of GWpy's`, () => {
    let folder: string;
    beforeAll(() => {
      folder = mkdtempSync(join(tmpdir(), 'strainflow-'));
      peerPython(folder, SCRIPT, [rate, cases(rate).map(([call]) => call)]);
    });
    afterAll(() => rmSync(folder, { recursive: true }));

    for (const [index, [call, type, options]] of cases(rate).entries()) {
      it(call, async () => {
        const pipeline = new ours.Pipeline();
        const channels = 'reference' in options ? undefined : reference;
        const collected = pipeline
          .from(ours.file({ path: join(folder, 'data.h5'), channels, bufferDuration: 1 }))
          .pipe(ours[type]({ ...options, ...('asd' in options && { asd: join(folder, 'asd.h5') }) }))
          .to(ours.collect());
        await pipeline.run();
        const theirs = (await ours.read(join(folder, `${index}.h5`))) as ours.TimeSeries;
        const made =
          theirs instanceof ours.FrequencySeries
            ? collected.spectrum()
            : collected[theirs instanceof ours.Spectrogram ? 'spectrogram' : 'series']();
        expect(axesOf(made)).toEqual(axesOf(theirs));
        // GWpy rounds a Q-transform to float32.
        expectClose(made.data, theirs.data, type === 'qtransform' ? 1e-6 : 1e-8);
      });
    }
  });
}
