import { rounded } from '../../core/text.js';
import { extremes, sum } from '../../dsp/statistics.js';
import type { Figure, Mark } from '../../series/figure.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { raiseUnit } from '../../core/units.js';
import { sensemonGain, strainRange } from '../range/gain.js';
import { shownBand } from '../support/shown-band.js';

declare module '../../series/apply.js' {
  interface ChannelValues {
    noiseReduction: NoiseReduction;
  }
}

interface Fields {
  /** That of the spectrum before. */
  readonly name: string;
  /** Of the PSDs. */
  readonly unit: string;
  /** In hertz. */
  readonly frequencies: Float64Array;
  /** The PSD before. */
  readonly before: Float64Array;
  /** The PSD after. */
  readonly after: Float64Array;
}

interface Band {
  readonly low: number;
  readonly high: number;
  /** The percentage of the band's power that has gone. It is negative if the noise has grown. */
  readonly removed: number;
  /** In megaparsecs, if this band alone had changed. */
  readonly gain: number;
}

// As factors in power: a band is where the change is above the first, if it somewhere passes the second.
const CHANGED = 1.1;
const CLEARLY_CHANGED = 2;
const LISTED = 8;

/** One channel's spectrum before and after its noise was lowered. */
export class NoiseReduction extends withFields<Fields>() implements Result {
  static readonly format = 'noise_reduction';
  static readonly version = 1;

  static fromTree(tree: Tree): NoiseReduction {
    return new NoiseReduction(fieldsOf<Fields>(tree));
  }

  toTree(): Tree {
    return treeOf({ ...(this as Fields) });
  }

  /** The bands in which the noise has changed. For strain, those that change the range most come first. */
  table(): Table {
    const rows = this.bands().map((band) => ({ ...band, power_removed: band.removed, range_gain: band.gain }));
    const { columns } = Table.fromRows({ low: 'Hz', high: 'Hz', power_removed: '%', range_gain: 'Mpc' }, rows);
    return new Table(this.ranges() ? columns : columns.slice(0, -1));
  }

  summary(): string[] {
    const bands = this.bands();
    const lines = bands.slice(0, LISTED).map(({ low, high, removed, gain }) => {
      const change = `${rounded(Math.abs(removed), 3)}% ${removed > 0 ? 'of the power removed' : 'more power'}`;
      const range = gain ? `, ${gain > 0 ? '+' : ''}${rounded(gain, 2)} Mpc` : '';
      return `${rounded(low, 5)}${low < high ? `–${rounded(high, 5)}` : ''} Hz: ${change}${range}`;
    });
    return [this.answer(bands), ...lines, ...(bands.length > LISTED ? [`and ${bands.length - LISTED} more`] : [])];
  }

  figures(): Figure[] {
    const { frequencies } = this;
    const [before, after] = [this.before, this.after].map((psd) => psd.map(Math.sqrt));
    const { band, limits } = shownBand(this.psd(this.after), this.bands());
    const x = { label: 'Frequency', unit: 'Hz', scale: 'log', limits: band } as const;
    const line = (y: Float64Array, color: string | number, label?: string): Mark => ({
      type: 'line',
      x: frequencies,
      y,
      color,
      label,
    });
    const [, most] = extremes(before.filter((_, bin) => frequencies[bin] >= band[0] && frequencies[bin] <= band[1]));
    const y = {
      label: 'ASD',
      unit: raiseUnit(this.unit, 0.5),
      scale: 'log',
      limits: limits && ([limits[0], Math.max(limits[1], 2 * most)] as const),
    } as const;
    const ratio = after.map((value, bin) => value / before[bin]);
    const panels = [
      { x, y, marks: [line(before, 1, 'Before'), line(after, 0, 'After')] },
      { x, y: { label: 'After / before' }, marks: [line(ratio, 0)] },
    ];
    return [{ name: 'reduction', title: this.name, size: [11, 6.5], panels }];
  }

  report(): ReportBlock[] {
    const bands = this.bands();
    const headings = ['From', 'To', 'Power removed', 'Range gained'];
    const table = new Table(this.table().columns.map((column, at) => ({ ...column, name: headings[at] })));
    return [{ text: this.answer(bands) }, { figure: this.figures()[0] }, ...(bands.length > 0 ? [{ table }] : [])];
  }

  private psd(powers: Float64Array): FrequencySeries {
    return new FrequencySeries(powers, { frequencies: this.frequencies, unit: this.unit, quantity: 'psd' });
  }

  /** Before and after, if it is strain. */
  private ranges(): [number, number] | undefined {
    const [before, after] = [this.before, this.after].map((powers) => strainRange(this.psd(powers)));
    return before && after ? [before, after] : undefined;
  }

  private answer(bands: readonly Band[]): string {
    const count = (sign: number): number => bands.filter(({ removed }) => removed * sign > 0).length;
    const within = (number: number): string => `in ${number} band${number === 1 ? '' : 's'}`;
    const changes = [count(1) && `lower ${within(count(1))}`, count(-1) && `higher ${within(count(-1))}`].filter(
      Boolean,
    );
    const noise =
      changes.length > 0
        ? `the noise is ${changes.join(', and ')}`
        : `no bin's power has changed by a factor of ${CLEARLY_CHANGED}`;
    const [before, after] = this.ranges() ?? [];
    if (!before || !after) return `${this.name}: ${noise}.`;
    const change = `${after < before ? '' : '+'}${rounded(100 * (after / before - 1), 2)}%`;
    return `${this.name}: ${noise}. The SenseMon range goes from ${rounded(before, 4)} to ${rounded(after, 4)} Mpc (${change}).`;
  }

  private bands(): Band[] {
    const { frequencies, before, after } = this;
    const [range = NaN] = this.ranges() ?? [];
    const gainOf = sensemonGain(this.psd(before));
    const changes = before.map((power, bin) =>
      power > 0 && after[bin] > 0 && frequencies[bin] > 0 ? Math.log(power / after[bin]) : 0,
    );
    const signAt = (bin: number): number => (Math.abs(changes[bin]) > Math.log(CHANGED) ? Math.sign(changes[bin]) : 0);
    const bands: (Band & { weight: number })[] = [];
    for (let from = 0, to = 1; from < changes.length; from = to++) {
      const sign = signAt(from);
      // One bin with little change does not end a band.
      while (sign !== 0 && (signAt(to) === sign || (signAt(to) === 0 && signAt(to + 1) === sign))) to++;
      const own = changes.subarray(from, to);
      if (!own.some((change) => Math.abs(change) > Math.log(CLEARLY_CHANGED))) continue;
      const gain = range * gainOf(Array.from(own, (change, at) => ({ bin: from + at, share: 1 - Math.exp(-change) })));
      const removed = 100 * (1 - sum(after.subarray(from, to)) / sum(before.subarray(from, to)));
      bands.push({
        low: frequencies[from],
        high: frequencies[to - 1],
        removed,
        gain,
        weight: Math.abs(range ? gain : sum(own)),
      });
    }
    return bands.sort((a, b) => b.weight - a.weight);
  }
}
defineResult(NoiseReduction);
