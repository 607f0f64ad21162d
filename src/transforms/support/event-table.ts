// What the elements that find events share: their rows leave in order of time, however the input is cut.
import type { Context } from '../../core/element/context.js';
import type { Processor } from '../../core/element/element.js';
import { stateOf } from '../../core/state/state.js';
import { type Frame, recordFrame } from '../../core/stream/frame.js';
import type { Offset } from '../../core/time/ratio.js';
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
    const rows = own.waiting.splice(0, early < 0 ? own.waiting.length : early).map(({ row }) => row);
    const { start, end } = frame;
    const rest = beside ? frame : recordFrame(frame);
    if (rows.length === 0 && !isLast) return rest;
    for (const { channel } of rows) own.counts.set(channel, (own.counts.get(channel) ?? 0) + 1);
    if (counted) context.run.journal.setCounts(context.name, { label: counted, byChannel: own.counts });
    onEvents?.(rows, context);
    return { ...rest, records: [...rest.records, { kind: 'table', start, end, value: Table.fromRows(columns, rows) }] };
  };
  return {
    state: stateOf({ own: { state: own }, inner }),
    suffixes: inner.suffixes,
    push: (frame, context) => inner.push(frame, context).map((one) => release(one, context)),
    finish(context): Frame[] {
      const frames = inner.finish(context).map((one) => release(one, context));
      return own.end ? [...frames, release(recordFrame({ start: own.end, end: own.end }), context, true)] : frames;
    },
  };
}
