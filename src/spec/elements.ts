// The `elements` of a spec, each checked by itself.
import type { z } from 'zod';
import type { AnyFactory, Element } from '../core/element/element.js';
import { OptionError } from '../core/element/parse-options.js';
import { foldName, messageOf, StrainflowError } from '../core/errors.js';
import { type Entry, entryNamed, isEmpty, type Item } from './document.js';
import type { Place, Problems } from './problems.js';
import type { Registry } from './registry.js';
import { jsonSchemaOf } from './schema.js';
import { optionValue, placeOf } from './values.js';

/** An element as far as it could be read. */
export interface Draft {
  readonly name: string;
  readonly place: Place;
  factory?: AnyFactory;
  element?: Element;
  /** Its options as they were typed, with params written out. */
  options?: readonly Entry[];
  from?: { readonly name: string; readonly place: Place }[];
}

export function looksLikeElement(item: Item): boolean {
  return 'entries' in item && entryNamed(item.entries, 'type') !== undefined;
}

/** Advice on a likely typo. YAML reads both `low:30` and the 500 of `{ frange: 20,500 }` as a key with no value. */
function typoIn({ key, item }: Entry): string | undefined {
  if (!isEmpty(item) || /^[a-z_-]+$/i.test(key)) return undefined;
  if (/^[a-z][\w-]*[:=]/.test(key)) return `Write '${key.replace(/[:=]/, ': ')}', with a colon and a space.`;
  return `The comma before '${key}' ends a value. Put a list in brackets, as in [20, 500], and write decimals with a point.`;
}

function adviceOn(item: Item, message: string): string {
  if (looksLikeElement(item)) return 'If it is an element, indent it as the others are.';
  return isEmpty(item) && message.includes('is missing')
    ? 'If it comes from a param, give that with --set NAME=VALUE.'
    : '';
}

/** `endsBranch` is true where a type that may be a source or a sink is the sink. */
export function readElement(
  { key: name, place, item }: Entry,
  registry: Registry,
  { folder, endsBranch }: { folder: string; endsBranch: boolean },
  problems?: Problems,
): Draft {
  const draft: Draft = { name, place };
  const report = (at: Place, message: string): Draft => {
    problems?.add(at, `${name}: ${message}`);
    return draft;
  };
  if (!('entries' in item))
    return report(place, 'An element has a type and options, indented under its name or as in { type: asd }.');
  const typos = item.entries.filter(typoIn);
  for (const entry of typos) report(entry.place, typoIn(entry) as string);
  const type = entryNamed(item.entries, 'type');
  const from = entryNamed(item.entries, 'from');
  if (from && !isEmpty(from.item)) {
    const items: readonly Item[] = 'list' in from.item ? from.item.list : [from.item];
    draft.from = items.flatMap((one) => ('text' in one ? { name: one.text, place: one.place } : []));
    if (draft.from.length < Math.max(items.length, 1))
      report(from.place, "'from' must be the name of an element, or a list of names.");
  }
  if (typos.length > 0) return draft;
  if (!type || !('text' in type.item)) return report(place, "The element has no type. Add one, such as 'type: asd'.");

  const entries = item.entries.filter((entry) => entry !== type && entry !== from);
  try {
    draft.factory = registry.get(type.item.text, draft.from || endsBranch ? 'sink' : 'source');
    const shape: Record<string, z.ZodType> = draft.factory.declaration.options.shape;
    const schemas = new Map(Object.entries(shape).map(([key, schema]) => [foldName(key), schema]));
    draft.options = entries;
    const options = Object.fromEntries(
      entries.map(({ key, item }) => {
        const schema = schemas.get(foldName(key));
        return [key, optionValue(item, schema && jsonSchemaOf(schema), folder)];
      }),
    );
    draft.element = draft.factory(options as never);
  } catch (error) {
    if (!(error instanceof StrainflowError)) throw error;
    if (!(error instanceof OptionError)) return report(type.item.place, messageOf(error));
    for (const { path, message } of error.issues) {
      const entry = entries.find(({ key }) => key === path[0]);
      const at = !entry ? place : message.startsWith('Bad value') ? placeOf(entry.item, path.slice(1)) : entry.place;
      report(at, entry ? `${message} ${adviceOn(entry.item, message)}`.trim() : message);
    }
  }
  return draft;
}
