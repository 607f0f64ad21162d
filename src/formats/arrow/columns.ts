// The typed columns of an Arrow or Parquet table, as a sheet.
import { messageOf, StrainflowError } from '../../core/errors.js';
import { unixToGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Content, OpenOptions } from '../format.js';
import { checkVersion, textColumn } from '../support/content.js';
import { checkTableSize } from '../support/limits.js';
import { axisOfHeading } from '../support/tables/headings.js';
import { interpret } from '../support/tables/interpret.js';
import type { Rows } from '../support/tables/rows.js';
import { ColumnStore, type Sheet } from '../support/tables/store.js';

/** Values in a batch that we write: 8 MiB. */
export const BATCH = 2 ** 20;
export const VERSION_KEY = 'strainflow.table';
const VERSION = 1;
const CLOCK_KEY = 'strainflow.clock';
const PROVENANCE_KEY = 'strainflow.provenance';

export interface TypedField {
  readonly name: string;
  readonly unit: string;
  readonly isNumber: boolean;
  /** Set for timestamps, which count this many steps a second since 1970. */
  readonly perSecond?: number;
  /** The GPS time of a timestamp in seconds. Default: that of a Unix time. */
  readonly toGps?: (seconds: Ratio) => Offset;
}

/** Some rows. Each method takes the place of a field. */
export interface TypedBatch {
  readonly length: number;
  /** With `BLANK` for nulls. */
  numbers(field: number): Float64Array;
  /** The same with NaN for nulls, and with integers of 64 bits kept exact. */
  exact(field: number): ArrayLike<number | bigint>;
  texts(field: number): Iterable<unknown>;
}

export interface TypedTable {
  readonly path: string;
  /** The name of the format, for errors. */
  readonly title: string;
  readonly fields: readonly TypedField[];
  readonly metadata: ReadonlyMap<string, string>;
  readonly batches: AsyncIterable<TypedBatch>;
}

/** What we keep beside the rows that we write. */
export function metadataOf({ clock, length }: Rows, { provenance }: Content): Map<string, string> {
  const metadata = new Map([[VERSION_KEY, String(VERSION)]]);
  if (clock) metadata.set(CLOCK_KEY, `${clock.start.toString()} ${clock.rate.toString()} ${length}`);
  if (provenance) metadata.set(PROVENANCE_KEY, provenance);
  return metadata;
}

/** Whether each column holds texts. Only a table has any, and it is in memory already. */
export function textColumnsOf(rows: Rows): boolean[] {
  return rows.clock ? [] : rows.slice(0, rows.length).map((values) => textColumn({ values }) !== undefined);
}

/** The exact times that our own files keep, unless rows have been taken out since. */
function statedIn(metadata: TypedTable['metadata'], length: number): Sheet['stated'] {
  const [start, rate, rows] = (metadata.get(CLOCK_KEY) ?? '').split(' ').map((word) => Ratio.parse(word));
  return rate && rate.numerator > 0n && rows?.equals(length) ? { start, rate } : {};
}

/** The field that goes first: one of timestamps, or else an index of times or frequencies, which pandas puts last. */
function axisField({ fields, metadata }: TypedTable): number {
  const timed = fields.findIndex(({ perSecond }) => perSecond);
  const [, index] = /"index_columns": ?\["([^"]*)"\]/.exec(metadata.get('pandas') ?? '') ?? [];
  const isAxis = (field: TypedField): boolean =>
    field.name === index && field.isNumber && ![undefined, 'index'].includes(axisOfHeading(field));
  return timed >= 0 ? timed : fields.findIndex(isAxis);
}

export async function readTyped(table: TypedTable, options: OpenOptions): Promise<Content> {
  const { path, metadata, batches } = table;
  checkVersion(path, `${table.title} table`, metadata.get(VERSION_KEY), VERSION);
  const leading = axisField(table);
  const order = [...table.fields.keys()].sort((a, b) => Number(b === leading) - Number(a === leading));
  const fields = order.map((at) => table.fields[at]);
  const hasAxis = fields.length > 1 && (leading >= 0 || fields[0].isNumber);
  const columns = fields.map(({ name, unit, isNumber }, at) => ({
    name,
    unit,
    texts: isNumber || (at === 0 && leading >= 0) ? undefined : ([] as string[]),
  }));
  const { perSecond = 1, toGps = unixToGps } = fields[0] ?? {};
  let first: number | bigint | undefined;
  // Integers are subtracted before they become floats, which would round nanoseconds since 1970.
  const offsets = (times: ArrayLike<number | bigint>): Float64Array => {
    const origin = (first ??= times[0]);
    const since = (time: number | bigint): number =>
      typeof time === 'bigint' && typeof origin === 'bigint' ? Number(time - origin) : Number(time) - Number(origin);
    return Float64Array.from(times, (time) => since(time) / perSecond);
  };
  const store = new ColumnStore();
  const textColumns = columns.filter(({ texts }) => texts).length;
  try {
    for await (const batch of batches) {
      if (batch.length === 0) continue;
      if (textColumns > 0) checkTableSize(path, store.length + batch.length, textColumns);
      const cells = columns.map(({ texts }, at) => {
        if (!texts) return batch.numbers(order[at]);
        for (const cell of batch.texts(order[at]) as Iterable<string | null>) texts.push(String(cell ?? ''));
        return new Float64Array(batch.length);
      });
      if (cells.some(({ length }) => length !== batch.length)) throw new Error('its columns differ in length');
      await store.append(hasAxis ? [...cells, offsets(batch.exact(order[0]))] : cells);
    }
  } catch (cause) {
    store.close();
    if (cause instanceof StrainflowError) throw cause;
    throw new StrainflowError(`${path} is damaged after row ${store.length}: ${messageOf(cause)}. Write it again.`, {
      cause,
    });
  }
  const written = first !== undefined && Number.isFinite(Number(first)) ? Ratio.from(first).over(perSecond) : undefined;
  const kind = fields[0]?.perSecond ? ('gps' as const) : undefined;
  const axis = written && { origin: kind ? toGps(written) : written, column: columns.length, resolution: 0, kind };
  const stated = statedIn(metadata, store.length);
  const sheet: Sheet = { path, columns, store, axis, stated, placeOf: (row) => `row ${row + 1}` };
  return { ...interpret(sheet, options), provenance: metadata.get(PROVENANCE_KEY) };
}
