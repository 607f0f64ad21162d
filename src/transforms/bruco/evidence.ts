import type { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { cached } from '../../dsp/cache.js';
import { ChanceCoherence } from '../../dsp/chance-coherence.js';
import { Residual } from '../../dsp/regression.js';
import { type Cell, cellsOf, type Interim, SAMPLE_WIDTH } from './interim.js';
import { mergeInterims } from './leaders.js';
import type { Limits } from './levels.js';
import type { Region } from './regions.js';

/** Everything that findings are drawn from. Merging the evidence of several shards gives that of a single run. */
export interface Evidence {
  /** In order of time. The last holds the sums of the whole scan. */
  readonly interims: readonly Interim[];
  /** Sorted by channel, and then by bin. */
  readonly regions: readonly Region[];
  /** The number of bins that were tested, over all channels. */
  readonly trials: number;
  /** The squared correlations of overlapping FFT segments, raised if the target's level drifts. */
  readonly overlaps: readonly number[];
  /** True for a sliding or exponential average. Its sums drop old data, so they give no history. */
  readonly forgets: boolean;
  /** Names that a channel list asks for. */
  readonly listed: readonly string[];
  /** The `curveBins` option. */
  readonly curveBins?: number;
  readonly fftLength: Ratio;
  /** Each holds FFT segments that are in the sums, and no others. */
  readonly runs: readonly Segment[];
  /** Set if the scan should be made again, with this length and perhaps these limits. */
  readonly rescan?: { readonly fftLength: Ratio; readonly limits?: Limits };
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

/** The false-alarm chance that each trial may have, if that of all the trials together is to be `falseAlarm`. */
export function chancePerTrial(falseAlarm: number, trials: number): number {
  return -Math.expm1(Math.log1p(-falseAlarm) / Math.max(trials, 1));
}

/** How the sums grew from one interim to the next, looked up by channel and bin. It covers the channels with a region. */
export class SumHistory {
  readonly chanceOf: (count: number) => ChanceCoherence;
  private readonly cells = new Map<string, Map<number, (Cell | undefined)[]>>();

  constructor(readonly evidence: Evidence) {
    const { interims, regions, overlaps } = evidence;
    this.chanceOf = cached((count: number) => new ChanceCoherence(count, overlaps), 256);
    for (const { channel } of regions) this.cells.set(channel, new Map());
    const isCovered = (channel: string): boolean => this.cells.has(channel);
    for (const cell of cellsOf(interims[interims.length - 1], isCovered))
      this.cells.get(cell.channel)?.set(cell.bin, []);
    interims.forEach((interim, index) => {
      for (const cell of cellsOf(interim, isCovered)) this.past(cell)[index] = cell;
    });
  }

  /** A region's cells at the end of the scan, by bin. Bins in which its channel is not a leader are left out. */
  within({ channel, from, to }: Region): Cell[] {
    const bins = Array.from({ length: to - from }, (_, index) => from + index);
    return bins.flatMap((bin) => this.past({ channel, bin }).at(-1) ?? []);
  }

  /** A channel's cell in one bin at each interim, where it had one. Empty unless it is a leader there in the last. */
  past({ channel, bin }: Pick<Cell, 'channel' | 'bin'>): (Cell | undefined)[] {
    return this.cells.get(channel)?.get(bin) ?? [];
  }

  /** The target's DFTs and then each witness's, in one bin, over the FFT segments in which all of them were sampled. */
  sampled(witnesses: readonly Cell[]): Residual[] {
    const pasts = witnesses.map((cell) => this.past(cell));
    const [target, ...columns] = Array.from({ length: witnesses.length + 1 }, (): number[] => []);
    for (let index = 0; index < this.evidence.interims.length; index++) {
      const cells = pasts.map((past) => past[index]).filter((cell): cell is Required<Cell> => !!cell?.samples);
      for (let at = 0; cells.length === pasts.length && at < SAMPLE_WIDTH; at += 4) {
        if (!cells.every(({ samples }) => Number.isFinite(samples[at] + samples[at + 2]))) continue;
        const [{ samples, xx }] = cells;
        target.push(samples[at] * Math.sqrt(xx), samples[at + 1] * Math.sqrt(xx));
        cells.forEach(({ samples, yy }, column) =>
          columns[column].push(samples[at + 2] * Math.sqrt(yy), samples[at + 3] * Math.sqrt(yy)),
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
