// The newest result of each input, as a few lines and a table.
import type { Context, ElementStatus } from '../../../core/element/context.js';
import type { TimedRecord } from '../../../core/stream/frame.js';
import type { Result } from '../../../series/result.js';
import { Table } from '../../../series/table.js';
import { prettyUnit } from '../../../series/unit-text.js';
import { BrucoResult } from '../../../transforms/bruco/result.js';
import { remarksOf, verdict } from '../../../transforms/bruco/summary.js';
import { shownTable } from '../../../transforms/bruco/tables.js';
import { strainRange } from '../../../transforms/range/gain.js';
import { UNSETTLED } from '../../../transforms/veto/glitch-witnesses.js';
import { GlitchWitnesses } from '../../../transforms/veto/result.js';
import { hasRoom, LIMITS } from './limits.js';
import type { ResultPanel } from './messages.js';
import type { Wiring } from './wiring.js';
import { witnessLines, witnessTable } from './witnesses.js';

const MAX_LINES = 20;
const WITNESSES = 'Glitch witnesses';

interface Content {
  readonly title: string;
  readonly lines: readonly string[];
  readonly table?: Table;
  /** The end of the newest data in it, if that is not the end of its record. */
  readonly time?: number;
  /** The seconds by which that always trails its record. */
  readonly delay?: number;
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

function witnessContent({ value }: TimedRecord): Content | undefined {
  if (!(value instanceof GlitchWitnesses)) return undefined;
  const { data } = value;
  const time = data.livetime.at(-1)?.[1];
  return { title: WITNESSES, lines: witnessLines(data), table: witnessTable(data), time, delay: UNSETTLED };
}

/** The first witnesses take a minute or more, and none come if the target is never searched. */
function awaitedWitnesses({ name, options }: ElementStatus): ResultPanel {
  const line = options?.outputStride
    ? `Too little of ${String(options.target)} has been searched for glitches so far.`
    : 'The result comes when the run ends. Set outputStride to see it sooner.';
  return { name, title: WITNESSES, lines: [line], headings: [], rows: [], allowed: 0 };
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
const PRESENTERS = [brucoContent, witnessContent, plainContent];

export class ResultPanels {
  readonly state = { latest: new Map<string, { serial: number; panel: ResultPanel }>() };

  private readonly awaited: readonly ResultPanel[];

  constructor(
    { upstream, inputs }: Wiring,
    private readonly context: Context,
  ) {
    this.awaited = upstream
      .filter(({ name, type }) => type === 'glitchWitnesses' && inputs.includes(name))
      .map(awaitedWitnesses);
  }

  /** True if the record rests on newer data than the one before. */
  add(record: TimedRecord, input: string, allowed: number, serial: number): boolean {
    const { latest } = this.state;
    const name = record.channel === undefined ? input : `${record.channel}@${input}`;
    if (!latest.has(name) && !hasRoom('results', latest.size, this.context)) return true;
    const content = PRESENTERS.reduce<Content | undefined>((found, present) => found ?? present(record), undefined);
    if (!content) return true;
    const { title, table = new Table([]), time = record.end.toNumber(), delay = 0 } = content;
    const { columns, length } = table;
    const cut = length > LIMITS.events ? [`These are the first ${LIMITS.events} of ${length} rows.`] : [];
    const headings = columns.map(({ name, unit }) => (unit ? `${name} [${prettyUnit(unit)}]` : name));
    const rows = Array.from({ length: Math.min(length, LIMITS.events) }, (_, at) =>
      columns.map(({ values }) => values[at]),
    );
    const lines = [...content.lines.slice(0, MAX_LINES), ...cut];
    const isNew = time !== latest.get(name)?.panel.time;
    latest.set(name, { serial, panel: { name, title, lines, headings, rows, time, allowed: allowed + delay } });
    return isNew;
  }

  since(serial: number): ResultPanel[] {
    const { latest } = this.state;
    const awaited = serial < 0 ? this.awaited.filter(({ name }) => !latest.has(name)) : [];
    return [...[...latest.values()].filter((entry) => entry.serial > serial).map(({ panel }) => panel), ...awaited];
  }
}
