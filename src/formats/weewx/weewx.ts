// A WeeWX weather archive in SQLite: the table `archive`, with a row for each interval and a column for each sensor.
import { chmodSync, constants, copyFileSync, statSync } from 'node:fs';
import type { Database, SQLiteValue } from 'node-sqlite3-wasm';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { unixToGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { ChannelInfo, Content, Format, OpenOptions } from '../format.js';
import { closeOnError, damaged, startsWith } from '../support/bytes.js';
import { readRange } from '../support/content.js';
import { withScratchFile } from '../support/scratch.js';

const KEYS = ['dateTime', 'usUnits', 'interval'];

/** By the values of `usUnits`. */
const SYSTEMS = new Map<SQLiteValue, string>([
  [1, 'US'],
  [16, 'METRIC'],
  [17, 'METRICWX'],
]);

/** The unit of each kind of column, in the order of `SYSTEMS`, or one for them all. */
const UNITS: readonly (readonly [RegExp, ...string[]])[] = [
  [/Temp\d*$|^(dewpoint|inDewpoint|heatindex|humidex|windchill)\d*$/, 'deg_F', 'deg_C', 'deg_C'],
  [/^(barometer|altimeter|pressure)$/, 'inHg', 'mbar', 'mbar'],
  [/^wind(Speed|Gust)$/, 'mi / h', 'km / h', 'm / s'],
  [/^(rain|hail|ET)$/, 'inch', 'cm', 'mm'],
  [/^(rain|hail)Rate$/, 'inch / h', 'cm / h', 'mm / h'],
  [/Humid(ity|\d+)$|Percent$/, '%'],
  [/Dir$/, 'deg'],
  [/^(radiation|maxSolarRad)$/, 'W / m2'],
  [/Voltage$/, 'V'],
];

function unitOf(column: string, system: SQLiteValue): string {
  const [, ...units] = UNITS.find(([pattern]) => pattern.test(column)) ?? [];
  return units[units.length === 1 ? 0 : [...SYSTEMS.keys()].indexOf(system)] ?? '';
}

function quoted(column: string): string {
  return `"${column.replaceAll('"', '""')}"`;
}

function archiveContent(path: string, database: Database, { warn }: OpenOptions): Content {
  const rows = (query: string, ...parameters: number[]): SQLiteValue[][] => {
    try {
      return database.all(query, parameters).map((row) => Object.values(row as Record<string, SQLiteValue>));
    } catch (error) {
      throw new StrainflowError(`${path} is damaged: ${messageOf(error)}. Copy it again, while WeeWX is stopped.`);
    }
  };
  // The lock is taken once, while the copy still has a name.
  rows('PRAGMA locking_mode = EXCLUSIVE');
  const columns = rows("SELECT name FROM pragma_table_info('archive')").map(([name]) => String(name));
  if (!KEYS.every((key) => columns.includes(key))) {
    throw new StrainflowError(`${path} is an SQLite database, but no WeeWX archive. Export its table as CSV.`);
  }
  const intervals = rows('SELECT interval FROM archive GROUP BY interval ORDER BY count(*) DESC, interval');
  const systems = rows('SELECT DISTINCT usUnits FROM archive').flat();
  const [[first, last]] = rows('SELECT min(dateTime), max(dateTime) FROM archive') as number[][];
  const step = Math.round(60 * Number(intervals[0]?.[0]));
  if (!(step > 0 && step < 2 ** 32 && Number.isInteger(first) && first >= 0 && last < 2 ** 33)) {
    throw new StrainflowError(
      `${path} has no records with a valid time and interval. Check that it is the right file.`,
    );
  }
  if (systems.length > 1) {
    throw new StrainflowError(`${path} mixes systems of units. Bring it to one with 'weectl database reconfigure'.`);
  }
  if (intervals.length > 1) warn?.(`${path} mixes intervals, so each ${step} s takes the record nearest to it.`);

  const sensors = columns.filter((column) => !KEYS.includes(column));
  const tallies = [...sensors.map((column) => `count(${quoted(column)})`), 'count(*)'];
  const [counts] = rows(`SELECT ${tallies.join()} FROM archive`);
  const start = unixToGps(first);
  const rate = Ratio.of(1, step);
  const end = start.plus((Math.round((last - first) / step) + 1) * step);
  const describe = (name: string): ChannelInfo => ({ start, end, rate, unit: unitOf(name, systems[0]) });

  const samples = (name: string, from: number, to: number): Float64Array => {
    const values = new Float64Array(to - from).fill(NaN);
    const misses = new Float64Array(to - from).fill(Infinity);
    const query = `SELECT dateTime, ${quoted(name)} AS value FROM archive WHERE dateTime >= ? AND dateTime < ? ORDER BY dateTime`;
    for (const [time, value] of rows(query, first + (from - 0.5) * step, first + (to - 0.5) * step)) {
      const place = (Number(time) - first) / step - from;
      const at = Math.round(place);
      if (typeof value === 'number' && Math.abs(place - at) < misses[at]) {
        values[at] = value;
        misses[at] = Math.abs(place - at);
      }
    }
    return values;
  };
  return {
    channels: sensors.filter((_, at) => counts[at]),
    details: { units: SYSTEMS.get(systems[0]) ?? String(systems[0]) },
    describe,
    read: (name, span) =>
      readRange(describe(name), span, (from, to) => samples(name, from, to)).flatMap((buffer) =>
        buffer.withoutNonFinite('no record'),
      ),
    close: () => database.close(),
  };
}

async function open(path: string, options: OpenOptions): Promise<Content> {
  const { size } = statSync(path);
  // SQLite would read the end of a page that is cut short as zeros.
  if (size % 512 !== 0) throw damaged(path, size, 'it is cut short');
  const { default: sqlite } = await import('node-sqlite3-wasm');
  // The library makes its lock beside the file, where the user may not write and WeeWX would ignore it. So use a copy.
  return withScratchFile((copy) => {
    copyFileSync(path, copy, constants.COPYFILE_FICLONE);
    chmodSync(copy, 0o600);
    const database = new sqlite.Database(copy);
    return closeOnError(database, () => archiveContent(path, database, options));
  });
}

export const weewx: Format = {
  name: 'weewx',
  title: 'WeeWX SQLite',
  extensions: ['.sdb'],
  detect: (head) => startsWith(head, 'SQLite format 3\0'),
  open,
};
