import { StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { extremes, finiteValues, median } from '../../dsp/statistics.js';
import type { Figure, Mark, Panel } from '../../series/figure.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { defineResult, type NdArray, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { raiseUnit } from '../../core/units.js';
import { densityKind } from '../range/power.js';
import { checkUnits, curveAt, sharedAxis } from './curves.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    budget: NoiseBudget;
  }
}

/** A spectrum as an ASD. If neither its quantity nor its unit says what it is, it is taken to be an ASD already. */
function amplitudeOf(spectrum: FrequencySeries): FrequencySeries {
  const { name, complex, frequencies } = spectrum;
  if (complex) throw new StrainflowError(`'${name}' is complex, but a noise is an ASD or a PSD.`);
  const bad = spectrum.data.findIndex((value) => value < 0);
  if (bad >= 0) throw new StrainflowError(`'${name}' is negative at ${frequencies[bad]} Hz. Give an ASD or a PSD.`);
  if (densityKind(spectrum) !== 'psd') return spectrum.with(spectrum.data, { quantity: 'asd' });
  return spectrum.with(spectrum.data.map(Math.sqrt), { quantity: 'asd', unit: raiseUnit(spectrum.unit, 0.5) });
}

/** Independent noises, their sum in quadrature, and how that compares with a measurement. */
export class NoiseBudget implements Result {
  static readonly format = 'budget';
  static readonly version = 1;

  /** ASDs, all on the frequencies of `total`. Each is NaN where it is not known, and adds nothing there. */
  readonly terms: readonly FrequencySeries[];
  /** The sum in quadrature of the terms, as an ASD. */
  readonly total: FrequencySeries;
  /** An ASD, on its own frequencies. */
  readonly measured?: FrequencySeries;

  /** Each spectrum is an ASD, unless its quantity or unit says that it is a PSD. They may differ in their frequencies. */
  constructor(terms: Iterable<FrequencySeries> | ReadonlyMap<string, FrequencySeries>, measured?: FrequencySeries) {
    const given = terms instanceof Map ? (terms as Map<string, FrequencySeries>).values() : terms;
    const amplitudes = Array.from(given as Iterable<FrequencySeries>, amplitudeOf);
    if (amplitudes.length === 0) throw new StrainflowError('A budget needs at least one noise term, which is real.');
    this.measured = measured && amplitudeOf(measured);
    const all = amplitudes.concat(this.measured ?? []);
    const named = all.find(({ unit }) => unit !== '') ?? all[0];
    for (const one of all) checkUnits(named, one);
    const frequencies = Float64Array.from(new Set(amplitudes.flatMap((term) => [...term.frequencies]))).sort();
    const about = { frequencies, unit: named.unit, quantity: 'asd' };
    this.terms = amplitudes.map(
      (term) => new FrequencySeries(curveAt(term, frequencies).data, { ...about, name: term.name }),
    );
    this.total = this.totalAt(frequencies);
    if (this.measured) sharedAxis(this.total, this.measured);
  }

  static fromTree(tree: Tree): NoiseBudget {
    const about = { unit: tree.unit as string, quantity: 'asd', frequencies: tree.frequencies as Float64Array };
    const { data, shape } = tree.terms as NdArray;
    const terms = (tree.names as string[]).map(
      (name, row) => new FrequencySeries(data.subarray(row * shape[1], (row + 1) * shape[1]), { ...about, name }),
    );
    if (!tree.measured) return new NoiseBudget(terms);
    const own = { name: tree.measured_name as string, frequencies: tree.measured_frequencies as Float64Array };
    return new NoiseBudget(terms, new FrequencySeries(tree.measured as Float64Array, { ...about, ...own }));
  }

  /** The total at other frequencies, in hertz. Each term is a power law between its points, but their sum is not. */
  totalAt(frequencies: Float64Array): FrequencySeries {
    const terms = this.terms.map((term) => curveAt(term, frequencies));
    const sums = tabulate(frequencies.length, (bin) => {
      const known = terms.map(({ data }) => data[bin]).filter((value) => !Number.isNaN(value));
      return known.length > 0 ? Math.hypot(...known) : NaN;
    });
    return terms[0].with(sums, { name: 'Total' });
  }

  /** The measured ASD over the total, at the measured frequencies. It is NaN where the model does not reach. */
  ratio(): FrequencySeries {
    const { measured } = this;
    if (!measured) throw new StrainflowError('The budget has no measurement. Give it one to compare with.');
    const { data: model } = this.totalAt(measured.frequencies);
    const values = measured.data.map((value, bin) => (model[bin] > 0 ? value / model[bin] : NaN));
    return measured.with(values, { name: 'Measured / model', unit: '', quantity: 'ratio' });
  }

  toTree(): Tree {
    const { terms, total, measured } = this;
    return {
      frequencies: total.frequencies,
      names: terms.map(({ name }) => name),
      terms: { data: concatenate(terms.map(({ data }) => data)), shape: [terms.length, total.length] },
      total: total.data,
      unit: total.unit,
      ...(measured && {
        measured: measured.data,
        measured_name: measured.name,
        measured_frequencies: measured.frequencies,
        ratio: this.ratio().data,
      }),
    };
  }

  /** Every curve, at the measured frequencies if there is a measurement. */
  table(): Table {
    const { frequencies } = this.measured ?? this.total;
    const curves = [...this.terms.map((term) => curveAt(term, frequencies)), this.totalAt(frequencies)];
    if (this.measured) curves.push(this.measured, this.ratio());
    const columns = curves.map(({ name, unit, data }) => ({ name, unit, values: data }));
    return new Table([{ name: 'frequency', unit: 'Hz', values: frequencies }, ...columns]);
  }

  summary(): string[] {
    const { terms, total, measured } = this;
    const bands = new Map<string, [number, number][]>();
    let before: string | undefined;
    total.frequencies.forEach((frequency, bin) => {
      const { name } = terms.reduce((a, b) => ((b.data[bin] || 0) > (a.data[bin] || 0) ? b : a));
      const own = bands.get(name) ?? [];
      if (name === before) own[own.length - 1][1] = frequency;
      else bands.set(name, [...own, [frequency, frequency]]);
      before = name;
    });
    const lines = [...bands].map(([name, own]) => {
      const listed = own.slice(0, 4).map(([low, high]) => `${rounded(low)}–${rounded(high)}`);
      return `${name} is the largest term in ${listed.join(', ')}${own.length > 4 ? ' and more' : ''} Hz.`;
    });
    if (!measured) return lines;
    const { data, frequencies } = this.ratio();
    const [, most] = extremes(finiteValues(data));
    const worst = `at most ${rounded(most)} times, at ${rounded(frequencies[data.indexOf(most)], 4)} Hz`;
    const typical = rounded(median(finiteValues(data)));
    return [`${measured.name} is typically ${typical} times the total, and ${worst}.`, ...lines];
  }

  figures(): Figure[] {
    const { terms, total, measured } = this;
    const totals = measured ? [total, measured] : [total];
    const x = sharedAxis(...totals);
    const line = ({ name, frequencies, data }: FrequencySeries): Mark & { type: 'line' } => ({
      type: 'line',
      label: name,
      x: frequencies,
      y: data,
    });
    // The y limits ignore the terms, since those far below the total would squash the rest.
    const [low, high] = x.limits;
    const shown = totals.map(({ data, frequencies }) =>
      data.filter((value, bin) => value > 0 && frequencies[bin] >= low && frequencies[bin] <= high),
    );
    const [least, most] = extremes(concatenate(shown));
    const limits = least <= most ? ([least / 30, most * 2] as const) : undefined;
    const marks: Mark[] = [
      ...(measured ? [{ ...line(measured), color: 'silver' }] : []),
      ...terms.map((term, color) => ({ ...line(term), color })),
      { ...line(total), color: 'black', dashed: true },
    ];
    const panels: Panel[] = [{ x, y: { label: 'ASD', unit: total.unit, scale: 'log', limits }, marks }];
    if (measured) {
      const one: Mark = { type: 'rule', axis: 'y', at: 1, color: 'black' };
      const ratio = { ...line(this.ratio()), label: undefined };
      panels.push({ x, y: { label: 'Measured / model', scale: 'log' }, marks: [ratio, one] });
    }
    return [{ name: 'budget', title: 'Noise budget', panels, size: [11, measured ? 8 : 6] }];
  }
}
defineResult(NoiseBudget);
