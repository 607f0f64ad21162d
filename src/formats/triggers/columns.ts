// The tables of other trigger generators, with the columns of our `triggers`.
import { basename } from 'node:path';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { tabulate } from '../../dsp/arrays.js';
import { type Column, Table } from '../../series/table.js';
import type { Content, OpenOptions } from '../format.js';
import { valuesContent } from '../support/content.js';
import { spanInName } from '../support/file-name.js';

type Numbers = ArrayLike<number>;

// Each in order of preference. A compact binary's time is that of its end.
const TIMES = ['time', 'peak_time', 'peak', 'trigger_time', 'gpstime', 'gps_time', 'end_time'];
const FREQUENCIES = ['frequency', 'peak_frequency', 'peak_freq', 'central_freq', 'central_frequency'];

// `L1-GDS_CALIB_STRAIN_OMICRON-1400000000-64.h5`
const NAMED_AFTER_CHANNEL = /^([A-Z]\d)-([^-]+?)(?:_(?:omicron|kw|kleinewelle|snax|excesspower))?-\d+[\d.]*-\d/i;

function columnNamed({ columns }: Table, name: string): Column | undefined {
  return columns.find((column) => column.name.toLowerCase() === name);
}

/** The first of these columns that has numbers. Writers fill those that they do not use with zeros or nothing. */
function numbersIn(table: Table, ...names: string[]): Numbers | undefined {
  for (const name of names) {
    const values = columnNamed(table, name)?.values as readonly unknown[] | undefined;
    if (!values?.every((cell) => typeof cell === 'number')) continue;
    const isUnused = name !== names.at(-1) && values.length > 0 && !values.some(Boolean);
    if (isUnused) continue;
    const nanoseconds = columnNamed(table, `${name}_ns`)?.values;
    return nanoseconds ? tabulate(table.length, (row) => values[row] + (Number(nanoseconds[row]) || 0) / 1e9) : values;
  }
  return undefined;
}

function differenceOf(table: Table, low: string, high: string): Numbers | undefined {
  const [lows, highs] = [low, high].map((name) => numbersIn(table, name));
  return lows && highs && tabulate(table.length, (row) => highs[row] - lows[row]);
}

/** The numbers of `triggers`; undefined unless the table has an SNR, a time, and some other sign of being triggers. */
function triggerColumns(table: Table): Column[] | undefined {
  const time = numbersIn(table, ...TIMES);
  const frequency = numbersIn(table, ...FREQUENCIES);
  const snr = numbersIn(table, 'snr');
  if (!time || !snr || (!frequency && columnNamed(table, 'time'))) return undefined;
  const found: [string, string, Numbers | undefined][] = [
    ['time', 's', time],
    ['frequency', 'Hz', frequency ?? tabulate(table.length, () => NaN)],
    ['q', '', numbersIn(table, 'q_value', 'q')],
    ['snr', '', snr],
    ['duration', 's', numbersIn(table, 'duration') ?? differenceOf(table, 'tstart', 'tend')],
    [
      'bandwidth',
      'Hz',
      numbersIn(table, 'bandwidth') ?? differenceOf(table, 'fstart', 'fend') ?? differenceOf(table, 'flow', 'fhigh'),
    ],
  ];
  return found.flatMap(([name, unit, values]) => (values ? { name, unit, values: Float64Array.from(values) } : []));
}

export function isTriggerTable(table: Table): boolean {
  return (
    triggerColumns(new Table(table.columns.map((one) => ({ ...one, values: one.values.slice(0, 1) })))) !== undefined
  );
}

/** A file's name has `_` for the dash after the subsystem, which Virgo's channels lack. */
function channelInName(path: string, warn: OpenOptions['warn']): string {
  const [, detector, tag] = NAMED_AFTER_CHANNEL.exec(basename(path)) ?? [];
  const channel = detector ? `${detector}:${detector === 'V1' ? tag : tag.replace('_', '-')}` : 'unknown';
  const source = detector ? ", after their file's name" : '';
  warn?.(`Triggers that name no channel are given the channel ${channel}${source}. If that is wrong, rename it.`);
  return channel;
}

/** A table, and what its file says about it. */
export interface TriggerSource {
  readonly table: Table;
  /** For rows that name none. */
  readonly channel?: string;
  readonly analysed?: readonly Segment[];
}

/** The columns of `triggers` come first, and the table's others follow. */
function asTriggers(table: Table, fallback: () => string): Table {
  const [channels, detectors] = ['channel', 'ifo'].map((name) => columnNamed(table, name)?.values);
  const values = Array.from({ length: table.length }, (_, row) => {
    const channel = channels?.[row];
    const detector = detectors?.[row];
    if (typeof channel !== 'string' || channel === '') return fallback();
    return detector && !channel.includes(':') ? `${detector}:${channel}` : channel;
  });
  const columns = [...(triggerColumns(table) ?? []), { name: 'channel', unit: '', values }];
  const others = table.columns.filter(({ name }) => !columns.some((column) => column.name === name));
  return new Table([...columns, ...others]);
}

/** A job may give its whole span in each of its files, whose names then tell which part they hold. */
function analysedIn(path: string, segments: readonly Segment[], table: Table): SegmentList {
  const named = spanInName(path);
  const [start, end] = [named?.start, named?.end].map((time) => time?.toNumber() ?? NaN);
  const isWithin = (table.column('time') as Float64Array).every((time) => time >= start && time <= end);
  return new SegmentList(segments).intersection(named && isWithin ? [named] : segments);
}

/** Tables that pass `isTriggerTable`, as one that has no name, so that those of many files add up. */
export function triggersContent(path: string, sources: readonly TriggerSource[], { warn }: OpenOptions): Content {
  const analysed = new Map<string, SegmentList>();
  let named: string | undefined;
  const tables = sources.map((source) => {
    const fallback = (): string => source.channel ?? (named ??= channelInName(path, warn));
    const table = asTriggers(source.table, fallback);
    if (!source.analysed) return table;
    const segments = analysedIn(path, source.analysed, table);
    for (const channel of table.length > 0 ? table.rowChannels()! : [fallback()])
      analysed.set(channel, segments.union(analysed.get(channel) ?? []));
    return table;
  });
  const details = Array.from(
    analysed,
    ([channel, { duration }]) => [`analysed in ${channel}`, `${duration.toNumber()} s`] as const,
  );
  const table = tables.length === 1 ? tables[0] : Table.concatenate(tables);
  return { ...valuesContent([['', table]]), analysed, details: Object.fromEntries(details) };
}

/** The same content, unless it is one table of triggers, which then gains the columns of `triggers`. */
export function withTriggerColumns(path: string, content: Content, options: OpenOptions): Content {
  const table = content.values?.get('');
  if (!(table instanceof Table) || !isTriggerTable(table)) return content;
  const isOurs = ['time', 'frequency', 'snr', 'channel'].every((name) =>
    table.columns.some((one) => one.name === name),
  );
  return isOurs ? content : triggersContent(path, [{ table }], options);
}
