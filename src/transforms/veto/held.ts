// The triggers and searched times that the element holds until its rounds run.
import { listNames, StrainflowError } from '../../core/errors.js';
import { storable } from '../../core/state/state.js';
import type { SearchedTimes } from '../../series/searched-times.js';
import type { Table } from '../../series/table.js';
import { type Span, Spans } from './spans.js';

export const MAX_TRIGGERS = 20_000_000;

/** What is kept of the target's triggers, with the units. Of the other channels only `time` and `snr` are. */
export const TARGET_COLUMNS = { time: 's', frequency: 'Hz', snr: '', duration: 's', bandwidth: 'Hz' };

export type TargetColumn = keyof typeof TARGET_COLUMNS;

export interface HeldChannel {
  /** By column, in the order in which the triggers came. */
  columns: Partial<Record<TargetColumn, number[]>> & Record<'time' | 'snr', number[]>;
  /** Undefined if nothing has said when it was searched. */
  searched: Span[] | undefined;
}

function numbersIn(table: Table, name: string): ArrayLike<number> | undefined {
  const values = table.columns.find((column) => column.name === name)?.values;
  return values?.every((cell) => typeof cell === 'number') ? (values as ArrayLike<number>) : undefined;
}

export class HeldTriggers {
  readonly channels = new Map<string, HeldChannel>();
  /** Rows whose time or SNR is no number. */
  private unusable = 0;
  private count = 0;

  constructor(
    private readonly target: string,
    /** No witness's trigger below this SNR is ever used. */
    private readonly leastSnr: number,
  ) {}

  addTriggers(table: Table): void {
    if (table.length === 0) return;
    const columns = Object.keys(TARGET_COLUMNS).map((name) => [name as TargetColumn, numbersIn(table, name)] as const);
    const { time: times, snr: snrs } = Object.fromEntries(columns);
    const names = table.columns.find(({ name }) => name === 'channel')?.values;
    if (!times || !snrs || !names) {
      throw new StrainflowError(
        `A table has the columns ${table.columns.map(({ name }) => name).join(', ')}, but triggers need a channel, and ` +
          'a time and an snr that are numbers. Feed it from triggers, or from trigger files.',
      );
    }
    for (let row = 0; row < table.length; row++) {
      const name = String(names[row]);
      const held = this.channelOf(name).columns;
      if (!Number.isFinite(times[row]) || Number.isNaN(snrs[row])) this.unusable++;
      else if (name === this.target || snrs[row] >= this.leastSnr) {
        for (const [column, values] of columns) held[column]?.push(values?.[row] ?? NaN);
        this.count++;
      }
    }
    if (this.count <= MAX_TRIGGERS) return;
    throw new StrainflowError(
      `There are over ${MAX_TRIGGERS} triggers. Raise the lowest of snrThresholds, take less time, or set lookBack.`,
    );
  }

  addSearched({ spans }: SearchedTimes): void {
    for (const [name, segments] of spans) {
      const searched = (this.channelOf(name).searched ??= []);
      for (const { start, end } of segments) {
        const from = start.toNumber();
        searched.push([searched.at(-1)?.[1] === from ? (searched.pop() as Span)[0] : from, end.toNumber()]);
      }
    }
  }

  forgetBefore(time: number): void {
    for (const held of this.channels.values()) {
      const times = held.columns.time;
      const kept = Object.entries(held.columns).map(([name, all]) => [name, all.filter((_, at) => times[at] >= time)]);
      held.columns = Object.fromEntries(kept) as HeldChannel['columns'];
      held.searched = held.searched?.filter(([, end]) => end > time);
      this.count -= times.length - held.columns.time.length;
    }
  }

  /** The earliest time from `time` on at which the target was searched, or has a trigger. */
  targetsNextFrom(time: number): number {
    const { searched, columns } = this.channels.get(this.target) ?? {};
    const starts = searched?.filter(([, end]) => end > time).map(([start]) => Math.max(start, time));
    return (starts ?? columns?.time ?? []).reduce((least, one) => (one >= time && one < least ? one : least), Infinity);
  }

  /** When the search of the target ended, or else the time of its last trigger. */
  targetsEnd(): number {
    const { searched, columns } = this.channels.get(this.target) ?? {};
    return (searched?.map(([, end]) => end) ?? columns?.time ?? []).reduce((a, b) => Math.max(a, b), -Infinity);
  }

  /** What is wrong with the triggers that came. */
  doubts(): string[] {
    const { searched, columns } = this.channels.get(this.target) ?? {};
    const spans = searched && new Spans(searched);
    const strays = (spans && columns?.time.filter((time) => !spans.touches(time)).length) ?? 0;
    const unknown = [...this.channels].flatMap(([name, held]) => (spans && !held.searched ? name : []));
    return [
      this.unusable > 0 && `Rows whose time or snr is not a number are left out: ${this.unusable} in all.`,
      strays > 0 &&
        `Triggers of ${this.target} outside the times that are known to be searched are left out: ${strays} in all.`,
      unknown.length > 0 && `Nothing says when ${listNames(unknown, 3)} was searched, so the target's times are taken.`,
    ].filter((doubt) => doubt !== false);
  }

  private channelOf(name: string): HeldChannel {
    let held = this.channels.get(name);
    if (held) return held;
    const others = name === this.target && { frequency: [], duration: [], bandwidth: [] };
    this.channels.set(name, (held = { columns: { time: [], snr: [], ...others }, searched: undefined }));
    return held;
  }
}
storable('HeldTriggers', HeldTriggers);
