// Each of these would take many gibibytes. It must be refused before anything of that size is made.
import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';

const zeros = (length: number, name = 'A') => new sf.TimeSeries(new Float64Array(length), { rate: 4096, name });
const [second, minutes] = [zeros(4096), zeros(2 ** 20)];
const sigmas = Array.from({ length: 256 }, (_, at) => at);

it.each([
  ['stft with a row for each sample', minutes, sf.stft({ fftLength: 1, overlap: '4095/4096' }), /limit is 536870912/],
  ['spectrogram2 likewise', minutes, sf.spectrogram2({ fftLength: 1, overlap: '4095/4096' }), /limit is 536870912/],
  ['spectrogram2 with many segments in a row', second, sf.spectrogram2({ fftLength: 64, overlap: 63.999 }), /limit/],
  ['stlt with long segments', second, sf.stlt({ fftLength: 4096, sigmas }), /limit is 536870912/],
  ['cwt', minutes, sf.cwt({ frange: [10, 1000], bins: 4096 }), /fewer frequencies/],
  ['hht', minutes, sf.hht({ bins: 4096 }), /fewer frequencies/],
  ['qtransform', minutes, sf.qtransform({ outputRate: 1e9 }), /limit is 134217728/],
  ['resample', minutes, sf.resample({ rate: 4096 * 4096 }), /a lower rate/],
  ['whiten with a segment for each sample', minutes, sf.whiten({ overlap: '8191/4096' }), /Shorten overlap/],
  ['fft padded to a week', second, sf.fft({ fftLength: '1 week' }), /at most 67108864/],
  ['the median of a week', second, sf.trend({ stride: '1 week', statistics: 'median' }), /at most 67108864/],
  ['a rolling window of a week', second, sf.rolling({ window: '1 week' }), /at most 67108864/],
  ['a lag of an hour', second, sf.crossCorrelation({ maxLag: '1 h' }), /at most 4194304/],
] as const)('refuses %s', (_, series, transform, message) => {
  expect(() => series.apply(transform)).toThrow(message);
});

it('refuses a whole record whose rows would be too many, though it comes in small pieces', async () => {
  const pipeline = new sf.Pipeline();
  pipeline
    .from(sf.fromSeries(minutes))
    .pipe(sf.hht({ bins: 4096 }))
    .to(sf.collect());
  await expect(pipeline.run()).rejects.toThrow(/fewer frequencies/);
});

it('refuses too much of many channels together', () => {
  const dict = new sf.TimeSeriesDict(Array.from({ length: 8 }, (_, at) => zeros(16, `C${at}`)));
  expect(() => dict.apply(sf.csdMatrix({ fftLength: '1 h' }))).toThrow(/channels² × bins may be at most/);
  expect(() => dict.apply(sf.fitModel({ method: 'ica', maxSamples: 2 ** 26 }))).toThrow(/lower maxSamples to 16777216/);
});

it('refuses a Q-scan with too fine a step, or none', () => {
  expect(() => sf.qScan(zeros(4 * 4096), { tres: '1 ns' })).toThrow(/limit is 134217728/);
  expect(() => sf.qScan(zeros(4 * 4096), { tres: 0 })).toThrow(/more than zero/);
});
