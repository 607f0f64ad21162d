import { listNames, StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { normalQuantile } from '../../dsp/distributions.js';
import type { Figure } from '../../series/figure.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { TimeSeries } from '../../series/time-series.js';
import { ArimaFilter, type ArimaState, type ArimaTerms } from './arima-filter.js';

export const MAX_STEPS = 2 ** 20;

export function informationCriterion(
  criterion: 'aic' | 'bic',
  logLikelihood: number,
  parameters: number,
  samples: number,
): number {
  return parameters * (criterion === 'aic' ? 2 : Math.log(samples)) - 2 * logLikelihood;
}

export interface ArimaInit {
  /** The channel. */
  readonly name: string;
  /** The unit of its samples. */
  readonly unit: string;
  /** Samples per second. */
  readonly rate: Ratio;
  /** GPS time of the sample after the last, which is the first that is forecast. */
  readonly end: Offset;
  /** The fitted process. */
  readonly terms: ArimaTerms;
  /** False if the mean was held at zero. */
  readonly hasMean: boolean;
  /** The variance of the shocks. */
  readonly variance: number;
  /** The natural logarithm of the likelihood, at its greatest. */
  readonly logLikelihood: number;
  /** The number of samples that the likelihood counts, after differencing. */
  readonly samples: number;
  /** Standard errors of the AR, MA, seasonal AR and seasonal MA terms, in that order. @internal */
  readonly termErrors: Float64Array;
  /** @internal */
  readonly meanError: number;
  /** @internal */
  readonly varianceError: number;
  /** The default number of samples in a forecast. */
  readonly steps: number;
  /** @internal */
  readonly last: ArimaState;
  /** The last samples, and what had been predicted for each. @internal */
  readonly recent: Float64Array;
  /** @internal */
  readonly predicted: Float64Array;
}

type StoredFields = Omit<ArimaInit, 'terms' | 'last'> & ArimaTerms & ArimaState;

/** A fitted AR, MA, ARMA or ARIMA model of one channel, with its forecast. */
export class ArimaModel extends withFields<ArimaInit>() implements Result {
  static readonly format = 'arima_model';
  static readonly version = 1;

  static fromTree(tree: Tree): ArimaModel {
    const fields = fieldsOf<StoredFields>(tree, ['forecast', 'forecast_error', 'aic', 'bic']);
    const { ar, ma, seasonalAr, seasonalMa, mean, differences, seasonalDifferences, period, ...rest } = fields;
    const { rate, end, expected, covariance, history, ...plain } = rest;
    const terms = { ar, ma, seasonalAr, seasonalMa, mean, differences, seasonalDifferences, period };
    const last = { expected, covariance, history };
    return new ArimaModel({ ...plain, rate: Ratio.from(rate), end: Ratio.from(end), terms, last });
  }

  /** `[p, d, q]`. */
  get order(): [number, number, number] {
    return [this.terms.ar.length, this.terms.differences, this.terms.ma.length];
  }

  /** `[P, D, Q, period]`. */
  get seasonalOrder(): [number, number, number, number] {
    const { seasonalAr, seasonalDifferences, seasonalMa, period } = this.terms;
    return [seasonalAr.length, seasonalDifferences, seasonalMa.length, period];
  }

  /** Akaike's information criterion. Lower is better. */
  get aic(): number {
    return informationCriterion('aic', this.logLikelihood, this.fitted().length, this.samples);
  }

  /** The Bayesian information criterion. Lower is better. */
  get bic(): number {
    return informationCriterion('bic', this.logLikelihood, this.fitted().length, this.samples);
  }

  /** The best value of each parameter, under statsmodels' names, such as `ar.L1` and `sigma2`. */
  get parameters(): Record<string, number> {
    return Object.fromEntries(this.fitted().map(({ name, value }) => [name, value]));
  }

  /** The standard error of each parameter, by name. */
  get errors(): Record<string, number> {
    return Object.fromEntries(this.fitted().map(({ name, error }) => [name, error]));
  }

  /** The next samples, their standard deviations, and the band that holds each with the chance `level`. */
  forecast(steps = this.steps, level = 0.95): Record<'mean' | 'error' | 'low' | 'high', TimeSeries> {
    if (!(Number.isInteger(steps) && steps >= 1 && steps <= MAX_STEPS && level > 0 && level < 1)) {
      throw new StrainflowError(
        `A forecast takes a whole count of steps from 1 to ${MAX_STEPS}, and a level between 0 and 1.`,
      );
    }
    const filter = new ArimaFilter(this.terms);
    Object.assign(filter.state, structuredClone(this.last));
    const errors = filter.forecastVariances(steps).map((variance) => Math.sqrt(variance * this.variance));
    const { name, unit, rate, end: start } = this;
    const predictions = tabulate(steps, () => filter.predict(NaN));
    const mean = new TimeSeries(predictions, { name, unit, rate, start });
    const sigmas = normalQuantile((1 + level) / 2);
    const low = mean.with(predictions.map((value, at) => value - sigmas * errors[at]));
    const high = mean.with(predictions.map((value, at) => value + sigmas * errors[at]));
    return { mean, error: mean.with(errors), low, high };
  }

  toTree(): Tree {
    const { terms, last, rate, end, ...plain } = this as ArimaInit;
    const { mean, error } = this.forecast();
    const derived = { forecast: mean.data, forecastError: error.data, aic: this.aic, bic: this.bic };
    return treeOf({ ...plain, ...terms, ...last, rate: rate.toString(), end: end.toString(), ...derived });
  }

  /** The forecast. */
  table(): Table {
    const { mean, error, low, high } = this.forecast();
    const columns = Object.entries({ forecast: mean, error, low95: low, high95: high });
    return new Table([
      { name: 'time', unit: 's', values: mean.times() },
      ...columns.map(([name, { data }]) => ({ name, unit: this.unit, values: data })),
    ]);
  }

  figures(): Figure[] {
    const { mean, low, high } = this.forecast();
    const step = 1 / this.rate.toNumber();
    const start = this.end.minus(Ratio.of(this.recent.length).over(this.rate));
    const epoch = Ratio.of(start.floor());
    const past = { first: start.minus(epoch).toNumber(), step };
    const x = mean.times(epoch);
    const marks = [
      { type: 'line', x: past, y: this.recent, label: 'Data', color: 0 },
      { type: 'line', x: past, y: this.predicted, label: 'Predicted one step ahead', color: 2, width: 0.8 },
      { type: 'band', x, low: low.data, high: high.data, label: '95% band', color: 1, opacity: 0.25 },
      { type: 'line', x, y: mean.data, label: 'Forecast', color: 1 },
    ] as const;
    const panel = { x: { epoch }, y: { label: this.name, unit: this.unit }, marks };
    return [{ name: 'forecast', title: this.title(), panels: [panel] }];
  }

  summary(): string[] {
    const terms = this.fitted().map(({ name, value, error }) => `${name} ${rounded(value, 4)} ± ${rounded(error, 2)}`);
    return [
      `${this.title()}, from ${this.samples} samples: AIC ${this.aic.toFixed(1)}, BIC ${this.bic.toFixed(1)}.`,
      `${listNames(terms)}.`,
    ];
  }

  report(): ReportBlock[] {
    const table = Table.fromRows({ name: '', value: '', error: '' }, this.fitted());
    return [{ text: this.summary()[0] }, { table }, ...this.figures().map((figure) => ({ figure }))];
  }

  private fitted(): { name: string; value: number; error: number }[] {
    const { ar, ma, seasonalAr, seasonalMa, mean, period } = this.terms;
    const lagged = (prefix: string, values: Float64Array, step = 1): { name: string; value: number }[] =>
      Array.from(values, (value, at) => ({ name: `${prefix}.L${(at + 1) * step}`, value }));
    const terms = [
      lagged('ar', ar),
      lagged('ma', ma),
      lagged('ar.S', seasonalAr, period),
      lagged('ma.S', seasonalMa, period),
    ];
    return [
      ...(this.hasMean ? [{ name: 'const', value: mean, error: this.meanError }] : []),
      ...terms.flat().map((term, at) => ({ ...term, error: this.termErrors[at] })),
      { name: 'sigma2', value: this.variance, error: this.varianceError },
    ];
  }

  private title(): string {
    const seasonal = this.seasonalOrder.slice(0, 3).some(Boolean) ? `(${this.seasonalOrder.join(', ')})` : '';
    return `ARIMA(${this.order.join(', ')})${seasonal}${this.name && ` of ${this.name}`}`;
  }
}
defineResult(ArimaModel);
