import { arima, association, fitModel, TimeSeriesDict } from '../../src/index.js';
import { type Changes, recordsOf, standardInput } from './input.js';
import { type LawCase, NAMES_A_CHANNEL, TAKES_ALL_TOGETHER } from './subject.js';

const pair = ['X1:STRAIN', 'X1:AUX-A'];
const dictOf = (changes: Changes) => TimeSeriesDict.fromFrame(standardInput('timeseries', changes));
const fitted = (method: 'robust' | 'zca') => dictOf({}).apply(fitModel({ method, channels: pair }));
const wholeRecord = { remembers: 'It is fitted to the whole record.' };
const pooled = { poolsSamples: 'The order and spacing of its samples do not count.' };

export default {
  rolling: {
    variants: [
      { statistic: 'median', center: true },
      { statistic: 'max', window: 3 },
      { statistic: 'std', center: true, minCount: 100 },
      { statistic: 'kurtosis' },
    ],
  },
  impute: {
    variants: [
      { options: { method: 'cubic', maxGap: undefined }, needsAllChannels: 'It cannot fill what has been emitted.' },
      { method: 'ffill', maxGap: undefined, limit: 300 },
      { method: 'bfill', limit: 300 },
      { method: 'median' },
      { maxGap: 2 },
    ],
  },
  histogram: {
    ...pooled,
    variants: [
      {
        options: { weights: 'X1:AUX-A', outputStride: 7 },
        ignoresZeros: 'A weight of zero counts for nothing.',
        ...NAMES_A_CHANNEL,
      },
    ],
  },
  moments: { ...pooled, variants: [{ outputStride: 7 }] },
  standardize: wholeRecord,
  pca: wholeRecord,
  whitenChannels: wholeRecord,
  ica: wholeRecord,
  partialCorrelation: TAKES_ALL_TOGETHER,
  fitModel: {
    ...pooled,
    ...TAKES_ALL_TOGETHER,
    variants: [{ method: 'robust', maxSamples: 1000, channels: undefined, outputStride: 9 }],
  },
  applyModel: {
    ...NAMES_A_CHANNEL,
    options: { model: fitted('zca') },
    variants: [{ model: fitted('robust'), inverse: true }, { model: dictOf({}).apply(arima({ order: [1, 1, 0] })) }],
    hasThreshold: 'A model is fitted at one scale.',
  },
  arima: {
    ...NAMES_A_CHANNEL,
    options: { channels: 'X1:AUX-B' },
    unscaledFields: { logLikelihood: 'It moves by the logarithm of the scale.' },
  },
  fitCurve: { input: (changes) => standardInput('spectrum', changes) },
  association: {
    needsAllChannels: 'The rounding of the resampled target depends on where its copy begins.',
    variants: [{ measure: ['distance', 'mic'], maxSamples: 500, micSamples: 64, outputStride: 9 }],
  },
  edges: {
    input: (changes) =>
      recordsOf('association', [{ value: dictOf(changes).apply(association({ target: 'X1:STRAIN' })) }]),
  },
  systemIdentification: { ...NAMES_A_CHANNEL, variants: [{ method: 'correlation', outputStride: 9 }] },
} satisfies Record<string, LawCase>;
