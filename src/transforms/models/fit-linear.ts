// Fits a `LinearModel`. Each step is linear, so the next is fitted to transformed statistics, with no second pass.
import { Matrix } from 'ml-matrix';
import { StrainflowError } from '../../core/errors.js';
import { symmetricEigen } from '../../dsp/eigen.js';
import { median, robustDeviation, sum } from '../../dsp/statistics.js';
import { sameUnit } from '../../core/units.js';
import { independentRotation } from './ica.js';
import { LinearModel, type NamedChannel } from './linear-model.js';

export const METHODS = ['standardize', 'robust', 'pca', 'pcaWhitening', 'zca', 'ica'] as const;
export type Method = (typeof METHODS)[number];

export interface FitOptions {
  readonly method: readonly Method[];
  readonly components?: number;
  readonly ddof: number;
  readonly seed: number;
}

/** The statistics of some channels. */
export interface Observed {
  readonly channels: readonly NamedChannel[];
  readonly count: number;
  readonly means: readonly number[];
  /** The sample covariance, which divides by the count less one. */
  readonly covariance: Matrix;
  /** The samples, or a random subset of them. */
  sample(): Float64Array[];
}

interface Step {
  readonly outputs: readonly NamedChannel[];
  readonly center: readonly number[];
  readonly forward: Matrix;
  readonly backward: Matrix;
}

type Warn = (message: string) => void;

export const scalesOnly = (methods: readonly Method[]): boolean =>
  methods.every((method) => method === 'standardize' || method === 'robust');

export const needsSample = (methods: readonly Method[]): boolean =>
  methods.includes('robust') || methods.includes('ica');

function scaling(observed: Observed, isRobust: boolean, ddof: number, warn: Warn): Step {
  const { channels, count, covariance, means } = observed;
  const sample = isRobust ? observed.sample() : undefined;
  const center = sample?.map(median) ?? means;
  const scales = channels.map(({ name }, at) => {
    const spread = sample && robustDeviation(sample[at], center[at]);
    if (spread === 0) warn(`Over half the samples of ${name} are equal, so it is scaled by its standard deviation.`);
    return spread || Math.sqrt((covariance.get(at, at) * (count - 1)) / (count - ddof));
  });
  const outputs = channels.map(({ name }) => ({ name, unit: '' }));
  return { outputs, center, forward: Matrix.diag(scales.map((scale) => 1 / scale)), backward: Matrix.diag(scales) };
}

/** The sign that makes the largest of some values positive. */
function leadingSign(values: ArrayLike<number>): number {
  return Math.sign(Array.from(values).reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most)));
}

function principal(
  { channels, covariance, means }: Observed,
  method: Method,
  components: number | undefined,
  warn: Warn,
): Step {
  const variances = covariance.diag();
  // Rounding leaves a trace of variance in a direction that has none. Whitening drops such directions.
  const eigen = symmetricEigen(covariance.to2DArray()).filter(
    ({ value, vector }) =>
      method === 'pca' || value > 1e-12 * sum(vector.map((part, at) => part * part * variances[at])),
  );
  if (components !== undefined && components > channels.length) {
    throw new StrainflowError(
      `There are ${channels.length} channels, too few for ${components} components. Ask for fewer.`,
    );
  }
  if (eigen.length < (components ?? channels.length)) {
    warn(
      `Some channels are sums of others: only ${eigen.length} of the ${channels.length} components are independent.`,
    );
  }
  const kept = eigen.slice(0, components);
  const vectors = kept.map(({ vector }) => vector);
  const axes = new Matrix(vectors).mulColumnVector(vectors.map(leadingSign));
  const scales = kept.map(({ value }) => (method === 'pca' ? 1 : Math.sqrt(value)));
  const isMixed = channels.some(({ unit }) => !sameUnit(unit, channels[0].unit));
  if (isMixed && (method === 'pca' || kept.length < eigen.length)) {
    warn(
      'The channels differ in units, so those with the largest numbers lead. Fit [standardize, pca] to weigh them alike.',
    );
  }
  const unit = method === 'pca' && !isMixed ? channels[0].unit : '';
  const outputs = kept.map((_, at) => ({ name: `PC${at + 1}`, unit }));
  return {
    outputs,
    center: means,
    forward: axes.clone().divColumnVector(scales),
    backward: axes.transpose().mulRowVector(scales),
  };
}

/** A whitening followed by a rotation, whose columns are orthonormal. */
function rotated({ center, forward, backward }: Step, rotation: Matrix, names: readonly string[]): Step {
  const outputs = names.map((name) => ({ name, unit: '' }));
  return { outputs, center, forward: rotation.mmul(forward), backward: backward.mmul(rotation.transpose()) };
}

function fitStep(observed: Observed, method: Method, { components, ddof, seed }: FitOptions, warn: Warn): Step {
  if (scalesOnly([method])) return scaling(observed, method === 'robust', ddof, warn);
  const step = principal(observed, method, components, warn);
  if (method === 'zca') {
    const axes = step.backward.clone().divRowVector(columnNorms(step.backward));
    const names = observed.channels.map(({ name }) => name);
    return rotated(step, axes, names);
  }
  if (method !== 'ica') return step;
  const { rotation, converged } = independentRotation(after(observed, step).sample(), seed);
  if (!converged) warn('ICA did not settle, as happens when two sources are Gaussian. Those are left mixed.');
  const mixing = step.backward.mmul(rotation.transpose());
  const norms = columnNorms(mixing);
  const loudestFirst = [...norms.keys()].sort((a, b) => norms[b] - norms[a]);
  const rows = loudestFirst.map((at) => rotation.getRow(at).map((part) => part * leadingSign(mixing.getColumn(at))));
  const names = rows.map((_, at) => `IC${at + 1}`);
  return rotated(step, new Matrix(rows), names);
}

function columnNorms(matrix: Matrix): number[] {
  return Array.from({ length: matrix.columns }, (_, at) => Math.hypot(...matrix.getColumn(at)));
}

function modelOf(step: Step, observed: Observed, methods: readonly Method[] = [], shares: number[] = []): LinearModel {
  const flat = (matrix: Matrix): LinearModel['forward'] => ({
    data: Float64Array.from(matrix.to1DArray()),
    shape: [matrix.rows, matrix.columns],
  });
  return new LinearModel({
    methods,
    inputs: observed.channels,
    outputs: step.outputs,
    center: Float64Array.from(step.center),
    explained: Float64Array.from(shares),
    forward: flat(step.forward),
    backward: flat(step.backward),
    samples: observed.count,
  });
}

/** The statistics of a step's outputs. */
function after(observed: Observed, step: Step): Observed {
  const { forward, center, outputs } = step;
  const covariance = forward.mmul(observed.covariance).mmul(forward.transpose());
  return {
    channels: outputs,
    count: observed.count,
    means: forward.mmul(Matrix.columnVector(observed.means.map((mean, at) => mean - center[at]))).to1DArray(),
    covariance: covariance.add(covariance.transpose()).div(2),
    sample: () => modelOf(step, observed).map(observed.sample(), false),
  };
}

/** One model for channels that are observed together. None of them may be flat. */
export function fitLinear(observed: Observed, options: FitOptions, warn: Warn): LinearModel {
  const identity = Matrix.eye(observed.channels.length);
  const zeros = observed.means.map(() => 0);
  let whole: Step = { outputs: observed.channels, center: zeros, forward: identity, backward: identity };
  let latest = observed;
  let explained: number[] = [];
  for (const method of options.method) {
    const step = fitStep(latest, method, options, warn);
    const total = latest.covariance.trace();
    latest = after(latest, step);
    explained = columnNorms(step.backward).map((norm, at) => (norm * norm * latest.covariance.get(at, at)) / total);
    const shift = whole.backward.mmul(Matrix.columnVector([...step.center]));
    whole = {
      outputs: step.outputs,
      center: shift.addColumnVector([...whole.center]).to1DArray(),
      forward: step.forward.mmul(whole.forward),
      backward: whole.backward.mmul(step.backward),
    };
  }
  return modelOf(whole, observed, options.method, explained);
}

/** Joins the models of single channels into one. */
export function sideBySide(models: readonly LinearModel[]): LinearModel {
  const each = (part: (model: LinearModel) => Float64Array): LinearModel['forward'] => ({
    data: Float64Array.from(models, (model) => part(model)[0]),
    shape: [models.length],
  });
  return new LinearModel({
    methods: models[0].methods,
    inputs: models.flatMap(({ inputs }) => inputs),
    outputs: models.flatMap(({ outputs }) => outputs),
    center: each(({ center }) => center).data,
    forward: each(({ forward }) => forward.data),
    backward: each(({ backward }) => backward.data),
    explained: new Float64Array(0),
    samples: models.reduce((most, { samples }) => Math.max(most, samples), 0),
  });
}
