// Fits a `CurveFit` by weighted least squares.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { StrainflowError, suggest } from '../../core/errors.js';
import { allFinite, mean, tabulate, toFloat64, uninitialised } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { combineWith } from '../../dsp/elementwise.js';
import { type Evaluation, jacobian, leastSquares, normalInverse } from '../../dsp/least-squares.js';
import { dot } from '../../dsp/statistics.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Histogram } from '../../series/histogram/histogram.js';
import { TimeSeries } from '../../series/time-series.js';
import { CurveFit } from './curve-fit.js';
import {
  type Curve,
  type CurveName,
  ownShape,
  type Parameters,
  polynomial,
  type Shape,
  SHAPES,
  withOffset,
} from './curves.js';

/** Points to fit. */
export interface Points {
  /** In `xunit`. */
  readonly x: ArrayLike<number>;
  /** One for each x, in `unit`. */
  readonly y: ArrayLike<number>;
  /** The standard deviation of each y. */
  readonly sigma?: ArrayLike<number>;
  /** The covariance of the y, `[points, points]`, in place of `sigma`. */
  readonly covariance?: ArrayLike<number>;
  /** The data's name. */
  readonly name?: string;
  /** The unit of y. */
  readonly unit?: string;
  /** What x is. */
  readonly xlabel?: string;
  /** The unit of x. */
  readonly xunit?: string;
  /** What y is. Default: the name. */
  readonly ylabel?: string;
}

/** What a curve can be fitted to. */
export type Fittable = TimeSeries | FrequencySeries | Histogram | Points;

export interface CurveOptions {
  readonly model: CurveName | Curve;
  readonly degree: number;
  readonly offset: boolean;
  readonly initial?: Parameters;
  readonly fixed?: Parameters;
  readonly bounds?: Readonly<Record<string, readonly [number, number]>>;
  readonly range?: readonly [number, number];
  readonly sigma?: number;
  readonly log: boolean;
}

function pointsOf(data: Fittable): Points {
  if (data instanceof Histogram)
    return { ...data, x: data.centers, y: data.values, sigma: data.errors, xlabel: data.name, ylabel: 'Content' };
  if (!(data instanceof TimeSeries || data instanceof FrequencySeries)) return data;
  if (data.complex)
    throw new StrainflowError('The data is complex, but a curve is fitted to real values. Take abs() or angle().');
  const { data: y, name, unit } = data;
  return data instanceof TimeSeries
    ? { x: data.times(data.start), y, name, unit, xlabel: `Time after GPS ${data.start.toString()}`, xunit: 's' }
    : { x: data.frequencies, y, name, unit, xlabel: 'Frequency', xunit: 'Hz' };
}

function shapeOf({ model, degree, offset, initial, fixed }: CurveOptions): Shape {
  if (typeof model === 'function') return ownShape(model, { ...initial, ...fixed });
  if (model === 'polynomial') return polynomial(degree);
  return offset && model !== 'linear'
    ? withOffset(SHAPES[model], model === 'exponential' || model === 'powerLaw')
    : SHAPES[model];
}

/** An error message if the curve has no parameters, or the options name one that it lacks. */
export function unknownParameter(options: CurveOptions): string | undefined {
  const some = Float64Array.of(1, 2, 3);
  const names = Object.keys(shapeOf(options).guess(some, some));
  if (names.length === 0) return 'A curve of your own needs `initial`, with a value for each of its parameters.';
  const given = Object.keys({ ...options.initial, ...options.fixed, ...options.bounds });
  const odd = given.find((name) => !names.includes(name));
  return odd === undefined ? undefined : `The curve has no parameter '${odd}'. ${suggest(odd, names)}`;
}

/** Makes a function that turns errors with this covariance into independent ones of variance 1, in place. */
function decorrelator(covariance: ArrayLike<number>, size: number, kept: number[]): (errors: Float64Array) => void {
  const entry = (a: number, b: number): number => covariance[Math.min(a, b) * size + Math.max(a, b)];
  const cholesky = new CholeskyDecomposition(new Matrix(kept.map((a) => kept.map((b) => entry(a, b)))));
  const rows = cholesky.lowerTriangularMatrix.to2DArray().map((row) => Float64Array.from(row));
  if (!rows.every((row, at) => row[at] > 1e-7 * Math.sqrt(entry(kept[at], kept[at])))) {
    throw new StrainflowError('The covariance is singular, as after rebinning to finer bins. Fit the coarser ones.');
  }
  return (errors) =>
    rows.forEach((row, at) => (errors[at] = (errors[at] - dot(row.subarray(0, at), errors)) / row[at]));
}

export function fitPoints(data: Fittable, options: CurveOptions): CurveFit {
  const { model, log, fixed = {}, bounds = {}, range: [low, high] = [-Infinity, Infinity] } = options;
  const points = pointsOf(data);
  const xs = toFloat64(points.x);
  const ys = toFloat64(points.y);
  const { covariance } = points;
  const size = xs.length;
  const isCovarianceSquare = !covariance || covariance.length === size ** 2;
  if (ys.length !== size || (points.sigma?.length ?? size) !== size || !isCovarianceSquare) {
    throw new StrainflowError(
      `There are ${size} values of x, but y, sigma or the covariance has another count. Give one for each.`,
    );
  }
  const sigmaAt = (at: number): number | undefined =>
    covariance ? Math.sqrt(covariance[at * (size + 1)]) : (points.sigma?.[at] ?? options.sigma);
  const isUsable = (at: number): boolean =>
    xs[at] >= low &&
    xs[at] <= high &&
    Number.isFinite(xs[at] + ys[at]) &&
    (sigmaAt(at) ?? 1) > 0 &&
    (!log || ys[at] > 0) &&
    (model !== 'powerLaw' || xs[at] > 0);
  const kept: number[] = [];
  for (let at = 0; at < size; at++) if (isUsable(at)) kept.push(at);
  if (kept.some((index, at) => at > 0 && xs[index] < xs[kept[at - 1]])) kept.sort((a, b) => xs[a] - xs[b]);
  const [x, y] = [xs, ys].map((values) => {
    const picked = new Float64Array(kept.length);
    for (let at = 0; at < kept.length; at++) picked[at] = values[kept[at]];
    return picked;
  });
  const sigma = sigmaAt(0) === undefined ? undefined : tabulate(kept.length, (at) => sigmaAt(kept[at]) as number);

  const shape = shapeOf(options);
  const start = { ...(kept.length > 1 && shape.guess(x, y)), ...options.initial, ...fixed };
  const names = Object.keys(start);
  const free = names.filter((name) => !Object.hasOwn(fixed, name));
  const freedom = kept.length - free.length;
  if (freedom < 1 || kept.length < 2) {
    throw new StrainflowError(
      `There are ${kept.length} usable points, too few for this curve. Widen the range, or fix a parameter.`,
    );
  }
  const named = (values: Float64Array): Parameters => ({
    ...start,
    ...Object.fromEntries(free.map((name, at) => [name, values[at]])),
  });
  const isNamed = typeof model === 'string';
  const evaluate = (parameters: Parameters): { values: Float64Array; slopes: Float64Array[] } => {
    const values = uninitialised(x.length);
    const slopes = isNamed ? names.map(() => uninitialised(x.length)) : [];
    shape.curve(x, parameters, values, slopes);
    return { values, slopes: slopes.filter((_, at) => free.includes(names[at])) };
  };
  const decorrelate = covariance && decorrelator(covariance, size, kept);
  const weighted = (errors: Float64Array): Float64Array => {
    if (decorrelate) decorrelate(errors);
    else if (sigma) backend().combine('divide', errors, sigma, errors);
    return errors;
  };
  const misfit = (given: Float64Array): Evaluation => {
    const { values, slopes } = evaluate(named(given));
    if (!log)
      return { errors: weighted(backend().combine('subtract', values, y, values)), slopes: slopes.map(weighted) };
    // The error of a logarithm is sigma over the value.
    const factors = values.map((value, at) => (sigma ? y[at] : 1) / value);
    return {
      errors: weighted(values.map((value, at) => Math.log(value / y[at]) * (sigma ? y[at] : 1))),
      slopes: slopes.map((column) => weighted(backend().combine('multiply', column, factors, column))),
    };
  };
  const residuals = (values: Float64Array): Float64Array => misfit(values).errors;
  const first = Float64Array.from(free, (name) => start[name]);
  if (!allFinite(residuals(first))) {
    throw new StrainflowError(
      `The curve is not finite${log ? ' and positive' : ''} at ${JSON.stringify(start)}. Give other initial values.`,
    );
  }
  const lower = free.map((name) => bounds[name]?.[0] ?? -Infinity);
  const upper = free.map((name) => bounds[name]?.[1] ?? Infinity);
  const sizeAbout = (level: number): number => {
    const typical = weighted(log && !sigma ? y.map(() => 1) : combineWith('subtract', y, level));
    return Math.sqrt(dot(typical, typical));
  };
  // Steps are sized to the data's spread, but are kept large enough not to be lost in the rounding of its offset.
  const norm = Math.max(sizeAbout(log ? 0 : mean(y)), 1e-5 * sizeAbout(0)) || 1;
  const withSlopes = isNamed ? misfit : undefined;
  const { parameters, cost, slopes, converged } = leastSquares(residuals, first, norm, { lower, upper, withSlopes });

  // Rounding in differences can hide that parameters are degenerate, so the errors are checked with longer steps.
  const own = normalInverse(slopes);
  const check = isNamed ? own : normalInverse(jacobian(residuals, parameters, 1e-4 * norm, { lower, upper }));
  const isSound = own?.diag().every((variance, at) => Math.abs(variance / (check?.get(at, at) ?? NaN) - 1) < 0.2);
  // Without sigma, the errors are scaled by the scatter about the curve.
  const inverse = isSound ? own?.mul(sigma ? 1 : cost / freedom) : undefined;
  const places = names.map((name) => free.indexOf(name));
  const best = named(parameters);
  const { name = '', unit = '', xlabel = 'x', xunit = '', ylabel = name || 'y' } = points;
  return new CurveFit({
    name,
    unit,
    xlabel,
    xunit,
    ylabel,
    names,
    freedom,
    converged,
    log,
    x,
    y,
    ...(sigma && { sigma }),
    model: typeof model === 'string' ? model : model.name.replace(/^(model)?$/, 'a curve'),
    values: names.map((one) => best[one]),
    covariance: places.map((a) => places.map((b) => (a < 0 || b < 0 ? 0 : (inverse?.get(a, b) ?? NaN)))),
    chiSquare: cost,
    fitted: evaluate(best).values,
  });
}
