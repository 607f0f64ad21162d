import { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { Figure } from '../../series/figure.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { defineResult, type ReportBlock, type Result, type TimesUsed, type Tree } from '../../series/result.js';
import type { Table } from '../../series/table.js';
import type { Cause, Found, Spans } from './cause.js';
import { evidenceFigure, overviewFigure } from './figures.js';
import { causesTable, reportOf, summaryOf } from './words.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    causes: Causes;
  }
}

/** What every search knows of its run. */
export interface Run extends Segment {
  /** The target's. */
  readonly name: string;
  readonly falseAlarm: number;
  /** The target's usual PSD. Undefined if the target is slow. */
  readonly psd?: FrequencySeries;
  /** The times that were looked at, in GPS seconds. */
  readonly used: Spans;
}

export interface Conclusions {
  readonly findings: readonly Found[];
  /** What was looked at, and why more could not be. */
  readonly notes: readonly string[];
}

export type CausesData = Run & Conclusions;

function plain({ kind, channel, witnesses, low, high, cost, chance, evidence, times }: Found): Cause {
  return { kind, channel, witnesses, low, high, cost, chance, evidence, times };
}

/** What adds noise to a target, with the channel that witnesses each cause. */
export class Causes implements Result {
  static readonly format = 'causes';
  static readonly version = 1;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: CausesData,
  ) {}

  /** Puts the findings in order. @internal */
  static of(data: CausesData): Causes {
    return new Causes({ ...data, findings: data.findings.toSorted((a, b) => b.cost - a.cost) });
  }

  static fromTree(tree: Tree): Causes {
    const name = tree.target as string;
    const used = tree.used as Float64Array;
    const about = { name, df: tree.df as number, unit: tree.psd_unit as string, quantity: 'psd' };
    return new Causes({
      name,
      start: Ratio.from(tree.start as string),
      end: Ratio.from(tree.end as string),
      falseAlarm: tree.false_alarm as number,
      findings: Array.from(tree.findings_json as string[], (text) => JSON.parse(text) as Cause),
      notes: Array.from(tree.notes as string[]),
      used: Array.from({ length: used.length / 2 }, (_, at) => [used[2 * at], used[2 * at + 1]]),
      psd: 'psd' in tree ? new FrequencySeries(tree.psd as Float64Array, about) : undefined,
    });
  }

  /** The channel whose noise is explained. */
  get target(): string {
    return this.data.name;
  }

  /** The costliest first. */
  get findings(): readonly Cause[] {
    return this.data.findings.map(plain);
  }

  /** The chance that any channel is named if all are unrelated to the target. */
  get falseAlarm(): number {
    return this.data.falseAlarm;
  }

  /** What was looked at, and what could not be. */
  get notes(): readonly string[] {
    return this.data.notes;
  }

  toTree(): Tree {
    const { name, start, end, falseAlarm, notes, used, psd } = this.data;
    return {
      target: name,
      start: start.toString(),
      end: end.toString(),
      false_alarm: falseAlarm,
      findings_json: this.findings.map((cause) => JSON.stringify(cause)),
      notes,
      used: Float64Array.from(used.flat()),
      ...(psd && { psd: psd.data, psd_unit: psd.unit, df: psd.df ?? NaN }),
    };
  }

  /** A row for each finding. */
  table(): Table {
    return causesTable(this.data);
  }

  /** The causes on the spectrum, and the picture that shows each. A result that is read from a file has only the first. */
  figures(): Figure[] {
    return [...overviewFigure(this.data), ...evidenceFigure(this.data)];
  }

  summary(): string[] {
    return summaryOf(this.data);
  }

  report(): ReportBlock[] {
    return reportOf(this.data, overviewFigure(this.data));
  }

  /** @internal */
  timesUsed(): TimesUsed {
    const { name, start, end, used } = this.data;
    const unused = new SegmentList([{ start, end }]).difference(new SegmentList(used));
    return {
      name,
      start,
      end,
      leftOut: Array.from(unused, (span) => ({ ...span, reason: 'in no window of the target' })),
    };
  }
}
defineResult(Causes);
