import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import type { Figure, Mark } from '../../series/figure.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { chanceLevel, type ChanceTerms, FALSE_ALARM } from './chance.js';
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
  /** For each measure, the magnitude that a score must pass to be more than chance. NaN if a saved scan lacks it. */
  readonly chanceLevels: readonly number[];
  /** @internal */
  readonly terms: readonly ChanceTerms[];
}

/** A channel's scores, before it is known how many channels there are. */
export type Measured = Omit<ChannelScores, 'chanceLevels'>;

// A score that is 1 but for rounding must not pass a level that is 1 but for rounding.
const HIGHEST_LEVEL = 1 - 1e-9;

function passes({ scores, chanceLevels }: ChannelScores, column: number): boolean {
  return chanceLevels[column] < HIGHEST_LEVEL && Math.abs(scores[column]) > chanceLevels[column];
}

function verdict(scored: ChannelScores, column: number): string {
  const level = scored.chanceLevels[column];
  if (Number.isNaN(level)) return 'chance level unknown';
  return `${passes(scored, column) ? 'above' : 'within'} its chance level of ${rounded(level)}`;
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
    /** For each measure, the chance that any channel passes its chance level though none is related to the target. */
    readonly falseAlarm: number,
  ) {}

  /** @internal */
  static of(
    target: string,
    measures: readonly AssociationMeasure[],
    scored: readonly Measured[],
    skipped: Iterable<readonly [string, string]>,
    falseAlarm: number,
  ): Association {
    const judged = scored.map((one) => ({
      ...one,
      chanceLevels: measures.map((measure, at) => chanceLevel(measure, one.terms[at], falseAlarm / scored.length)),
    }));
    const ranking = judged.sort(
      (a, b) => Math.abs(b.scores[0]) - Math.abs(a.scores[0]) || (a.channel < b.channel ? -1 : 1),
    );
    return new Association(
      target,
      measures,
      ranking,
      new Map([...skipped].sort(([a], [b]) => (a < b ? -1 : 1))),
      falseAlarm,
    );
  }

  /** Joins scans of different channels. */
  static merge(parts: readonly Association[]): Association {
    const [{ target, measures, falseAlarm }] = parts;
    if (
      parts.some(
        (part) => part.target !== target || part.measures.join() !== measures.join() || part.falseAlarm !== falseAlarm,
      )
    ) {
      throw new StrainflowError(
        'The scans differ in target or measure, or in falseAlarm. Merge only the shards of one scan.',
      );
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
      falseAlarm,
    );
  }

  static fromTree(tree: Tree): Association {
    const measures = tree.measures as AssociationMeasure[];
    const [samples, ...scores] = ['samples', ...measures].map((name) => tree[name] as Float64Array);
    // The first release saved no chance levels.
    const optional = (name: string, at: number): number => (tree[name] as Float64Array | undefined)?.[at] ?? NaN;
    const scored = (tree.channels as string[]).map((channel, at) => ({
      channel,
      samples: samples[at],
      scores: scores.map((one) => one[at]),
      terms: measures.map((measure) => ({
        effectiveSamples: optional(`${measure}_effective_samples`, at),
        term: optional(`${measure}_chance_term`, at),
      })),
    }));
    const skipped = (tree.skipped as string[]).map(
      (name, at) => [name, (tree.skipped_reasons as string[])[at]] as const,
    );
    return Association.of(
      tree.target as string,
      measures,
      scored,
      skipped,
      (tree.false_alarm as number | undefined) ?? FALSE_ALARM,
    );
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
    const columns = measures.flatMap(
      (measure, at) =>
        [
          [measure, Float64Array.from(ranking, ({ scores }) => scores[at])],
          [`${measure}_chance`, Float64Array.from(ranking, ({ chanceLevels }) => chanceLevels[at])],
          [`${measure}_effective_samples`, Float64Array.from(ranking, ({ terms }) => terms[at].effectiveSamples)],
          [`${measure}_chance_term`, Float64Array.from(ranking, ({ terms }) => terms[at].term)],
        ] as const,
    );
    return {
      target,
      measures,
      skipped: [...skipped.keys()],
      skipped_reasons: [...skipped.values()],
      channels: ranking.map(({ channel }) => channel),
      samples: Float64Array.from(ranking, ({ samples }) => samples),
      false_alarm: this.falseAlarm,
      ...Object.fromEntries(columns),
    };
  }

  table(): Table {
    const tree = this.toTree();
    const numbers = [...this.measures, 'samples', ...this.measures.map((measure) => `${measure}_chance`)].map(
      (name) => ({ name, values: tree[name] as Float64Array }),
    );
    return new Table([{ name: 'channel', values: tree.channels as string[] }, ...numbers]);
  }

  figures(): Figure[] {
    const drawn = this.ranking.slice(0, DRAWN).reverse();
    const marks = this.measures.flatMap((measure, column): Mark[] => {
      const y = drawn.map((_, row) => row + 0.1 * ((this.measures.length - 1) / 2 - column));
      // Each bar runs from zero to the chance level, on the side of its score.
      const x = drawn.flatMap(({ scores, chanceLevels }) => [
        0,
        (scores[column] < 0 ? -1 : 1) * chanceLevels[column],
        NaN,
      ]);
      return [
        { type: 'line', x, y: y.flatMap((row) => [row, row, NaN]), color: column, width: 0.8 },
        { type: 'points', x: drawn.map(({ scores }) => scores[column]), y, label: TITLES[measure], color: column },
      ];
    });
    const panel = {
      x: { label: 'Score (a line reaches its chance level)' },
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
    const lines = this.ranking.slice(0, 5).map((scored) => {
      const scores = scored.scores.map(
        (score, at) => `${TITLES[this.measures[at]]} ${rounded(score)} (${verdict(scored, at)})`,
      );
      return `${scored.channel}: ${scores.join(', ')}`;
    });
    return [
      `Compared ${this.ranking.length} channels with ${this.target}, and left out ${this.skipped.size}.`,
      ...lines,
      ...this.chanceLines(),
    ];
  }

  report(): ReportBlock[] {
    const [about, best] = this.summary();
    const answer =
      this.ranking.length > 0 ? [{ text: `The channel that goes most with ${this.target} is ${best}.` }] : [];
    return [
      ...answer,
      ...this.figures().map((figure) => ({ figure })),
      { text: [about, ...this.chanceLines()].join(' ') },
      { table: this.table() },
    ];
  }

  /** The channels that pass are named, as a weak link of fast channels can rank below the chance score of slow ones. */
  private chanceLines(): string[] {
    return this.measures.map((measure, column) => {
      const names = this.ranking.filter((scored) => passes(scored, column)).map(({ channel }) => channel);
      const unknown = this.ranking.filter(({ chanceLevels }) => Number.isNaN(chanceLevels[column])).length;
      const found = names.length > 0 ? listNames(names, 5) : 'no channel';
      const head = `Above chance by ${TITLES[measure]}`;
      const remedy = 'an earlier release began the scan. Run it afresh.';
      if (unknown > 0 && unknown === this.ranking.length) return `${head}: unknown, as ${remedy}`;
      const caveat = unknown > 0 ? ` The level is unknown for ${unknown} of the channels, as ${remedy}` : '';
      return `${head}, with ${rounded(100 * this.falseAlarm)}% false alarms: ${found}.${caveat}`;
    });
  }
}
defineResult(Association);
