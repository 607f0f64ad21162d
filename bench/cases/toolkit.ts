// The operations of the toolkit and of the statistics, each on series in memory, against its SciPy or NumPy counterpart.
import * as sf from 'strainflow';
import { channelsOf, noise } from '../data.js';
import { compare } from '../peer.js';

/** What is done, the function of `peers/toolkit.py` that does the same, and our way. */
type Operation = [work: string, call: string, ours: () => ArrayLike<number>];

const rate = 4096;
const length = 256 * rate;

function arithmetic(x: sf.TimeSeries, y: sf.TimeSeries, z: sf.TimeSeries): Operation[] {
  return [
    ['add', 'add', () => x.add(y).data],
    ['multiply by a number', 'scale', () => x.multiply(2.5).data],
    ['multiply, complex', 'multiply_complex', () => z.multiply(z).data],
    ['power', 'square', () => x.power(2).data],
    ['abs, complex', 'magnitude', () => z.abs().data],
    ['angle', 'angle', () => z.angle().data],
    ['interpolate to 3000 Hz', 'interpolate', () => x.interpolate({ rate: 3000 }).data],
  ];
}

function fourier(x: sf.TimeSeries): Operation[] {
  const spectrum = x.apply(sf.fft());
  const cosines = x.apply(sf.dct());
  const frames = x.apply(sf.stft({ fftLength: 1, scaling: 'spectrum' }));
  const wavelets = sf.cwt({ frange: [20, 500], bins: 32 });
  return [
    ['fft', 'fft', () => x.apply(sf.fft()).data],
    ['fft of 250 s', 'fft_uneven', () => x.crop(0, 250).apply(sf.fft()).data],
    ['ifft', 'ifft', () => spectrum.apply(sf.ifft()).data],
    ['dct', 'dct', () => x.apply(sf.dct()).data],
    ['idct', 'idct', () => cosines.apply(sf.idct()).data],
    ['cepstrum', 'cepstrum', () => x.apply(sf.cepstrum()).data],
    ['stft', 'stft', () => x.apply(sf.stft({ fftLength: 1, scaling: 'spectrum' })).data],
    ['stft of 256 samples', 'stft_short', () => x.apply(sf.stft({ fftLength: 1 / 16, scaling: 'spectrum' })).data],
    ['istft', 'istft', () => frames.apply(sf.istft({ scaling: 'spectrum' })).crop(0, 255).data],
    ['cwt of 16 s at 32 frequencies', 'cwt', () => x.crop(0, 16).apply(wavelets).data],
    ['hilbert', 'hilbert', () => x.apply(sf.hilbert()).data],
    ['envelope', 'envelope', () => x.apply(sf.envelope()).data],
    ['instantaneousFrequency', 'frequency', () => x.apply(sf.instantaneousFrequency()).data],
  ];
}

function shaping(x: sf.TimeSeries): Operation[] {
  const holed = x.with(x.data.map((value, at) => (at % (4 * rate) >= 100 && at % (4 * rate) < 500 ? NaN : value)));
  const taps = [...x.data.subarray(0, 101)];
  return [
    ['mixDown', 'mix_down', () => x.apply(sf.mixDown({ frequency: 60 })).data],
    ['heterodyne', 'heterodyne', () => x.apply(sf.heterodyne({ frequency: 60 })).data],
    ['detrend', 'detrend', () => x.apply(sf.detrend()).data],
    ['detrend, linear', 'detrend_linear', () => x.apply(sf.detrend({ trend: 'linear' })).data],
    ['taper', 'taper', () => x.apply(sf.taper({ duration: 1 })).data],
    ['diff', 'diff', () => x.diff().data],
    ['decimate by 8', 'decimate', () => x.apply(sf.decimate({ factor: 8 })).data],
    ['fir of 101 taps', 'fir', () => x.apply(sf.fir({ taps })).data],
    ['impute 64 gaps', 'impute', () => holed.apply(sf.impute()).data],
  ];
}

function spectra(x: sf.TimeSeries, y: sf.TimeSeries): Operation[] {
  const spectrum = new sf.FrequencySeries(x.data, { df: 1 });
  const pair = new sf.TimeSeriesDict({ x, y });
  const rows = new sf.Spectrogram(x.data, { rate: 1, frequencies: x.times().subarray(0, rate) });
  const lagged = sf.crossCorrelation({ reference: 'x', normalize: 'none', removeMean: false });
  const peaks = sf.findPeaks({ prominence: 4 });
  return [
    ['smooth over 65 bins', 'smooth', () => spectrum.apply(sf.smooth({ width: 65 })).data.subarray(32, -32)],
    ['findPeaks', 'find_peaks', () => spectrum.apply(peaks).column('width') as ArrayLike<number>],
    ['crossCorrelation', 'correlate', () => pair.apply(lagged).get('y')?.data ?? []],
    ['percentile of a spectrogram', 'percentile', () => rows.percentile(90).data],
  ];
}

function statistics(x: sf.TimeSeries, y: sf.TimeSeries): Operation[] {
  const rolled = (statistic: 'mean' | 'std' | 'max' | 'median'): Operation => [
    `rolling ${statistic} of 1025 samples`,
    `rolling_${statistic}`,
    () => x.apply(sf.rolling({ statistic, window: 1025 / rate })).data.subarray(1024),
  ];
  const pick = <Key extends string>(all: Record<Key, number>, ...keys: Key[]): number[] => keys.map((key) => all[key]);
  const pair = new sf.TimeSeriesDict({ x, y: x.add(y) });
  const associated = (measure: sf.AssociationMeasure, duration: number): Operation => [
    `association, ${measure}, of ${duration} s`,
    measure,
    () => [
      pair
        .crop(0, duration)
        .apply(sf.association({ target: 'x', measure }))
        .scores()
        .get('y') ?? NaN,
    ],
  ];
  const positions = x.crop(0, 16).times();
  const points = { x: positions, y: positions.map((at, index) => 5 * Math.exp(-((at - 7) ** 2) / 8) + x.data[index]) };
  const initial = { amplitude: 4, center: 8, sigma: 3 };
  return [
    ...(['mean', 'std', 'max', 'median'] as const).map(rolled),
    ['statistics', 'statistics', () => pick(x.statistics(), 'mean', 'median', 'min', 'max', 'std')],
    ['moments', 'moments', () => pick(x.apply(sf.moments()), 'min', 'max', 'mean', 'skewness', 'kurtosis')],
    ['histogram', 'histogram', () => x.apply(sf.histogram({ range: [-5, 5] })).values],
    ['Histogram.of', 'histogram_spanning', () => sf.Histogram.of(x.data).values],
    ['standardize', 'standardize', () => x.apply(sf.standardize()).data],
    associated('pearson', 256),
    associated('spearman', 8),
    associated('kendall', 8),
    ['curveFit', 'curve_fit', () => Object.values(sf.curveFit(points, { model: 'gaussian', initial }).parameters)],
  ];
}

function manyChannels(data: Float64Array): Operation[] {
  const channels = channelsOf(data, 32, rate);
  const bins = data.length / 32;
  const element = (index: number): sf.FrequencySeries =>
    new sf.FrequencySeries(data.subarray(2 * index * bins, 2 * (index + 1) * bins), { df: 1, complex: true });
  const indices = [0, 1, 2, 3];
  const matrix = new sf.FrequencySeriesMatrix(indices.map((row) => indices.map((column) => element(4 * row + column))));
  const positions = Array.from({ length: 256 }, (_, at) => [at >> 4, at & 15, 0] as const);
  const field = sf.ScalarField.fromSensors([...channelsOf(data, 256, rate).values()], positions);
  return [
    [
      'partialCorrelation of 32 channels',
      'partial',
      () => channels.apply(sf.partialCorrelation({ shrinkage: 0 })).partial.data,
    ],
    ['pca of 32 channels', 'pca', () => channels.apply(sf.pca()).get('PC1')?.data ?? []],
    ['product of 4 by 4 spectra', 'product', () => matrix.product(matrix).at(0, 1).data],
    ['inverse of the same', 'inverse', () => matrix.inverse().at(0, 1).data],
    ['determinant of the same', 'determinant', () => matrix.determinant().data],
    ['fftSpace of 16 by 16 sensors', 'fft_space', () => field.fftSpace().data],
  ];
}

export default async function run(): Promise<void> {
  const data = await noise(2 * length);
  const x = new sf.TimeSeries(data.subarray(0, length), { rate });
  const y = x.with(data.subarray(length));
  const operations = [
    ...arithmetic(x, y, x.with(data, { complex: true })),
    ...fourier(x),
    ...shaping(x),
    ...spectra(x, y),
    ...statistics(x, y),
    ...manyChannels(data),
  ];
  for (const [work, call, ours] of operations) {
    await compare({
      work,
      module: 'toolkit',
      data,
      ours: () => Promise.resolve(ours()),
      rivals: [{ name: 'SciPy', call, goal: 0.5, tolerance: call === 'curve_fit' ? 1e-6 : 1e-9 }],
      rounds: 7,
    });
  }
}
