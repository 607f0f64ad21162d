// Which channels drive a slow series, and with what chance. Band levels and the frequencies of lines both use it.
import { columnOf, tabulate } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import { lasso, standardized } from '../../dsp/lasso.js';
import { chanceOfGain, residualOf, SlowRegression } from '../../dsp/slow-regression.js';
import { dot, variance } from '../../dsp/statistics.js';
import { type Means, pooled } from '../causes/history.js';
import { atColumns, bestSinusoid, memoryOf, withoutOutliers } from './series.js';
import { FEATURES } from './trends.js';

/** The fewest columns that can show a driver. */
export const LEAST_COLUMNS = 12;
const MOST_POINTS = 100;
// The best correlated series that are tested beside those that the lasso keeps, and the most that it is given.
const SHORTLIST = 24;
const MOST_FITTED = 300;
const MOST_DRIVERS = 3;
const MOST_JUMPS = 2;
// A series with less memory than this is mostly white noise, which cannot explain a drift.
const LEAST_MEMORY = 0.4;
// The shares of the false-alarm rate: most drivers act through their mean, and in a straight line.
const WEIGHTS = { mean: 0.7, curved: 0.1, rms: 0.2 };
// Series that correlate this well see one thing.
const ALIKE = 0.85;

/** One slow series of one channel. */
interface Trend {
  readonly channel: string;
  readonly feature: (typeof FEATURES)[number];
  readonly values: Float64Array;
}

/** A trend as an explanation. */
export interface Driver extends Trend {
  readonly isCurved: boolean;
  /** Pearson's, with the series. */
  readonly correlation: number;
  /** Its coefficient in the lasso, where both are standardized. */
  readonly coefficient: number;
  /** With the channels tried allowed for. */
  readonly chance: number;
  /** The part of the series that it explains, about the mean. */
  readonly fitted: Float64Array;
}

export interface Explanation {
  /** The columns that were used, pooled. */
  readonly times: Float64Array;
  readonly series: Float64Array;
  /** For each cause, the channels that pass, the best first. */
  readonly causes: readonly (readonly Driver[])[];
  /** The best that were tried for the first cause, whether or not they pass. */
  readonly tried: readonly Driver[];
}

const squareOf = (values: Float64Array): Float64Array => values.map((value) => value * value);
const correlationOf = (a: Float64Array, b: Float64Array): number => dot(a, b) / a.length;
const regressorsOf = ({ values, isCurved }: Pick<Driver, 'values' | 'isCurved'>): Float64Array[] =>
  isCurved ? [values, squareOf(values)] : [values];

/** Jumps, as at a new lock, that the series plainly has. Any channel that jumped then would otherwise seem to drive it. */
function jumpsIn(series: Float64Array, regression: SlowRegression): Float64Array[] {
  const sizeAt = (at: number): number => Math.abs(series[at + 1] - series[at]);
  const largest = [...series.subarray(1).keys()].sort((a, b) => sizeAt(b) - sizeAt(a)).slice(0, 8);
  const steps = largest.map((edge) => [series.map((_, at) => Number(at > edge))]);
  const jumps: Float64Array[] = [];
  while (jumps.length < MOST_JUMPS) {
    const gains = regression.gains(series, jumps, steps);
    const most = Math.max(...gains);
    if (chanceOfGain(most, 1) * series.length > 0.05) break;
    jumps.push(steps[gains.indexOf(most)][0]);
  }
  return jumps;
}

export class Drivers {
  readonly channels: number;
  private readonly factor: number;
  private readonly times: Float64Array;
  private readonly trends: Trend[];
  private readonly regressionAt = cached(
    (columns: string) => new SlowRegression(Float64Array.from(columns.split(','), (at) => this.times[Number(at)])),
    1,
  );

  /** Only the columns that are `usual` count. */
  constructor(
    times: Float64Array,
    private readonly usual: readonly boolean[],
    channels: ReadonlyMap<string, Means>,
  ) {
    this.factor = Math.ceil(times.length / MOST_POINTS);
    this.times = pooled(this.masked(times), this.factor);
    this.trends = [...channels].flatMap(([channel, { width, values }]) =>
      FEATURES.flatMap((feature, at) => {
        const own = columnOf(values, at, width);
        const first = own.find((value) => value > 0) ?? NaN;
        const trend = this.cleaned(feature === 'mean' ? own : own.map((value) => Math.log(value / first)));
        return memoryOf(trend) > LEAST_MEMORY ? { channel, feature, values: trend } : [];
      }),
    );
    this.channels = new Set(this.trends.map(({ channel }) => channel)).size;
  }

  /** A series without unusual times and outliers, in the columns that the tests use. */
  cleaned(series: Float64Array): Float64Array {
    return pooled(withoutOutliers(this.masked(series)), this.factor);
  }

  /** Explains a cleaned series. It is one of `count` that share the false-alarm rate. */
  explain(cleaned: Float64Array, falseAlarm: number, count: number): Explanation {
    const columns = tabulate(cleaned.length, (at) => at).filter((at) => Number.isFinite(cleaned[at]));
    const times = columns.map((at) => this.times[at]);
    const series = columns.map((at) => cleaned[at]);
    const target = standardized(series);
    const all = this.trends.flatMap((trend) => {
      const own = atColumns(trend.values, columns);
      const values = own && standardized(own);
      return values?.every(Number.isFinite) ? { ...trend, values, correlation: correlationOf(values, target) } : [];
    });
    if (columns.length < LEAST_COLUMNS || all.length === 0) return { times, series, causes: [], tried: [] };
    const means = all.filter(({ feature }) => feature === 'mean').length;
    const trialsOf = ({ feature, isCurved }: Pick<Driver, 'feature' | 'isCurved'>): number =>
      count * (feature === 'mean' ? means / WEIGHTS[isCurved ? 'curved' : 'mean'] : (all.length - means) / WEIGHTS.rms);

    const fitted = all.sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation)).slice(0, MOST_FITTED);
    const { coefficients } = lasso(
      fitted.map(({ values }) => values),
      target,
    );
    // A channel that acts through its square need not correlate at all.
    const curved = all
      .filter(({ feature }) => feature === 'mean')
      .map((trend) => ({ trend, left: variance(residualOf(target, [trend.values, squareOf(trend.values)])) }))
      .sort((a, b) => a.left - b.left);
    const candidates = [
      ...fitted.filter((_, at) => at < SHORTLIST || coefficients[at] !== 0).map((one) => ({ ...one, isCurved: false })),
      ...curved.slice(0, SHORTLIST / 4).map(({ trend }) => ({ ...trend, isCurved: true })),
    ].map((one) => ({
      ...one,
      coefficient: coefficients[fitted.findIndex(({ values }) => values === one.values)] ?? 0,
    }));

    const regression = this.regressionAt(columns.join());
    const known = jumpsIn(target, regression);
    const sinusoid = bestSinusoid(times, target);
    const isPeriodic = variance(residualOf(target, sinusoid)) < 0.5;
    const slowPart = memoryOf(target);
    const causes: Driver[][] = [];
    let tried: Driver[] | undefined;
    while (causes.length < MOST_DRIVERS) {
      const sets = candidates.map(regressorsOf);
      const gains = regression.gains(target, known, sets);
      const besidePeriod = isPeriodic ? regression.gains(target, [...known, ...sinusoid], sets) : gains;
      const before = residualOf(
        series,
        causes.flatMap(([first]) => regressorsOf(first)),
      );
      const ranked = candidates
        .map((one, at) => {
          const after = residualOf(series, [...causes.flatMap(([first]) => regressorsOf(first)), ...sets[at]]);
          // Anything with a like period explains part of an oscillation. Only a close fit may count every turn.
          const isClose = 1 - variance(after) / variance(series) > 0.85 * slowPart;
          const gain = isClose ? gains[at] : Math.min(gains[at], besidePeriod[at]);
          const odds = chanceOfGain(gain, sets[at].length) * trialsOf(one);
          return {
            ...one,
            gain,
            odds,
            chance: Math.min(odds, 1),
            fitted: before.map((value, row) => value - after[row]),
          };
        })
        .sort((a, b) => a.odds - b.odds || b.gain - a.gain)
        .filter((one, at, list) => list.findIndex(({ channel }) => channel === one.channel) === at);
      tried ??= ranked;
      const isNew = ({ channel }: Driver): boolean => causes.flat().every((one) => one.channel !== channel);
      const [best, ...others] = ranked.filter((one) => one.chance < falseAlarm && isNew(one)) as (Driver | undefined)[];
      // What the first driver leaves must be worth explaining.
      if (!best || variance(best.fitted) < 0.1 * slowPart * variance(series)) break;
      const isAlike = (one?: Driver): one is Driver =>
        Math.abs(correlationOf(best.values, one?.values ?? target)) > ALIKE;
      causes.push([best, ...others.filter(isAlike)]);
      known.push(...regressorsOf({ ...best, isCurved: true }));
    }
    return { times, series, causes, tried: tried ?? [] };
  }

  private masked(series: Float64Array): Float64Array {
    return series.map((value, column) => (this.usual[column] && Number.isFinite(value) ? value : NaN));
  }
}
