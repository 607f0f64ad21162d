// The columns of the tables of events.
import type { Row } from '../../sinks/live/dashboard/messages.js';
import type { TableColumn } from '../shared/table.js';
import { figure, utcText } from '../shared/text.js';
import { type Model, timeOf } from './model.js';
import { clockText } from './page.js';

export const gpsText = (time: number): string => String(Number(time.toFixed(3)));

export function timeColumns<Item>(model: Model, time: (item: Item) => number): TableColumn<Item>[] {
  return [
    {
      title: 'UTC',
      value: (item) => utcText(time(item) + model.unixOffset),
      show: (item) => clockText(model, time(item)),
    },
    { title: 'GPS', value: time, show: (item) => gpsText(time(item)) },
  ];
}

function text(title: string, key: string, wraps = false): TableColumn<Row> {
  return { title, value: (row) => row[key], wraps };
}

function number(title: string, key: string, digits = 3): TableColumn<Row> {
  return {
    title,
    value: (row) => row[key],
    show: ({ [key]: value }) => (typeof value === 'number' ? figure(value, digits) : value),
  };
}

const CHANNEL = text('Channel', 'channel');

/** By kind of event. */
const COLUMNS: Readonly<Partial<Record<string, readonly TableColumn<Row>[]>>> = {
  triggers: [number('SNR', 'snr'), number('Hz', 'frequency'), number('Q', 'q'), CHANNEL],
  alerts: [text('Alert', 'alert'), text('State', 'state'), text('Message', 'message', true)],
  detector: [text('Element', 'element'), text('State', 'status'), text('Detail', 'detail', true)],
  gates: [number('Seconds', 'duration'), number('Peak', 'peak'), CHANNEL],
  segments: [number('Seconds', 'duration', 9), CHANNEL],
  states: [CHANNEL, number('Value', 'value', 10), text('Meaning', 'value_meaning'), text('Bits', 'bit_meanings', true)],
};

/** A kind that the page does not know shows whatever its rows hold. */
export function eventColumns(model: Model, kind: string, rows: readonly Row[]): TableColumn<Row>[] {
  const plain = (): TableColumn<Row>[] =>
    [...new Set(rows.flatMap(Object.keys))].filter((key) => key !== 'time').map((key) => number(key, key, 12));
  return [...timeColumns(model, timeOf), ...(COLUMNS[kind] ?? plain())];
}
