import { cached } from '../../dsp/cache.js';
import { ChanceCoherence } from '../../dsp/chance-coherence.js';
import { Residual } from '../../dsp/regression.js';
import { type Cell, cellsOf, type Interim, mergeInterims, SAMPLE_WIDTH } from './interim.js';
import type { Region } from './regions.js';

/** All that findings are drawn from. That of several shards merges into that of one run. */
export interface Evidence {
  /** In order of time. The last is of the whole scan. */
  readonly interims: readonly Interim[];
  /** By channel, and then bin. */
  readonly regions: readonly Region[];
  /** The bins tried, over all channels. */
  readonly trials: number;
  /** The squared correlations of overlapping segments. */
  readonly overlaps: readonly number[];
  /** True if old data leaves the sums, which then tell nothing of the past. */
  readonly forgets: boolean;
  /** Names that a channel list asks for. */
  readonly listed: readonly string[];
}

export function mergeEvidence(parts: readonly Evidence[]): Evidence {
  return {
    ...parts[0],
    interims: parts[0].interims.map((_, index) => mergeInterims(parts.map(({ interims }) => interims[index]))),
    regions: parts
      .flatMap(({ regions }) => regions)
      .sort((a, b) => (a.channel === b.channel ? a.from - b.from : a.channel < b.channel ? -1 : 1)),
    trials: parts.reduce((sum, { trials }) => sum + trials, 0),
  };
}

/** The chance for each of so many trials that makes `falseAlarm` the chance that any passes. */
export function chancePerTrial(falseAlarm: number, trials: number): number {
  return -Math.expm1(Math.log1p(-falseAlarm) / Math.max(trials, 1));
}

/** The cells of the channels that have a region, by channel and bin. */
export class SumHistory {
  readonly chanceOf: (count: number) => ChanceCoherence;
  private readonly cells = new Map<string, Map<number, (Cell | undefined)[]>>();

  constructor(readonly evidence: Evidence) {
    const { interims, regions, overlaps } = evidence;
    this.chanceOf = cached((count: number) => new ChanceCoherence(count, overlaps), 256);
    for (const { channel } of regions) this.cells.set(channel, new Map());
    for (const cell of cellsOf(interims[interims.length - 1])) this.cells.get(cell.channel)?.set(cell.bin, []);
    interims.forEach((interim, index) => {
      for (const cell of cellsOf(interim, (channel) => this.cells.has(channel))) this.past(cell)[index] = cell;
    });
  }

  /** A region's cells at the end of the scan, by bin. It has none where stronger channels crowd it out. */
  within({ channel, from, to }: Region): Cell[] {
    const bins = Array.from({ length: to - from }, (_, index) => from + index);
    return bins.flatMap((bin) => this.past({ channel, bin }).at(-1) ?? []);
  }

  /** At each interim, a channel's cell in a bin where it leads at the end. */
  past({ channel, bin }: Pick<Cell, 'channel' | 'bin'>): (Cell | undefined)[] {
    return this.cells.get(channel)?.get(bin) ?? [];
  }

  /** The target's DFTs and then each witness's, in one bin, over the segments in which all of them were sampled. */
  sampled(witnesses: readonly Cell[]): Residual[] {
    const pasts = witnesses.map((cell) => this.past(cell));
    const [target, ...columns] = Array.from({ length: witnesses.length + 1 }, (): number[] => []);
    for (let interim = 0; interim < this.evidence.interims.length; interim++) {
      const cells = pasts.map((past) => past[interim]).filter((cell): cell is Required<Cell> => !!cell?.samples);
      for (let at = 0; cells.length === pasts.length && at < SAMPLE_WIDTH; at += 4) {
        if (!cells.every(({ samples }) => Number.isFinite(samples[at] + samples[at + 2]))) continue;
        const [{ samples, xx }] = cells;
        target.push(samples[at] * Math.sqrt(xx), samples[at + 1] * Math.sqrt(xx));
        cells.forEach(({ samples, yy }, index) =>
          columns[index].push(samples[at + 2] * Math.sqrt(yy), samples[at + 3] * Math.sqrt(yy)),
        );
      }
    }
    return [target, ...columns].map((values) => new Residual(Float64Array.from(values)));
  }
}

/** The few cells that are most coherent, which tell nearly as much as all. */
export function strongest(cells: readonly Cell[]): Cell[] {
  const best = cells.toSorted((a, b) => b.coherence - a.coherence).slice(0, 32);
  return best.filter(({ coherence }) => 8 * coherence >= best[0].coherence);
}

export function meanOf<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0) / items.length;
}
