// Segments as bars along time, in a row for each channel or flag.
import type { Segment, SegmentList } from '../../core/time/segments.js';
import type { Figure, Mark } from '../../series/figure.js';
import { groupBy } from '../../series/group-by.js';
import type { Table } from '../../series/table.js';
import type { Style } from '../options.js';
import { channelsOf, END, numbersOf, rowTimeAxis, START } from './table.js';

const MAX_ROWS = 48;
// A segment file that does not say when its flag is known has it known for all time.
const LONGEST_KNOWN = 1e10;

type Span = readonly [start: number, end: number];

/** One row of bars. What is known but not active is drawn thin and grey. */
export class SegmentRow {
  constructor(
    readonly name: string,
    readonly active: readonly Span[],
    readonly known: readonly Span[] = [],
  ) {}

  static of(name: string, active: SegmentList, known?: SegmentList): SegmentRow {
    const spans = (list: Iterable<Segment> = []): Span[] =>
      Array.from(list, ({ start, end }) => [start.toNumber(), end.toNumber()]);
    return new SegmentRow(
      name,
      spans(active),
      spans(known).filter(([start, end]) => end - start < LONGEST_KNOWN),
    );
  }

  /** A row for each channel of a table with starts and ends, and none for any other table. */
  static inTable(table: Table): SegmentRow[] {
    const starts = numbersOf(table, START);
    const ends = numbersOf(table, END);
    if (!starts || !ends) return [];
    const channels = channelsOf(table);
    return groupBy([...starts.keys()], (row) => channels[row]).map(
      (rows) =>
        new SegmentRow(
          channels[rows[0]],
          rows.map((row) => [starts[row], ends[row]]),
        ),
    );
  }
}

export function segmentFigure(all: readonly SegmentRow[], style: Style): Figure {
  const rows = all.slice(0, MAX_ROWS).reverse();
  const x = rowTimeAxis(Float64Array.from(rows.flatMap(({ active, known }) => [...active, ...known].flat())), style);
  const bars = (
    spans: readonly Span[],
    y: number,
  ): Pick<Extract<Mark, { type: 'bars' }>, 'type' | 'from' | 'to' | 'y'> => {
    const [from, to] = [0, 1].map((side) => spans.map((span) => span[side] - x.epoch.toNumber()));
    return { type: 'bars', from, to, y };
  };
  const marks = rows.flatMap(({ active, known }, y): Mark[] =>
    known.length === 0
      ? [{ ...bars(active, y), color: 2 }]
      : [
          { ...bars(known, y), height: 0.25, color: '#999999', label: 'Known' },
          { ...bars(active, y), color: 2, label: 'Active' },
        ],
  );
  return {
    name: 'segments',
    title: rows.length < all.length ? `The first ${rows.length} of ${all.length} channels` : undefined,
    panels: [{ x, y: { categories: rows.map(({ name }) => name), limits: [-0.6, rows.length - 0.4] }, marks }],
    size: [12, 1.3 + 0.45 * rows.length],
  };
}
