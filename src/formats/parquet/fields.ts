// What the columns of a Parquet file hold.
import type { DataType, Field } from 'apache-arrow';
import type { SchemaElement } from 'hyparquet';
import { toGps } from '../../core/time/gps.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import type { TypedField } from '../arrow/columns.js';
import { checkCounts } from '../arrow/headers.js';
import { loadArrow } from '../arrow/library.js';
import type { OpenOptions } from '../format.js';
import { isObject, parseJson } from '../json/values.js';
import { clockZone } from '../support/recordings/stamps.js';

/** Parquet has no metadata for a column, so our files keep the units as JSON under this key. */
export const UNITS_KEY = 'strainflow.units';

const PER_SECOND: Readonly<Record<string, number>> = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };
const TIME_UNITS: Readonly<Record<string, string>> = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' };
// By Arrow's number for them.
const DURATION_UNITS = ['s', 'ms', 'us', 'ns'];

/** By column. pandas and polars write durations as plain integers, and give their unit only in an Arrow schema. */
export async function unitsIn(metadata: ReadonlyMap<string, string>, path: string): Promise<Map<string, string>> {
  const own = parseJson(metadata.get(UNITS_KEY) ?? '{}', path);
  const units = new Map(Object.entries(isObject(own) ? own : {}).map(([name, unit]) => [name, String(unit)]));
  const encoded = metadata.get('ARROW:schema');
  if (encoded === undefined) return units;
  const arrow = await loadArrow();
  const bytes = Buffer.from(encoded, 'base64');
  // Old writers give the message's length without a mark before it.
  const head = bytes.subarray(bytes[0] === 0xff ? 8 : 4);
  let fields: Field<DataType>[];
  try {
    checkCounts(head, 'message');
    const message = arrow.Message.decode(head);
    fields = message.isSchema() ? (message.header().fields as Field<DataType>[]) : [];
  } catch {
    // The schema may have types that the library lacks, and the columns stand without it.
    return units;
  }
  for (const { name, type, metadata: stated } of fields) {
    const unit = arrow.DataType.isDuration(type) ? DURATION_UNITS[type.unit] : stated.get('unit');
    if (unit) units.set(name, unit);
  }
  return units;
}

/** Turns the seconds since 1970 that a clock in `zone` shows into GPS time. */
function localClock(zone: string): (seconds: Ratio) => Offset {
  return (seconds) => {
    const whole = seconds.floor();
    return toGps(`${new Date(1000 * whole).toISOString().slice(0, -5)} ${zone}`).plus(seconds.minus(whole));
  };
}

/** The library gives dates in seconds, as `openParquet` asks it to. */
export function fieldOf(
  element: SchemaElement,
  unit: string | undefined,
  path: string,
  options: OpenOptions,
): TypedField {
  const { name, type, logical_type: logical, converted_type: converted = '' } = element;
  const step = logical && 'unit' in logical ? logical.unit : converted.replace(/^TIME(STAMP)?_/, '');
  const isStamp = logical?.type === 'TIMESTAMP' || converted.startsWith('TIMESTAMP');
  const perSecond = isStamp ? PER_SECOND[step] : type === 'INT96' ? 1e9 : converted === 'DATE' ? 1 : undefined;
  if (!perSecond) {
    const isNumber = !type?.endsWith('BYTE_ARRAY') || converted === 'DECIMAL' || logical?.type === 'FLOAT16';
    return { name, unit: unit ?? TIME_UNITS[step] ?? '', isNumber };
  }
  const isLocal = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC;
  const zone = isLocal ? clockZone(path, options) : 'UTC';
  return { name, unit: 'GPS s', isNumber: true, perSecond, toGps: zone === 'UTC' ? undefined : localClock(zone) };
}
