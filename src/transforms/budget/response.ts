import { listNames, StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { extremes, finiteValues, median } from '../../dsp/statistics.js';
import type { Figure, Mark, Panel } from '../../series/figure.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { SeriesMatrix } from '../../series/matrix/matrix.js';
import { defineResult, type NdArray, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { checkUnits, curveAt, sharedAxis } from './curves.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    responseComparison: ResponseComparison;
  }
  interface StreamValues {
    frd: FrequencyResponseData;
  }
}

const ROLES = ['model', 'measured'] as const;

const decibels = (response: FrequencySeries): Float64Array => response.abs().data.map((size) => 20 * Math.log10(size));
const degrees = (response: FrequencySeries): Float64Array =>
  response.angle().data.map((turn) => (turn * 180) / Math.PI);

function checkComplex({ name, complex }: FrequencySeries): void {
  if (!complex) throw new StrainflowError(`'${name}' is real, but a response is complex. Give a transfer function.`);
}

/** A measured response beside a simulated one. */
export class ResponseComparison implements Result {
  static readonly format = 'response_comparison';
  static readonly version = 1;

  constructor(
    /** The simulated response, which is complex. */
    readonly model: FrequencySeries,
    /** The transfer function, on its own frequencies. */
    readonly measured: FrequencySeries,
  ) {
    [model, measured].forEach(checkComplex);
    checkUnits(model, measured);
    sharedAxis(model, measured);
  }

  static fromTree(tree: Tree): ResponseComparison {
    const [model, measured] = ROLES.map(
      (role) =>
        new FrequencySeries((tree[role] as NdArray).data, {
          name: tree[`${role}_name`] as string,
          unit: tree[`${role}_unit`] as string,
          complex: true,
          frequencies: tree[`${role}_frequencies`] as Float64Array,
        }),
    );
    return new ResponseComparison(model, measured);
  }

  /** The measurement over the model, at the measured frequencies. It is NaN where the model does not reach. */
  ratio(): FrequencySeries {
    const { data } = this.measured.divide(curveAt(this.model, this.measured.frequencies));
    return this.measured.with(data, { name: 'Measured / model', unit: '', quantity: 'ratio' });
  }

  toTree(): Tree {
    const array = ({ data, length }: FrequencySeries): NdArray => ({ data, shape: [length], complex: true });
    const parts = ROLES.map((role) => ({
      [role]: array(this[role]),
      [`${role}_frequencies`]: this[role].frequencies,
      [`${role}_name`]: this[role].name,
      [`${role}_unit`]: this[role].unit,
    }));
    return { ...parts[0], ...parts[1], ratio: array(this.ratio()) };
  }

  table(): Table {
    const { measured } = this;
    const curves = { model: curveAt(this.model, measured.frequencies), measured, ratio: this.ratio() };
    return new Table([
      { name: 'frequency', unit: 'Hz', values: measured.frequencies },
      ...Object.entries(curves).flatMap(([name, curve]) => [
        { name: `${name} magnitude`, unit: curve.unit, values: curve.abs().data },
        { name: `${name} phase`, unit: 'deg', values: degrees(curve) },
      ]),
    ]);
  }

  summary(): string[] {
    const ratio = this.ratio();
    const gains = decibels(ratio);
    const phases = degrees(ratio);
    const [least, most] = extremes(finiteValues(gains));
    const worst = most >= -least ? most : least;
    return [
      `${this.measured.name} differs from ${this.model.name} typically by ${rounded(median(finiteValues(gains)), 2)} dB ` +
        `and ${rounded(median(finiteValues(phases)), 2)}°, and most by ${rounded(worst)} dB, ` +
        `at ${rounded(ratio.frequencies[gains.indexOf(worst)], 4)} Hz.`,
    ];
  }

  figures(): Figure[] {
    const { model, measured } = this;
    const x = sharedAxis(model, measured);
    const ratio = this.ratio();
    const both = (values: (response: FrequencySeries) => Float64Array): Mark[] => [
      { type: 'line', label: `Measured: ${measured.name}`, x: measured.frequencies, y: values(measured) },
      { type: 'line', label: `Model: ${model.name}`, x: model.frequencies, y: values(model), dashed: true },
    ];
    const residual = (y: Float64Array): Mark[] => [
      { type: 'line', x: ratio.frequencies, y, color: 2 },
      { type: 'rule', axis: 'y', at: 0, color: 'black' },
    ];
    const panels: Panel[] = [
      { x, y: { label: 'Magnitude', unit: measured.unit, scale: 'log' }, marks: both((one) => one.abs().data) },
      { x, y: { label: 'Phase', unit: 'deg' }, marks: both(degrees).map((mark) => ({ ...mark, label: undefined })) },
      { x, y: { label: 'Measured / model', unit: 'dB' }, marks: residual(decibels(ratio)) },
      { x, y: { label: 'Measured − model', unit: 'deg' }, marks: residual(degrees(ratio)) },
    ];
    return [{ name: 'response', title: 'Measured and simulated response', panels, columns: 2, size: [12, 8] }];
  }
}
defineResult(ResponseComparison);

/** Responses as python-control takes them. Saved, they open as `control.frd(file['frdata'], file['omega'])`. */
export class FrequencyResponseData implements Result {
  static readonly format = 'frd';
  static readonly version = 1;

  constructor(
    /** In radians a second. */
    readonly omega: Float64Array,
    /** Complex, and `[outputs, inputs, frequencies]`. */
    readonly frdata: NdArray,
    /** The name of each output. */
    readonly outputs: readonly string[],
    /** The name of each input. */
    readonly inputs: readonly string[],
  ) {}

  /**
   * From one response, from a list of the outputs for one input, or from a matrix with a row for each output. The
   * frequencies are those of the first response, within the band above zero that all of them cover.
   */
  static from(
    given: FrequencySeries | readonly FrequencySeries[] | SeriesMatrix<FrequencySeries>,
  ): FrequencyResponseData {
    const responses = given instanceof SeriesMatrix ? given.elements.flat() : [given].flat();
    if (responses.length === 0) throw new StrainflowError('There is no response to export. Give at least one.');
    responses.forEach(checkComplex);
    const [low, high] = sharedAxis(...responses).limits;
    const frequencies = responses[0].frequencies.filter((at) => at >= low && at <= high);
    const data = new Float64Array(2 * responses.length * frequencies.length);
    responses.forEach((one, index) => data.set(curveAt(one, frequencies).data, 2 * index * frequencies.length));
    const [outputs, inputs] =
      given instanceof SeriesMatrix ? [given.rows, given.columns] : [responses.map(({ name }) => name), ['input']];
    const frdata = { data, shape: [outputs.length, inputs.length, frequencies.length], complex: true };
    const omega = frequencies.map((at) => 2 * Math.PI * at);
    return new FrequencyResponseData(omega, frdata, outputs, inputs);
  }

  static fromTree({ omega, frdata, outputs, inputs }: Tree): FrequencyResponseData {
    return new FrequencyResponseData(omega as Float64Array, frdata as NdArray, outputs as string[], inputs as string[]);
  }

  toTree(): Tree {
    const { omega, frdata, outputs, inputs } = this;
    return { omega, frdata, outputs, inputs };
  }

  summary(): string[] {
    return [`The response of ${listNames(this.outputs)} at ${this.omega.length} frequencies.`];
  }
}
defineResult(FrequencyResponseData);
