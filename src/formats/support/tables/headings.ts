import { listNames } from '../../../core/errors.js';
import { parseHertz, parseSeconds } from '../../../core/element/options.js';
import { Ratio } from '../../../core/time/ratio.js';
import type { OpenOptions } from '../../format.js';
import { freeName } from '../arrays/store.js';
import type { Sheet, SheetColumn } from './store.js';

export type AxisKind = NonNullable<OpenOptions['axis']>;

const TIME_UNIT = /^(s|secs?|seconds?|[mµμun]s|(milli|micro|nano)seconds?|min|minutes?|h|hours?|days?)$/i;

/** `Voltage [V]`, `f_(Hz)` or `Time/ms` as a name and a unit. */
export function splitHeading(heading: string): SheetColumn {
  const text = heading.trim();
  if (text.length > 1000) return { name: text, unit: '' };
  const [, name, unit] =
    /^(.*?)(?:\s+|_)?\[((?:[^[\]]|\[[^[\]]*\])*)\]$/s.exec(text) ??
    /^(.+?)(?:\s+|_)?\(((?:[^()]|\([^()]*\))*)\)$/s.exec(text) ??
    /^(t|time|f|freq|frequency)\s*(?:[/_]|\s(?:in\s)?)\s*([mµun]?s|sec|[km]?hz)$/i.exec(text) ??
    [];
  // In `h(t)` and `PSD(f)` the brackets hold no unit.
  return name === undefined || /^[tf]$/.test(unit) ? { name: text, unit: '' } : { name, unit: unit.trim() };
}

/** What a first column with this heading is; `time` for times of no stated kind; undefined if it does not say. */
export function axisOfHeading({ name, unit }: SheetColumn): AxisKind | 'time' | undefined {
  const words = `${name} ${unit}`.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  const has = (pattern: string): boolean => new RegExp(`(?<![a-z])(${pattern})(?![a-z])`).test(words);
  // A channel's name may hold any of these words.
  if (/^[A-Z]\d:/.test(name)) return undefined;
  const days = ['mjd', 'jd', 'datenum'] as const;
  if (days.some(has)) return days.find(has);
  if (has('gps|gpstime')) return 'gps';
  if (has('unix|unixtime|posix|epoch')) return 'unix';
  if (/^(f|freq\w*)$/i.test(name) || has('freq\\w*') || (/^[km]?hz$/i.test(unit) && /^x?$/i.test(name)))
    return 'frequency';
  if (TIME_UNIT.test(unit) || TIME_UNIT.test(name) || /^t$|時/.test(name)) return 'time';
  if (has('times?|timestamps?|datetime|date|elapsed|zeit|temps|utc')) return 'time';
  return has('index|idx|sequence|samples?|row|no|number') || /^[ni#]$/.test(name) ? 'index' : undefined;
}

/** Seconds, or hertz, in one of the first column's units. */
export function scaleOf({ name, unit }: SheetColumn, isFrequency: boolean): Ratio {
  const word = (unit || (name.split(/[\s_]/).at(-1) ?? '')).replace(/^(gps|unix)\s*/i, '');
  if (isFrequency) return /^[kmM]?hz$/i.test(word) ? parseHertz(`1 ${word.replace(/hz/i, 'Hz')}`) : Ratio.of(1);
  const short = word
    .replace(/^milliseconds?$/i, 'ms')
    .replace(/^(microseconds?|μs)$/i, 'us')
    .replace(/^nanoseconds?$/i, 'ns');
  return TIME_UNIT.test(word) ? parseSeconds(`1 ${short}`) : Ratio.of(1);
}

/** The columns of one series or spectrum. */
export interface Group {
  readonly name: string;
  readonly unit: string;
  /** In the store, in the order of a sample's values. */
  readonly columns: number[];
  readonly complex: boolean;
  /** Set if the columns are the bins of a spectrogram. */
  readonly frequencies?: number[];
}

/** Joins `X real` with `X imaginary`, and `X at 10 Hz` with `X at 20 Hz`, as our own files have them. */
function groupColumns(columns: readonly (SheetColumn & { at: number })[]): Group[] {
  const groups: Group[] = [];
  for (let next = 0; next < columns.length;) {
    const { name: heading, unit, at } = columns[next++];
    const [, stem] = /^(.*?)[\s_.]*\b(?:real|re)$/is.exec(heading.replace(/_(re(al)?)$/i, ' $1')) ?? [];
    const partner = stem === undefined ? '' : (columns[next]?.name ?? '');
    const complex =
      stem !== undefined && partner.startsWith(stem) && /^[\s_.]*im(ag(inary)?)?$/i.test(partner.slice(stem.length));
    const own = complex ? [at, columns[next++].at] : [at];
    const [, name = complex ? stem : heading, hertz] = /^(.*) at ([\d.e+-]+) Hz$/s.exec(complex ? stem : heading) ?? [];
    const frequencies = hertz === undefined ? undefined : [Number(hertz)];
    const last = groups.at(-1);
    if (frequencies && last?.frequencies && last.name === name && last.complex === complex) {
      last.columns.push(...own);
      last.frequencies.push(...frequencies);
    } else groups.push({ name, unit, columns: own, complex, frequencies });
  }
  return groups;
}

/** The columns of numbers from `first` on. Those without a heading are `fallback`, numbered if there are several. */
export function groupsOf({ columns, path }: Sheet, first: number, fallback: string, { warn }: OpenOptions): Group[] {
  const rest = columns.map((column, at) => ({ ...column, at })).slice(first);
  const texts = rest.filter(({ texts }) => texts).map(({ name, at }) => name || `column ${at + 1}`);
  if (texts.length > 0) warn?.(`${path}: columns of text are left out: ${listNames(texts)}.`);
  const groups = groupColumns(rest.filter(({ texts }) => !texts));
  const taken = new Set<string>();
  return groups.map((group, at) => ({
    ...group,
    name: freeName(group.name || (groups.length > 1 ? `${fallback}_${at + 1}` : fallback), taken),
  }));
}
