import { StrainflowError } from '../../core/errors.js';
import type { SegmentList } from '../../core/time/segments.js';
import type { Figure } from '../../series/figure.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import type { RoundMeasures, WitnessData } from './data.js';
import { efficiencyFigure, roundFigure, unvetoedFigure } from './figures.js';
import { TARGET_COLUMNS, type TargetColumn } from './held.js';
import { reportOf } from './report.js';
import { Spans } from './spans.js';
import { roundsTable, summaryOf } from './summary.js';
import { dataFrom, treeFrom } from './tree.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    glitchWitnesses: GlitchWitnesses;
  }
}

// The later rounds of a long run are small, and their figures are drawn on request.
const DRAWN_ROUNDS = 8;

/** One round: the channel that won it, and what that vetoes. */
export interface VetoRound extends RoundMeasures {
  /** The window around each of the witness's triggers. */
  readonly vetoes: SegmentList;
  /** The target's triggers in them: `time`, `frequency`, `snr`, `duration` and `bandwidth`. */
  readonly vetoed: Table<Record<'time' | 'frequency' | 'snr' | 'duration' | 'bandwidth', number>>;
}

/** The channels that witness a target's glitches, round by round, and the glitches that none of them explains. */
export class GlitchWitnesses implements Result {
  static readonly format = 'glitch_witnesses';
  static readonly version = 1;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: WitnessData,
  ) {}

  static fromTree(tree: Tree): GlitchWitnesses {
    return new GlitchWitnesses(dataFrom(tree));
  }

  /** The channel whose glitches are explained. */
  get target(): string {
    return this.data.target;
  }

  /** The channels that were tried, sorted. */
  get channels(): readonly string[] {
    return this.data.channels;
  }

  /** The channels that were left out, such as unsafe ones, each with the reason. */
  get skipped(): ReadonlyMap<string, string> {
    return this.data.skipped;
  }

  /** The times in which the target was searched. */
  get livetime(): SegmentList {
    return new Spans(this.data.livetime).toSegments();
  }

  /** True if nothing said when the target was searched, so that the livetime runs from the first trigger to the last. */
  get isLivetimeGuessed(): boolean {
    return this.data.isLivetimeGuessed;
  }

  /** In the order in which they were won. */
  get rounds(): VetoRound[] {
    return this.data.rounds.map((round, at) => ({
      ...round,
      vetoes: new Spans(round.vetoes).toSegments(),
      vetoed: this.triggersOf(at + 1),
    }));
  }

  /** The times that any round vetoes. */
  get vetoes(): SegmentList {
    return new Spans(this.data.rounds.flatMap(({ vetoes }) => vetoes)).toSegments();
  }

  /** The livetime outside the vetoes. */
  get kept(): SegmentList {
    return this.livetime.difference(this.vetoes);
  }

  /** The target's triggers that no round vetoes, with the columns of a round's `vetoed`. */
  get unvetoed(): VetoRound['vetoed'] {
    return this.triggersOf(0);
  }

  toTree(): Tree {
    return treeFrom(this.data);
  }

  /** A row for each round. */
  table(): Table {
    return roundsTable(this.data);
  }

  /** The target's triggers by time and frequency, with those marked that `rounds[index]` vetoes. */
  roundFigure(index = 0): Figure {
    const { length } = this.data.rounds;
    if (index in this.data.rounds) return roundFigure(this.data, index);
    throw new StrainflowError(`There is no round at index ${index}. The result has ${length}, which count from 0.`);
  }

  /** The same, with those marked that no round vetoes. */
  unvetoedFigure(): Figure {
    return unvetoedFigure(this.data);
  }

  figures(): Figure[] {
    const { rounds } = this.data;
    return [
      ...rounds.slice(0, DRAWN_ROUNDS).map((_, index) => this.roundFigure(index)),
      this.unvetoedFigure(),
      ...(rounds.length > 1 ? [efficiencyFigure(this.data)] : []),
    ];
  }

  summary(): string[] {
    return summaryOf(this.data);
  }

  report(): ReportBlock[] {
    return reportOf(this.data, this.figures());
  }

  private triggersOf(round: number): VetoRound['vetoed'] {
    const { triggers } = this.data;
    return new Table(
      Object.entries(TARGET_COLUMNS).map(([name, unit]) => ({
        name,
        unit,
        values: triggers[name as TargetColumn].filter((_, at) => triggers.round[at] === round),
      })),
    );
  }
}
defineResult(GlitchWitnesses);
