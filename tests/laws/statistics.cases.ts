import { arima, association, fitModel, TimeSeriesDict } from '../../src/index.js';
import { type Changes, recordsOf, standardInput } from './input.js';
import type { LawCase } from './subject.js';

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
      { method: 'cubic', maxGap: undefined },
      { method: 'ffill', maxGap: undefined, limit: 300 },
      { method: 'bfill', limit: 300 },
      { method: 'median' },
      { maxGap: 2 },
    ],
  },
  histogram: {
    ...pooled,
    variants: [
      { options: { weights: 'X1:AUX-A', outputStride: 7 }, ignoresZeros: 'A weight of zero counts for nothing.' },
    ],
  },
  moments: { ...pooled, variants: [{ outputStride: 7 }] },
  standardize: wholeRecord,
  pca: wholeRecord,
  whitenChannels: wholeRecord,
  ica: wholeRecord,
  fitModel: { ...pooled, variants: [{ method: 'robust', maxSamples: 1000, channels: undefined, outputStride: 9 }] },
  applyModel: {
    options: { model: fitted('zca') },
    variants: [{ model: fitted('robust'), inverse: true }, { model: dictOf({}).apply(arima({ order: [1, 1, 0] })) }],
    hasThreshold: 'A model is fitted at one scale.',
  },
  arima: {
    options: { channels: 'X1:AUX-B' },
    unscaledFields: { logLikelihood: 'It moves by the logarithm of the scale.' },
  },
  fitCurve: { input: (changes) => standardInput('spectrum', changes) },
  association: { variants: [{ measure: ['distance', 'mic'], maxSamples: 500, micSamples: 64, outputStride: 9 }] },
  edges: {
    input: (changes) =>
      recordsOf('association', [{ value: dictOf(changes).apply(association({ target: 'X1:STRAIN' })) }]),
  },
  systemIdentification: { variants: [{ method: 'correlation', outputStride: 9 }] },
} satisfies Record<string, LawCase>;
