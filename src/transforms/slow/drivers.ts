// Which channels drive a slow series, and with what chance. Band levels and the frequencies of lines both use it.
import { columnOf, tabulate } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import { chiSquareSurvival } from '../../dsp/distributions.js';
import { standardized } from '../../dsp/lasso.js';
import { chanceOfGain, residualOf, SlowRegression } from '../../dsp/slow-regression.js';
import { variance } from '../../dsp/statistics.js';
import { type Means, pooled } from '../causes/history.js';
import { type Candidate, candidatesFor, correlationOf, regressorsOf, type Trend } from './candidates.js';
import { atColumns, drifts, memoryOf, withoutOutliers } from './series.js';
import { baselineOf, isMadeOf } from './shapes.js';
import { FEATURES } from './trends.js';

/** The fewest columns that can show a driver. */
export const LEAST_COLUMNS = 12;
const MOST_POINTS = 100;
const MOST_DRIVERS = 3;
// A series with less memory than this is mostly white noise, which cannot explain a drift.
const LEAST_MEMORY = 0.4;
// Series that correlate this well see one thing, if the second has this share of the best one's evidence.
const ALIKE = 0.85;
const OF_BEST = 0.25;
// The share of a drift that any driver must explain. Of a few plain curves anything explains one, so it is more there.
const SHARE = { least: 0.1, ofCurves: 0.8 };
// The trends from which the share of those with some shape is judged. One curve is far quicker to fit than several.
const SAMPLE = { ofOne: 64, ofSeveral: 16 };

/** A candidate that has been tested. */
export interface Driver extends Candidate {
  /** With the channels tried allowed for. It may be above 1. */
  readonly chance: number;
  /** In twice the log likelihood, over the random process alone. */
  readonly gain: number;
  /** The part of the series that it explains, about the mean. */
  readonly fitted: Float64Array;
  readonly passes: boolean;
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

/** One series to explain. */
interface Problem extends Pick<Explanation, 'times' | 'series'> {
  readonly target: Float64Array;
  readonly trends: readonly Trend[];
  readonly candidates: readonly Candidate[];
  readonly regression: SlowRegression;
  readonly falseAlarm: number;
  /** The series that share the false-alarm rate. */
  readonly count: number;
}

/** A driver may act through its square too, which must not pass for another cause. */
const givenBy = (leaders: readonly Driver[]): Float64Array[] =>
  leaders.flatMap(({ values }) => regressorsOf({ values, isCurved: true }));

/** Only a channel that is made of a few curves can match them by chance. */
function shareMadeOf(curves: number, { trends, times }: Problem): number {
  const means = trends.filter(({ feature }) => feature === 'mean');
  const step = Math.ceil(means.length / (curves === 1 ? SAMPLE.ofOne : SAMPLE.ofSeveral));
  const sample = means.filter((_, at) => at % step === 0);
  const found = sample.filter(({ values }) => isMadeOf(curves, values, times)).length;
  return Math.max(found, 1) / Math.max(sample.length, 1);
}

/** Each channel's best candidate beside the `leaders` that have been found already, the least likely by chance first. */
function tested(problem: Problem, leaders: readonly Driver[]): Driver[] {
  const { target, series, times, candidates, regression, falseAlarm, count } = problem;
  const { known, shapes, price, likelihood, plain, curves } = baselineOf(target, times, givenBy(leaders), regression);
  const sets = candidates.map(regressorsOf);
  const alone = regression.likelihoods(target, known, sets);
  const beside = shapes.length > 0 ? regression.likelihoods(target, [...known, ...shapes], sets) : alone;
  const shaped = shapes.length > 0 && curves > 0 ? shareMadeOf(curves, problem) : 1;
  const earlier = leaders.flatMap(regressorsOf);
  const before = residualOf(series, earlier);
  const least = Math.max(
    SHARE.least * memoryOf(series) * variance(series),
    curves > 0 ? SHARE.ofCurves * memoryOf(before) * variance(before) : 0,
  );
  return candidates
    .map((one, at) => {
      const best = Math.max(alone[at], beside[at] - price);
      const { length } = sets[at];
      const chance =
        count *
        one.trials *
        Math.max(chanceOfGain(best - plain, length), shaped * chiSquareSurvival(best - likelihood, length));
      const after = residualOf(series, [...earlier, ...sets[at]]);
      const fitted = before.map((value, row) => value - after[row]);
      return { ...one, gain: best - plain, chance, fitted, passes: chance < falseAlarm && variance(fitted) > least };
    })
    .sort((a, b) => Number(b.passes) - Number(a.passes) || a.chance - b.chance || b.gain - a.gain)
    .filter((one, at, list) => list.findIndex(({ channel }) => channel === one.channel) === at);
}

function solved(problem: Problem): Explanation {
  const { times, series, target } = problem;
  const tried = tested(problem, []);
  const causes: Driver[][] = [];
  for (let drivers = tried; ;) {
    const passing = drivers.filter(
      ({ passes, channel }) => passes && causes.flat().every((one) => one.channel !== channel),
    );
    if (passing.length === 0) break;
    const [best] = passing;
    const seesSame = ({ values, gain }: Driver): boolean =>
      Math.abs(correlationOf(best.values, values)) > ALIKE && gain >= OF_BEST * best.gain;
    causes.push(passing.filter(seesSame));
    const leaders = causes.map(([first]) => first);
    if (causes.length === MOST_DRIVERS || !drifts(residualOf(target, givenBy(leaders)))) break;
    drivers = tested(problem, leaders);
  }
  return { times, series, causes, tried };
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
    const trends = this.trends.flatMap((trend) => {
      const own = atColumns(trend.values, columns);
      const values = own && standardized(own);
      return values?.every(Number.isFinite) ? { ...trend, values } : [];
    });
    if (columns.length < LEAST_COLUMNS || trends.length === 0) return { times, series, causes: [], tried: [] };
    const target = standardized(series);
    const candidates = candidatesFor(target, trends);
    return solved({
      times,
      series,
      target,
      trends,
      candidates,
      regression: this.regressionAt(columns.join()),
      falseAlarm,
      count,
    });
  }

  private masked(series: Float64Array): Float64Array {
    return series.map((value, column) => (this.usual[column] && Number.isFinite(value) ? value : NaN));
  }
}
