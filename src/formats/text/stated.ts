// What the lines above the rows say of rate, start and units: GWOSC's comments, an oscilloscope's header, a logger's notes.
import { parseHertz, parseSeconds } from '../../core/element/options.js';
import { Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import { simplestRate } from '../support/tables/grid.js';
import type { Sheet, SheetColumn } from '../support/tables/store.js';
import { plainNumber } from './cells.js';
import type { Dialect } from './dialect.js';
import { headerDate } from './header-date.js';

const NUMBER = String.raw`([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d{1,2})?)`;
const labelled = (label: string, unit: string): RegExp =>
  new RegExp(
    String.raw`(?:^|[#%\t]|//)\s*(?:${label})\s*(?:[[(](${unit})[\])])?\s*[:=;,\t ]\s*${NUMBER}\s*(${unit})?\s*(?:$|[\t,;])`,
    'im',
  );

const RATE = labelled(String.raw`(?:sampl(?:e|ing)|acquisition)[ _]?(?:rate|freq(?:uency)?)|rate|fs`, '[km]?hz');
const STEP = labelled(String.raw`sampl(?:e|ing)[ _]?(?:interval|period)|delta[ _]?[tx]|dt|tinc`, '[mun]?s|min');
const START = new RegExp(
  String.raw`(?:starting GPS|gps[ _]?start|start[ _]?gps|\bt0)\s*[:=\t ]\s*([+-]?\d+(?:\.\d+)?(?:e[+-]?\d{1,2})?)(?![\d/:-]|\.\d)`,
  'i',
);
const LABELS = {
  name: /^source$/i,
  unit: /^((vertical|y|y[ -]axis)[ _]?)?units?$/i,
  axisUnit: /^(horizontal|x|x[ -]axis)[ _]?units?$/i,
};

function amountIn(text: string, pattern: RegExp, parse: (text: string) => Ratio): Ratio | undefined {
  const [, before, digits, after] = pattern.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const amount = parse(`${digits.replace(',', '.')} ${(after ?? before ?? '').replace(/hz/i, 'Hz')}`);
  return amount.numerator > 0n ? amount : undefined;
}

/** Rigol puts `Start` and `Increment` among the headings, with their values among the units. */
function rigolValue({ preamble, mark }: Dialect, label: string): Ratio | undefined {
  const [names, units] = preamble.filter(({ length }) => length > 0).slice(-2);
  const text = plainNumber(units?.[names.findIndex((name) => name.toLowerCase() === label)] ?? '', mark);
  return text === undefined ? undefined : Ratio.parse(text);
}

/** Rigol's `Start` is the time of index 0, and the rows may begin later. */
function rigolStart(dialect: Dialect, rate?: Ratio): Ratio | undefined {
  const index = Ratio.parse(dialect.sample[0]?.[0] ?? '');
  return rigolValue(dialect, 'start')?.plus(rate && index?.isInteger ? index.over(rate) : 0);
}

/** The values of the settings with this label, which may be in one cell with it. */
function settingsOf({ preamble, settings }: Dialect, label: RegExp): string[] {
  return [...preamble, ...settings].flatMap((line) => {
    const [first = '', ...rest] = line.length === 1 ? line[0].replace(/^[#%/\s]+/, '').split(/[:=]/, 2) : line;
    const values = label.test(first.replace(/:$/, '').trim()) ? rest : [];
    return values
      .map((value) => value.replace(/^CH\d:/, '').trim())
      .filter((value) => /^\S{1,20}$/.test(value) && !label.test(value));
  });
}

/** The columns, with the names and units that the header gives to those that have none. */
export function labelledColumns(dialect: Dialect, columns: readonly SheetColumn[], hasAxis: boolean): SheetColumn[] {
  const first = hasAxis ? 1 : 0;
  const [names, units, [axisUnit]] = Object.values(LABELS).map((label) => settingsOf(dialect, label));
  const ofColumn = (values: readonly string[], at: number): string =>
    values.length === columns.length - first ? values[at - first] : '';
  return columns.map((column, at) => {
    // The rows of an oscilloscope's trace begin with their time, unless its header says otherwise.
    if (at < first) return { ...column, unit: column.unit || (axisUnit ?? (dialect.settings.length > 0 ? 's' : '')) };
    return { ...column, name: column.name || ofColumn(names, at), unit: column.unit || ofColumn(units, at) };
  });
}

/** With the channel's name, if the file is GWOSC's. */
export function statedIn(path: string, dialect: Dialect, options: OpenOptions): Sheet['stated'] & { channel?: string } {
  const text = [...dialect.preamble, ...dialect.settings].map((cells) => cells.join('\t').slice(0, 1000)).join('\n');
  const [, perSecond] = /([1-9]\d*) samples per second/i.exec(text) ?? [];
  const step = rigolValue(dialect, 'increment') ?? amountIn(text, STEP, parseSeconds);
  const stepped = step && step.numerator > 0n ? simplestRate(step.toNumber(), 1e-6) : undefined;
  const rate = perSecond ? Ratio.parse(perSecond) : (amountIn(text, RATE, parseHertz) ?? stepped);
  const [, start] = START.exec(text) ?? [];
  const [, duration] = /starting GPS \S+ duration (\d+)/.exec(text) ?? [];
  const [, detector] = /wave strain for .*?\b([A-Z]\d)\b/.exec(text) ?? [];
  return {
    rate,
    start: start === undefined ? rigolStart(dialect, rate) : Ratio.parse(start),
    rows: duration && perSecond ? Number(duration) * Number(perSecond) : undefined,
    epoch: () => headerDate(path, text, options),
    notes: text,
    channel: detector && `${detector}:STRAIN`,
  };
}
