import { rounded } from '../../core/text.js';
import { chiSquareSurvival } from '../../dsp/distributions.js';
import type { Figure, Mark, Panel } from '../../series/figure.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type NdArray, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

export interface CurveFitInit {
  /** The data's name. */
  readonly name: string;
  /** The curve's name. */
  readonly model: string;
  /** The parameters' names. */
  readonly names: readonly string[];
  /** Their best values, in the order of `names`. */
  readonly values: readonly number[];
  /** Row after row; zero for a parameter that was fixed, and NaN if the data cannot tell the parameters apart. */
  readonly covariance: readonly (readonly number[])[];
  /** The sum of the squared residuals, each over its sigma if there is one. */
  readonly chiSquare: number;
  /** The degrees of freedom: the points less the free parameters. */
  readonly freedom: number;
  /** False if the search stopped before it converged. */
  readonly converged: boolean;
  /** True if logarithms were compared. */
  readonly log: boolean;
  /** The x of each point that was used. */
  readonly x: Float64Array;
  /** The value at each x, in `unit`. */
  readonly y: Float64Array;
  /** The standard deviation of each y, if it was known. */
  readonly sigma?: Float64Array;
  /** The curve at each x, in `unit`. */
  readonly fitted: Float64Array;
  /** What x is. */
  readonly xlabel: string;
  /** The unit of x. */
  readonly xunit: string;
  /** What y is. */
  readonly ylabel: string;
  /** The unit of y. */
  readonly unit: string;
}

/** Past this many, a figure draws the data as a line. */
const MAX_POINTS = 400;

/** The parameters of a curve that best fits some data, with their uncertainties. */
export class CurveFit extends withFields<CurveFitInit>() implements Result {
  static readonly format = 'curve_fit';
  static readonly version = 1;

  static fromTree(tree: Tree): CurveFit {
    const fields = fieldsOf<CurveFitInit>(tree, ['errors']);
    const { length } = fields.names;
    const entries = Array.from((tree.covariance as NdArray).data);
    const covariance = fields.names.map((_, row) => entries.slice(row * length, (row + 1) * length));
    return new CurveFit({ ...fields, values: Array.from(fields.values), covariance });
  }

  /** The best value of each parameter, by name. */
  get parameters(): Record<string, number> {
    return Object.fromEntries(this.names.map((name, at) => [name, this.values[at]]));
  }

  /** The standard error of each parameter, by name. */
  get errors(): Record<string, number> {
    return Object.fromEntries(this.names.map((name, at) => [name, Math.sqrt(this.covariance[at][at])]));
  }

  /** The chance of so large a χ² if the curve is right. NaN if the data had no sigma. */
  get pValue(): number {
    return this.sigma ? chiSquareSurvival(this.chiSquare, this.freedom) : NaN;
  }

  toTree(): Tree {
    const { length } = this.names;
    const covariance = { data: Float64Array.from(this.covariance.flat()), shape: [length, length] };
    const [values, errors] = [this.values, Object.values(this.errors)].map((list) => Float64Array.from(list));
    return treeOf({ ...(this as CurveFitInit), values, errors, covariance });
  }

  /** The parameters. */
  table(): Table {
    const { errors } = this;
    const rows = this.names.map((parameter, at) => ({ parameter, value: this.values[at], error: errors[parameter] }));
    return Table.fromRows({ parameter: '', value: '', error: '' }, rows);
  }

  figures(): Figure[] {
    const { x, y, sigma, fitted, log, unit } = this;
    const xAxis = { label: this.xlabel, unit: this.xunit, scale: log && x[0] > 0 ? 'log' : 'linear' } as const;
    const points = (values: Float64Array, error?: Float64Array): Mark =>
      x.length > MAX_POINTS
        ? { type: 'line', x, y: values, color: 0 }
        : { type: 'points', x, y: values, error, color: 0 };
    const residuals = y.map((value, at) => (log ? value / fitted[at] : (value - fitted[at]) / (sigma?.[at] ?? 1)));
    const panels: Panel[] = [
      {
        x: xAxis,
        y: { label: this.ylabel, unit, scale: log ? 'log' : 'linear' },
        marks: [
          { ...points(y, sigma), label: 'Data' },
          { type: 'line', x, y: fitted, label: this.model, color: 1, width: 2 },
        ],
      },
      {
        x: xAxis,
        y: log ? { label: 'Data / fit' } : sigma ? { label: 'Residual / σ' } : { label: 'Residual', unit },
        marks: [points(residuals), { type: 'rule', axis: 'y', at: log ? 1 : 0, color: 1 }],
      },
    ];
    return [{ name: 'fit', panels }];
  }

  summary(): string[] {
    const { errors } = this;
    const terms = Object.entries(this.parameters).map(([name, value]) => {
      const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value) / errors[name])) + 2 || 4, 2), 12);
      return errors[name] === 0
        ? `${name} ${rounded(value, 12)}`
        : `${name} ${rounded(value, digits)} ± ${rounded(errors[name], 2)}`;
    });
    const quality = this.sigma
      ? `: χ² ${rounded(this.chiSquare, 4)} for ${this.freedom} degrees of freedom, p ${rounded(this.pValue, 2)}`
      : '';
    return [
      `Fitted ${this.model} to ${this.x.length} points${this.name && ` of ${this.name}`}${quality}.`,
      `${terms.join(', ')}.`,
      ...this.cautions(),
    ];
  }

  /** Reasons not to trust the fit. */
  cautions(): string[] {
    return [
      ...(this.converged ? [] : ['The fit did not settle. Give better initial values.']),
      ...(this.covariance.flat().some(Number.isNaN)
        ? ['The data cannot tell the parameters apart, so they have no errors. Fix one, or count x from near the data.']
        : []),
    ];
  }

  report(): ReportBlock[] {
    const [first, , ...cautions] = this.summary();
    return [...[first, ...cautions].map((text) => ({ text })), { table: this.table() }, { figure: this.figures()[0] }];
  }
}
defineResult(CurveFit);
