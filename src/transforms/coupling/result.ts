import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import type { Axis, Figure, Mark } from '../../series/figure.js';
import { binsBetween, FrequencySeries } from '../../series/frequency-series.js';
import { defineResult, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { divideUnits } from '../../core/units.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    coupling: CouplingResult;
  }
}

/** One channel's mean PSDs with and without the injection, and the level above which it counts as excited. */
export interface Excitation {
  /** The channel. */
  readonly name: string;
  /** Of its samples. */
  readonly unit: string;
  /** Its PSD during the injection, in `unit` squared per hertz. */
  readonly injection: Float64Array;
  /** Its PSD without it. */
  readonly background: Float64Array;
  /** The PSD that `injection` must pass. */
  readonly threshold: Float64Array;
}

const ROLES = ['witness', 'target'] as const;
const SPECTRA = ['injection', 'background', 'threshold'] as const;

/** How much of a witness's amplitude reaches a target, from an injection that makes the witness loud. */
export class CouplingResult implements Result {
  static readonly format = 'coupling';
  static readonly version = 1;

  /** Target units per witness unit, where both were excited; NaN elsewhere. */
  readonly coupling: FrequencySeries;
  /** The most that the coupling can be, where only the witness was excited; NaN elsewhere. */
  readonly upperLimit: FrequencySeries;

  constructor(
    /** In hertz. */
    readonly frequencies: Float64Array,

    /** The spectra of the sensor that the injection excites. */
    readonly witness: Excitation,

    /** The spectra of the channel that it couples into. */
    readonly target: Excitation,
    /** In hertz, both ends included. */
    readonly frange: readonly [number, number] = [frequencies[0], frequencies[frequencies.length - 1]],
  ) {
    const [from, to] = binsBetween(frequencies, frange[0], frange[1] * (1 + 1e-11));
    const isExcited = ({ injection, threshold }: Excitation, bin: number): boolean => injection[bin] > threshold[bin];
    const ratio = (level: Float64Array, excited: boolean, quantity: string): FrequencySeries => {
      const values = tabulate(frequencies.length, (bin) => {
        const cause = witness.injection[bin] - witness.background[bin];
        const effect = level[bin] - target.background[bin];
        const applies = bin >= from && bin < to && isExcited(witness, bin) && isExcited(target, bin) === excited;
        return applies && cause > 0 && effect > 0 ? Math.sqrt(effect / cause) : NaN;
      });
      const unit = divideUnits(target.unit, witness.unit);
      return new FrequencySeries(values, { frequencies, name: target.name, unit, quantity });
    };
    this.coupling = ratio(target.injection, true, 'coupling');
    this.upperLimit = ratio(target.threshold, false, 'coupling upper limit');
  }

  static fromTree(tree: Tree): CouplingResult {
    const [witness, target] = ROLES.map((role) => ({
      name: tree[role],
      unit: tree[`${role}_unit`],
      ...Object.fromEntries(SPECTRA.map((part) => [part, tree[`${role}_${part}_psd`]])),
    })) as Excitation[];
    const [low, high] = tree.frange as Float64Array;
    return new CouplingResult(tree.frequencies as Float64Array, witness, target, [low, high]);
  }

  /** The ASD that the witness's everyday level causes in the target; with `upperLimit`, the most that it can cause. */
  projection({ upperLimit = false } = {}): FrequencySeries {
    const factor = upperLimit ? this.upperLimit : this.coupling;
    const values = factor.data.map((value, bin) => value * Math.sqrt(this.witness.background[bin]));
    return factor.with(values, { unit: divideUnits(this.target.unit, 'Hz(1/2)'), quantity: 'asd' });
  }

  toTree(): Tree {
    const channels = ROLES.flatMap((role): [string, string | Float64Array][] => [
      [role, this[role].name],
      [`${role}_unit`, this[role].unit],
      ...SPECTRA.map((part): [string, Float64Array] => [`${role}_${part}_psd`, this[role][part]]),
    ]);
    return {
      frequencies: this.frequencies,
      coupling: this.coupling.data,
      upper_limit: this.upperLimit.data,
      frange: Float64Array.from(this.frange),
      ...Object.fromEntries(channels),
    };
  }

  table(): Table {
    const column = (name: string, { unit, data }: FrequencySeries): Table['columns'][number] => ({
      name,
      unit,
      values: data,
    });
    return new Table([
      { name: 'frequency', unit: 'Hz', values: this.frequencies },
      column('coupling', this.coupling),
      column('upper_limit', this.upperLimit),
      column('projection', this.projection()),
      column('projection_upper_limit', this.projection({ upperLimit: true })),
    ]);
  }

  summary(): string[] {
    const { frequencies, coupling, witness, target } = this;
    const known = ({ data }: FrequencySeries): number[] => [...data.keys()].filter((bin) => data[bin] > 0);
    const measured = known(coupling);
    const limited = known(this.upperLimit);
    const pair = `${witness.name} to ${target.name}`;
    const extent = (bins: number[]): string =>
      `${bins.length} bins from ${rounded(frequencies[bins[0]], 4)} to ${rounded(frequencies[bins[bins.length - 1]], 4)} Hz`;
    if (measured.length === 0) {
      const cause = limited.length > 0 ? `upper limits in ${extent(limited)}` : 'the witness was not excited';
      return [`${pair}: no coupling was measured; ${cause}.`];
    }
    const { data: projection } = this.projection();
    const share = (bin: number): number => projection[bin] / Math.sqrt(target.background[bin]);
    const worst = measured.reduce((a, b) => (share(b) > share(a) ? b : a));
    return [
      `${pair}: measured in ${extent(measured)}, with upper limits in ${limited.length} more.`,
      `It matters most at ${rounded(frequencies[worst], 4)} Hz: ${`${rounded(coupling.data[worst])} ${coupling.unit}`.trim()}, ` +
        `which projects to ${rounded(100 * share(worst), 2)}% of the target's ASD.`,
    ];
  }

  figures(): Figure[] {
    const { frequencies, witness, target, frange } = this;
    const limits = [Math.max(frange[0], frequencies[1]), Math.min(frange[1], frequencies.at(-1) as number)] as const;
    const x: Axis = { label: 'Frequency', unit: 'Hz', scale: 'log', limits };
    const asd = ({ unit }: Excitation): Axis => ({ label: 'ASD', unit: divideUnits(unit, 'Hz(1/2)'), scale: 'log' });
    const line = (psd: Float64Array, label: string, color: string | number, dashed = false): Mark => ({
      type: 'line',
      x: frequencies,
      y: psd.map(Math.sqrt),
      label,
      color,
      dashed,
    });
    const points = (measured: FrequencySeries, limit: FrequencySeries): Mark[] => [
      { type: 'points', x: frequencies, y: limit.data, label: 'Upper limit', shape: 'down', color: 1 },
      { type: 'points', x: frequencies, y: measured.data, label: 'Measured', color: 0 },
    ];
    const spectra = [witness, target].map((one) => ({
      title: one.name,
      x,
      y: asd(one),
      marks: [
        line(one.background, 'Background', 'black'),
        line(one.threshold, 'Threshold', 'gray', true),
        line(one.injection, 'Injection', 3),
      ],
    }));
    const projected = points(this.projection(), this.projection({ upperLimit: true }));
    const results = [
      {
        title: 'Coupling function',
        x,
        y: { label: 'Coupling', unit: this.coupling.unit, scale: 'log' } as const,
        marks: points(this.coupling, this.upperLimit),
      },
      {
        title: 'Projection of the background',
        x,
        y: asd(target),
        marks: [line(target.background, target.name, 'black'), ...projected],
      },
    ];
    const title = `${witness.name} to ${target.name}`;
    return [{ name: 'coupling', title, panels: [...spectra, ...results], columns: 2, size: [12, 8] }];
  }
}
defineResult(CouplingResult);
