import { messageOf, StrainflowError } from '../../core/errors.js';
import { type Cell, Table } from '../../series/table.js';
import type { Attribute, Attributes } from '../support/arrays/store.js';
import { checkTableSize } from '../support/limits.js';

/** JSON has no NaN, so that is null. A number too large for a float reads back as infinity everywhere. */
export function jsonNumber(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : String(value);
  return Number.isNaN(value) ? 'null' : value > 0 ? '1e999' : '-1e999';
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** One object for each row. What is absent is NaN. */
export function tableFromObjects(rows: readonly unknown[], path: string, known: readonly string[] = []): Table {
  if (!rows.every(isObject))
    throw new StrainflowError(`${path}: each row of a table must be a JSON object. Write it so.`);
  const names = new Set(known);
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  checkTableSize(path, rows.length, names.size);
  const cell = (value: unknown): Cell =>
    typeof value === 'number' || typeof value === 'string' ? value : value === null ? NaN : JSON.stringify(value);
  const cellsOf = (name: string): Cell[] => rows.map((row) => (Object.hasOwn(row, name) ? cell(row[name]) : NaN));
  return new Table([...names].map((name) => ({ name, values: cellsOf(name) })));
}

function attributeText(value: Attribute): string {
  if (value instanceof Float64Array) return `[${Array.from(value, jsonNumber).join(',')}]`;
  return typeof value === 'number' ? jsonNumber(value) : JSON.stringify(value);
}

/** Each as `"key": value`. */
export function attributeFields(attributes: Attributes): string[] {
  return Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : `${JSON.stringify(key)}: ${attributeText(value)}`,
  );
}

/** Those fields of a parsed object that an attribute can be. */
export function attributesFrom(parsed: unknown): Attributes {
  const entries = Object.entries(isObject(parsed) ? parsed : {}).flatMap(([key, value]): [string, Attribute][] => {
    if (typeof value !== 'object' || value === null) return [[key, (value as Attribute | null) ?? NaN]];
    const isNumbers = Array.isArray(value) && value.every((one) => typeof one === 'number');
    return isNumbers ? [[key, Float64Array.from(value)]] : [];
  });
  return Object.fromEntries(entries);
}

/** Also takes the words NaN and Infinity, which Python writes. */
export function parseJson(text: string, path: string): unknown {
  const strictToken = (token: string): string => ({ NaN: 'null', Infinity: '1e999' })[token] ?? token;
  const strict = /NaN|Infinity/.test(text) ? text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity/g, strictToken) : text;
  try {
    return JSON.parse(strict);
  } catch (error) {
    throw new StrainflowError(`${path} is not whole JSON: ${messageOf(error)}. Write it again.`);
  }
}

/** The same JSON with every other character escaped, for readers that take only ASCII. */
export function asciiJson(json: string): string {
  return json.replace(/[\x7f-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
