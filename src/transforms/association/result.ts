import { StrainflowError, suggest } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import type { Figure, Mark } from '../../series/figure.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { ChannelGraph, type EdgeOptions } from './graph.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    association: Association;
  }
}

const TITLES = {
  pearson: "Pearson's r",
  spearman: "Spearman's ρ",
  kendall: "Kendall's τ",
  distance: 'distance correlation',
  mic: 'MIC',
};

/** A way to measure how strongly two channels go together. */
export type AssociationMeasure = keyof typeof TITLES;
export const MEASURES = Object.keys(TITLES) as AssociationMeasure[];

/** How strongly one channel goes with the target. */
export interface ChannelScores {
  /** Its name. */
  readonly channel: string;
  /** Those that it has in common with the target. */
  readonly samples: number;
  /** One for each measure. */
  readonly scores: readonly number[];
}

/** Channels in a figure. */
const DRAWN = 25;

/** How strongly each of many channels goes with a target. */
export class Association implements Result {
  static readonly format = 'association';
  static readonly version = 1;

  private constructor(
    /** The channel that the others were compared with. */
    readonly target: string,

    /** In the order of each channel's scores. */
    readonly measures: readonly AssociationMeasure[],
    /** From the strongest down, by the magnitude of the first measure. */
    readonly ranking: readonly ChannelScores[],
    /** Channels left out, with the reason. */
    readonly skipped: ReadonlyMap<string, string>,
  ) {}

  /** @internal */
  static of(
    target: string,
    measures: readonly AssociationMeasure[],
    scored: readonly ChannelScores[],
    skipped: Iterable<readonly [string, string]>,
  ): Association {
    const ranking = scored.toSorted(
      (a, b) => Math.abs(b.scores[0]) - Math.abs(a.scores[0]) || (a.channel < b.channel ? -1 : 1),
    );
    return new Association(target, measures, ranking, new Map([...skipped].sort(([a], [b]) => (a < b ? -1 : 1))));
  }

  /** Joins scans of different channels. */
  static merge(parts: readonly Association[]): Association {
    const [{ target, measures }] = parts;
    if (parts.some((part) => part.target !== target || part.measures.join() !== measures.join())) {
      throw new StrainflowError('The scans differ in target or measure. Merge only the shards of one scan.');
    }
    const scored = parts.flatMap(({ ranking }) => ranking);
    if (new Set(scored.map(({ channel }) => channel)).size < scored.length) {
      throw new StrainflowError('The scans have channels in common. Give each shard once.');
    }
    return Association.of(
      target,
      measures,
      scored,
      parts.flatMap(({ skipped }) => [...skipped]),
    );
  }

  static fromTree(tree: Tree): Association {
    const measures = tree.measures as AssociationMeasure[];
    const [samples, ...scores] = ['samples', ...measures].map((name) => tree[name] as Float64Array);
    const scored = (tree.channels as string[]).map((channel, at) => ({
      channel,
      samples: samples[at],
      scores: scores.map((one) => one[at]),
    }));
    const skipped = (tree.skipped as string[]).map(
      (name, at) => [name, (tree.skipped_reasons as string[])[at]] as const,
    );
    return Association.of(tree.target as string, measures, scored, skipped);
  }

  /** Each channel's score, by default in the first measure, in the order of the ranking. */
  scores(measure: AssociationMeasure = this.measures[0]): Map<string, number> {
    const column = this.measures.indexOf(measure);
    if (column < 0) throw new StrainflowError(`The scan did not take '${measure}'. ${suggest(measure, this.measures)}`);
    return new Map(this.ranking.map(({ channel, scores }) => [channel, scores[column]]));
  }

  /** The links from the target to the channels. */
  edges({ measure = this.measures[0], ...options }: EdgeOptions & { measure?: AssociationMeasure } = {}): ChannelGraph {
    const links = Array.from(this.scores(measure), ([channel, score]) => ({
      source: this.target,
      target: channel,
      score,
    }));
    return ChannelGraph.strongest(links, TITLES[measure], options);
  }

  toTree(): Tree {
    const { target, measures, ranking, skipped } = this;
    return {
      target,
      measures,
      skipped: [...skipped.keys()],
      skipped_reasons: [...skipped.values()],
      channels: ranking.map(({ channel }) => channel),
      samples: Float64Array.from(ranking, ({ samples }) => samples),
      ...Object.fromEntries(measures.map((measure) => [measure, Float64Array.from(this.scores(measure).values())])),
    };
  }

  table(): Table {
    const tree = this.toTree();
    const numbers = [...this.measures, 'samples'].map((name) => ({ name, values: tree[name] as Float64Array }));
    return new Table([{ name: 'channel', values: tree.channels as string[] }, ...numbers]);
  }

  figures(): Figure[] {
    const drawn = this.ranking.slice(0, DRAWN).reverse();
    const marks = this.measures.map((measure, column): Mark => {
      const y = drawn.map((_, row) => row + 0.1 * ((this.measures.length - 1) / 2 - column));
      return { type: 'points', x: drawn.map(({ scores }) => scores[column]), y, label: TITLES[measure], color: column };
    });
    const panel = {
      x: { label: 'Score' },
      y: { categories: drawn.map(({ channel }) => channel) },
      marks: [{ type: 'rule', axis: 'x', at: 0, color: 'grey' } as const, ...marks],
    };
    return [
      {
        name: 'association',
        title: `Association with ${this.target}`,
        panels: [panel],
        size: [10, 3 + 0.22 * drawn.length],
      },
    ];
  }

  summary(): string[] {
    const lines = this.ranking.slice(0, 5).map(({ channel, scores }) => {
      return `${channel}: ${scores.map((score, at) => `${TITLES[this.measures[at]]} ${rounded(score)}`).join(', ')}`;
    });
    return [
      `Compared ${this.ranking.length} channels with ${this.target}, and left out ${this.skipped.size}.`,
      ...lines,
    ];
  }

  report(): ReportBlock[] {
    const skipped = Table.fromRows(
      { channel: '', reason: '' },
      Array.from(this.skipped, ([channel, reason]) => ({ channel, reason })),
    );
    return [
      { text: this.summary()[0] },
      ...this.figures().map((figure) => ({ figure })),
      { table: this.table() },
      ...(skipped.length > 0 ? [{ heading: 'Left out' }, { table: skipped }] : []),
    ];
  }
}
defineResult(Association);
