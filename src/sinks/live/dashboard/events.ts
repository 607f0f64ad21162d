// The newest rows of each kind of table, and the alerts that have not cleared.
import type { Table } from '../../../series/table.js';
import { eventKind, type EventKind } from '../event-kinds.js';
import { LIMITS } from './limits.js';
import type { Age, Row, Update } from './messages.js';

/** The changes of the detector's state are listed like events, though no table brings them. */
type Kind = EventKind | 'detector';

export class EventLog {
  readonly state = {
    events: new Map<Kind, { serial: number; row: Row }[]>(),
    counts: new Map<EventKind, number>(),
    raised: new Map<string, Row>(),
    /** By input: the kind of its tables, and how far it has looked for events. */
    ages: new Map<string, Age & { kind: EventKind }>(),
  };

  /** `age` is that of the record, and gives a time to rows that have none. */
  addTable(table: Table, input: string, age: Age, serial: number): void {
    const { counts, raised, ages } = this.state;
    const kind = eventKind(table);
    const rows = table.rows().map((row): Row => ('time' in row || 'start' in row ? row : { time: age.time, ...row }));
    this.addRows(kind, rows, serial);
    counts.set(kind, (counts.get(kind) ?? 0) + rows.length);
    ages.set(input, { ...age, kind });
    for (const row of kind === 'alerts' ? rows : []) {
      const key = `${row.alert} ${row.channel}`;
      if (row.state !== 'raised') raised.delete(key);
      else if (raised.size < LIMITS.raised) raised.set(key, row);
    }
  }

  addRows(kind: Kind, rows: readonly Row[], serial: number): void {
    const { events } = this.state;
    events.set(kind, [...(events.get(kind) ?? []), ...rows.map((row) => ({ serial, row }))].slice(-LIMITS.events));
  }

  /** An input has looked for events up to `time`, whether or not it has found any. */
  advance(input: string, time: number): void {
    const { ages } = this.state;
    const known = ages.get(input);
    if (known) ages.set(input, { ...known, time });
  }

  /** The rows that are newer than `serial`. A kind is as old as the slowest of its inputs. */
  since(serial: number): Update['events'] {
    const ages = [...this.state.ages.values()].sort((a, b) => (a.time ?? 0) - (b.time ?? 0));
    return Array.from(this.state.events, ([kind, entries]) => ({
      kind,
      rows: entries.slice(entries.findLastIndex((entry) => entry.serial <= serial) + 1).map(({ row }) => row),
      age: ages.find((age) => age.kind === kind),
    }));
  }
}
