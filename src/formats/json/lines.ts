// JSON Lines: one object for each row of a table.
import { StrainflowError } from '../../core/errors.js';
import type { Cell, Table } from '../../series/table.js';
import type { Format } from '../format.js';
import { writeParts } from '../support/bytes.js';
import { valuesContent } from '../support/content.js';
import { headText, wholeText } from '../text/source.js';
import { jsonNumber, tableFromObjects } from './values.js';

/** The rows of a table as JSON objects. The table's channel joins them, unless it has such a column. */
export function* jsonRows({ columns, length }: Table, channel = ''): Generator<string> {
  const isNamed = channel !== '' && !columns.some(({ name }) => name === 'channel');
  const cell = (value: Cell): string => (typeof value === 'number' ? jsonNumber(value) : JSON.stringify(value));
  for (let row = 0; row < length; row++) {
    const fields = columns.map(({ name, values }) => `${JSON.stringify(name)}:${cell(values[row])}`);
    yield `{${[...(isNamed ? [`"channel":${cell(channel)}`] : []), ...fields].join(',')}}`;
  }
}

export function jsonLinesOf(table: Table, channel: string): string {
  return Array.from(jsonRows(table, channel), (row) => `${row}\n`).join('');
}

function parseLines(path: string): Table {
  const rows = wholeText(path)
    .split('\n')
    .flatMap((line, index) => {
      try {
        return line.trim() === '' ? [] : [JSON.parse(line) as unknown];
      } catch {
        throw new StrainflowError(`${path}, line ${index + 1} is not one whole JSON object. Mend or delete it.`);
      }
    });
  return tableFromObjects(rows, path);
}

export const jsonLines: Format = {
  name: 'jsonl',
  title: 'JSON Lines',
  extensions: ['.jsonl', '.ndjson'],
  detect: (head, path) =>
    /^\s*\{.*\}\s*\n\s*\{/.test(headText(head)) || (/\.(jsonl|ndjson)$/i.test(path) && /^\s*\{/.test(headText(head))),
  open: (path) => valuesContent([['', parseLines(path)]]),
  holds: ['table'],
  save(target, { values = new Map() }) {
    const parts = Array.from(values, ([channel, table]: [string, Table]) => jsonLinesOf(table, channel));
    writeParts(target, parts);
  },
};
