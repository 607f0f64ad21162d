import type { Table } from '../../series/table.js';

/** Each kind of event, and a column that only its tables have. */
const KEY_COLUMNS = {
  triggers: 'snr',
  alerts: 'alert',
  gates: 'peak',
  states: 'active_bits',
  segments: 'duration',
} as const;

export type EventKind = keyof typeof KEY_COLUMNS | 'events';

/** The kind of event that a table lists, as its columns show. */
export function eventKind({ columns }: Table): EventKind {
  const kinds = Object.keys(KEY_COLUMNS) as (keyof typeof KEY_COLUMNS)[];
  return kinds.find((kind) => columns.some(({ name }) => name === KEY_COLUMNS[kind])) ?? 'events';
}
