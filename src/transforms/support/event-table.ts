// What the elements that find events share: their rows leave in order of time, however the input is cut.
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { stateOf } from '../../core/state/state.js';
import { type Frame, recordFrame, type TimedRecord } from '../../core/stream/frame.js';
import type { Offset } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { groupBy } from '../../series/group-by.js';
import { type Cell, Table } from '../../series/table.js';

export type EventRow<Name extends string> = Readonly<Record<Name, Cell> & { channel: string }>;

/** Reports an event. It leaves once the output has reached `due`, so it must be reported before the output passes that. */
export type Report<Name extends string> = (due: Offset, row: EventRow<Name>) => void;

interface EventOptions<Name extends string> {
  /** The columns in order, each with its unit. */
  readonly columns: Readonly<Record<Name, string>>;
  /** Set if the tables travel beside the processor's output, not in place of it. */
  readonly beside?: boolean;
  /** What the summary counts, such as `Triggers`. */
  readonly counted?: string;
  readonly onEvents?: (rows: readonly EventRow<Name>[], context: Context) => void;
}

/** In a partition each channel's rows of one time are a table of their own, which says where it goes among the others. */
export interface EventRecord extends TimedRecord<Table> {
  /** The element that found them. The empty table that ends its stream has no `due`. */
  readonly events: { readonly element: string; readonly due?: Offset; readonly channel?: string };
}

/** Whether what falls due at a time belongs to a span. */
export function isDueIn(due: Offset, { start, end }: Partial<Segment> = {}): boolean {
  return (!start || start.isBelow(due)) && !end?.isBelow(due);
}

/** Makes tables of what a processor reports. The stream always ends with one, so that no events is an empty table. */
export function eventTable<Name extends string>(
  { columns, beside = false, counted, onEvents }: EventOptions<Name>,
  create: (report: Report<Name>) => Processor,
): Processor {
  const own = {
    waiting: [] as { due: Offset; row: EventRow<Name> }[],
    counts: new Map<string, number>(),
    end: undefined as Offset | undefined,
  };
  const inner = create((due, row) => own.waiting.push({ due, row }));
  const release = (frame: Frame, context: Context, isLast = false): Frame => {
    own.end = frame.end;
    own.waiting.sort(
      (a, b) => a.due.compare(b.due) || Number(a.row.channel > b.row.channel) - Number(a.row.channel < b.row.channel),
    );
    const early = isLast ? -1 : own.waiting.findIndex(({ due }) => frame.end.isBelow(due));
    const { shard } = context.run;
    const events = own.waiting
      .splice(0, early < 0 ? own.waiting.length : early)
      .filter(({ due }) => isDueIn(due, shard?.span));
    const rows = events.map(({ row }) => row);
    const { start, end } = frame;
    const rest = beside ? frame : recordFrame(frame);
    // A part that is cut in time is not flushed, so its count must always be up to date.
    if (rows.length === 0 && !isLast && !shard?.span) return rest;
    for (const { channel } of rows) own.counts.set(channel, (own.counts.get(channel) ?? 0) + 1);
    if (counted) context.run.journal.setCounts(context.name, { label: counted, byChannel: own.counts });
    onEvents?.(rows, context);
    const recordOf = (some: EventRow<Name>[]): TimedRecord<Table> => ({
      kind: 'table',
      start,
      end,
      value: Table.fromRows(columns, some),
    });
    if (!shard) return { ...rest, records: [...rest.records, recordOf(rows)] };
    const element = context.name;
    const records = groupBy(events, ({ due, row }) => `${due.toString()} ${row.channel}`).map((group): EventRecord => {
      const [{ due, row }] = group;
      return { ...recordOf(group.map((one) => one.row)), events: { element, due, channel: row.channel } };
    });
    if (isLast) records.push({ ...recordOf([]), events: { element } });
    return { ...rest, records: [...rest.records, ...records] };
  };
  return {
    state: stateOf({ own: { state: own }, inner }),
    suffixes: inner.suffixes,
    leadIn: () => inner.leadIn?.(),
    push: (frame, context) => inner.push(frame, context).map((one) => release(one, context)),
    finish(context): Frame[] {
      const frames = inner.finish(context).map((one) => release(one, context));
      return own.end ? [...frames, release(recordFrame({ start: own.end, end: own.end }), context, true)] : frames;
    },
  };
}
