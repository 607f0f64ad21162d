// The newest result of each input, as a few lines and a table.
import type { Context } from '../../../core/element/context.js';
import type { TimedRecord } from '../../../core/stream/frame.js';
import type { Result } from '../../../series/result.js';
import { Table } from '../../../series/table.js';
import { prettyUnit } from '../../../series/unit-text.js';
import { BrucoResult } from '../../../transforms/bruco/result.js';
import { remarksOf, verdict } from '../../../transforms/bruco/summary.js';
import { shownTable } from '../../../transforms/bruco/tables.js';
import { strainRange } from '../../../transforms/range/gain.js';
import { hasRoom, LIMITS } from './limits.js';
import type { ResultPanel } from './messages.js';

const MAX_LINES = 20;

interface Content {
  readonly title: string;
  readonly lines: readonly string[];
  readonly table?: Table;
  /** The end of the newest data in it, if that is not the end of its record. */
  readonly time?: number;
}

/** A scan goes on giving results while only its sensors have data, so its age is that of the times that it used. */
function brucoContent({ value }: TimedRecord): Content | undefined {
  if (!(value instanceof BrucoResult)) return undefined;
  const { data } = value;
  const { columns } = shownTable(data, strainRange(data.target));
  return {
    title: "Bruco's findings",
    lines: [verdict(data), ...remarksOf(data)],
    table: new Table(columns.filter(({ values }) => values.some((cell) => cell !== ''))),
    time: data.spans.at(-1)?.end.toNumber(),
  };
}

function plainContent({ kind, value }: TimedRecord): Content | undefined {
  const result = (value ?? {}) as Partial<Result>;
  if (typeof result.table !== 'function' && typeof result.summary !== 'function') return undefined;
  const words = kind.replace(/_|(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  return {
    title: words.charAt(0).toUpperCase() + words.slice(1),
    lines: result.summary?.() ?? [],
    table: result.table?.(),
  };
}

/** The first that knows a record makes its panel. A result that needs more than its own table and summary goes here. */
const PRESENTERS = [brucoContent, plainContent];

export class ResultPanels {
  readonly state = { latest: new Map<string, { serial: number; panel: ResultPanel }>() };

  constructor(private readonly context: Context) {}

  /** True if the record rests on newer data than the one before. */
  add(record: TimedRecord, input: string, allowed: number, serial: number): boolean {
    const { latest } = this.state;
    const name = record.channel === undefined ? input : `${record.channel}@${input}`;
    if (!latest.has(name) && !hasRoom('results', latest.size, this.context)) return true;
    const content = PRESENTERS.reduce<Content | undefined>((found, present) => found ?? present(record), undefined);
    if (!content) return true;
    const { title, table = new Table([]), time = record.end.toNumber() } = content;
    const { columns, length } = table;
    const cut = length > LIMITS.events ? [`These are the first ${LIMITS.events} of ${length} rows.`] : [];
    const headings = columns.map(({ name, unit }) => (unit ? `${name} [${prettyUnit(unit)}]` : name));
    const rows = Array.from({ length: Math.min(length, LIMITS.events) }, (_, at) =>
      columns.map(({ values }) => values[at]),
    );
    const lines = [...content.lines.slice(0, MAX_LINES), ...cut];
    const isNew = time !== latest.get(name)?.panel.time;
    latest.set(name, { serial, panel: { name, title, lines, headings, rows, time, allowed } });
    return isNew;
  }

  since(serial: number): ResultPanel[] {
    return [...this.state.latest.values()].filter((entry) => entry.serial > serial).map(({ panel }) => panel);
  }
}
