// Segments as the rows of a table, such as `stateSegments` makes.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { type Cell, Table } from '../../series/table.js';
import type { Content } from '../format.js';

const COLUMNS = ['start', 'end', 'duration', 'channel'];

const isTime = (cell: Cell): boolean =>
  typeof cell === 'number' ? Number.isFinite(cell) : Ratio.parse(cell) !== undefined;

/** The content's only value, if that is a table with times in its columns `start` and `end`. */
export function segmentTableIn({ values = new Map() }: Content): Table | undefined {
  const [table] = values.values() as Iterable<unknown>;
  if (values.size !== 1 || !(table instanceof Table)) return undefined;
  const holdsTimes = (wanted: string): boolean =>
    table.columns.some(({ name, values }) => name === wanted && values.every(isTime));
  return holdsTimes('start') && holdsTimes('end') ? table : undefined;
}

/** True if it has the columns of `stateSegments`, and no others. */
export function holdsOnlySegments({ columns }: Table): boolean {
  return columns.map(({ name }) => name).join() === COLUMNS.join();
}

export function segmentsIn(table: Table): Segment[] {
  const ends = table.column('end');
  return [...table.column('start')].map((start, row) => ({ start: Ratio.from(start), end: Ratio.from(ends[row]) }));
}

/** Text is read digit for digit, and the shortest decimal of a sample's time may lie just after the sample. */
export function withExactTimes(table: Table): Table {
  const exact = (cell: Cell): Cell => {
    const text = Ratio.from(cell).toString();
    return /^[\d.]+$/.test(text) ? text : cell;
  };
  return new Table(
    table.columns.map((one) =>
      ['start', 'end'].includes(one.name) ? { ...one, values: [...one.values].map(exact) } : one,
    ),
  );
}
