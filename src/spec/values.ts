// Converts typed text to the type that its option takes: `007` is a number for a seed and text for a name.
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { foldName } from '../core/errors.js';
import type { Item } from './document.js';
import type { Place } from './problems.js';
import type { JsonSchema } from './schema.js';

const BOOLEANS: Record<string, boolean> = { true: true, yes: true, on: true, false: false, no: false, off: false };

/** Splits a few values that are typed as one text: `20,500`, `(20, 500)`, `20-500`, `20:500`, `12x4`. */
export function splitValues(text: string): string[] {
  const bare = text.trim().replace(/^[[(]|[\])]$/g, '');
  return bare.split(bare.includes(',') ? ',' : /[:x–]|(?<=\d ?)-|(?<=\d) (?=\d)/).map((part) => part.trim());
}

function alternatives(schema: JsonSchema): JsonSchema[] {
  return schema.anyOf ? [schema, ...schema.anyOf.flatMap(alternatives)] : [schema];
}

function taking(schema: JsonSchema, ...types: string[]): JsonSchema | undefined {
  return alternatives(schema).find(({ type }) => [type].flat().some((one) => types.includes(one ?? '')));
}

function scalarValue(item: Extract<Item, { text: string }>, schema: JsonSchema, folder: string | undefined): unknown {
  const { text, value } = item;
  const word = text.trim().toLowerCase();
  if (value === null) return null;
  if (alternatives(schema).some(({ exact }) => exact)) return text;
  if (taking(schema, 'boolean') && Object.hasOwn(BOOLEANS, word)) return BOOLEANS[word];
  if (taking(schema, 'number', 'integer') && word !== '' && Number.isFinite(Number(word))) return Number(word);
  if (taking(schema, 'string')) {
    if (folder === undefined || /^[a-z]+:\/\//.test(text)) return text;
    return resolve(item.fromCommandLine ? '.' : folder, text.replace(/^~(?=\/|$)/, homedir()));
  }
  return value;
}

/** The value of an option. `folder` is what its input paths are relative to. */
export function optionValue(item: Item, schema: JsonSchema = {}, folder = '.', isPath = false): unknown {
  isPath ||= schema.inputPath === true;
  const array = taking(schema, 'array');
  if ('entries' in item) {
    const { properties = {}, additionalProperties: rest } = taking(schema, 'object') ?? {};
    const entries = item.entries.map(({ key, item }) => {
      const known = Object.keys(properties).find((name) => foldName(name) === foldName(key));
      const inner = known === undefined ? (typeof rest === 'object' ? rest : {}) : properties[known];
      return [known ?? key, optionValue(item, inner, folder, isPath)];
    });
    return Object.fromEntries(entries);
  }
  if ('list' in item)
    return item.list.map((one, at) => optionValue(one, array?.prefixItems?.[at] ?? array?.items, folder, isPath));
  if (array && item.value !== null && !taking(schema, 'string', 'number', 'integer', 'boolean')) {
    // A pair may be typed as `20,500`, and a single value may stand for a list.
    const texts = array.prefixItems ? splitValues(item.text) : [item.text];
    const list = texts.map((text) => ({ ...item, text: text.trim(), value: text.trim() }));
    return optionValue({ place: item.place, list }, schema, folder, isPath);
  }
  return scalarValue(item, schema, isPath ? folder : undefined);
}

/** Where the part of `item` at `path` was typed, or the nearest thing around it. */
export function placeOf(item: Item, [step, ...rest]: readonly PropertyKey[]): Place {
  const inner =
    'list' in item
      ? item.list[step as number]
      : 'entries' in item && item.entries.find(({ key }) => key === step)?.item;
  return inner ? placeOf(inner, rest) : item.place;
}
