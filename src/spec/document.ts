// YAML as a tree that remembers where each value was typed, and how.
import { isAlias, isMap, isScalar, isSeq } from 'yaml';
import { foldName } from '../core/errors.js';
import { type Place, type Problems, SPEC_LIMITS, TOO_DEEP, TOO_LARGE } from './problems.js';
import { parseSyntax } from './syntax.js';

/** `fromCommandLine` marks what `--set` gave, whose paths are relative to the working folder. */
export type Item = { readonly place: Place } & (
  | { readonly text: string; readonly value: unknown; readonly fromCommandLine?: boolean }
  | { readonly list: readonly Item[] }
  | { readonly entries: readonly Entry[] }
);

export interface Entry {
  readonly key: string;
  readonly place: Place;
  readonly item: Item;
}

export function entryNamed(entries: readonly Entry[], name: string): Entry | undefined {
  return entries.find(({ key }) => foldName(key) === name);
}

/** A key with nothing after it. */
export function isEmpty(item: Item): boolean {
  return 'value' in item && item.value === null;
}

/** Counts the size of a spec with its aliases and params expanded, and refuses it once that exceeds the limits. */
export class SizeCounter {
  private values = 0;
  private characters = 0;

  constructor(private readonly problems: Problems) {}

  /** Counts `item` with all that is in it, as if it stood at `place`. */
  add(item: Item, place: Place, depth = 0): void {
    if (depth > SPEC_LIMITS.depth) this.problems.refuse(place, TOO_DEEP);
    this.count('text' in item ? item.text : '', place);
    if ('list' in item) for (const one of item.list) this.add(one, place, depth + 1);
    if (!('entries' in item)) return;
    for (const entry of item.entries) {
      this.count(entry.key, place);
      this.add(entry.item, place, depth + 1);
    }
  }

  /** Counts one value. */
  count(text: string, place: Place): void {
    this.values++;
    this.characters += text.length;
    if (this.values > SPEC_LIMITS.values || this.characters > SPEC_LIMITS.bytes) this.problems.refuse(place, TOO_LARGE);
  }
}

/** Parses YAML, with its aliases and merge keys written out. */
export function parseYaml(text: string, problems: Problems): Item {
  const { root, placeAt } = parseSyntax(text, problems);
  const anchors = new Map<string, Item>();
  const size = new SizeCounter(problems);

  const convert = (node: unknown, depth: number, near: Place): Item => {
    const { range, anchor, tag } = (node ?? {}) as { range?: number[]; anchor?: string; tag?: string };
    const place = range ? placeAt(range[0]) : near;
    if (isAlias(node)) {
      const advice = `There is no anchor &${node.source} before this. If it is a glob, put it in quotes.`;
      const known = anchors.get(node.source) ?? problems.refuse(place, advice);
      size.add(known, place, depth);
      return known;
    }
    // Otherwise `! snr > 8` would lose its first sign, and mean the opposite.
    if (tag === '!' || /^!\w*\(/.test(tag ?? ''))
      problems.refuse(
        place,
        "YAML takes a ! at the start of a value for a tag. Put the value in quotes, or write 'not'.",
      );
    if (depth > SPEC_LIMITS.depth) problems.refuse(place, TOO_DEEP);
    size.count(isScalar(node) ? (node.source ?? '') : '', place);
    const item = content(node, depth + 1, place);
    if (anchor) anchors.set(anchor, item);
    return item;
  };
  const content = (node: unknown, depth: number, place: Place): Item => {
    if (isSeq(node)) return { place, list: node.items.map((child) => convert(child, depth, place)) };
    if (isScalar(node)) return { place, text: node.source ?? '', value: node.value };
    if (!isMap(node)) return { place, text: '', value: null };
    const own = new Map<string, Entry>();
    const merged = new Map<string, Entry>();
    for (const pair of node.items) {
      const key = convert(pair.key, depth, place);
      const item = convert(pair.value, depth, key.place);
      if (!('text' in key))
        return problems.refuse(key.place, 'A key must be a plain word. Check the brackets and indentation here.');
      if (own.has(key.text))
        problems.refuse(key.place, 'This key repeats an earlier one. Rename or remove one, or check the indentation.');
      if (key.text !== '<<') own.set(key.text, { key: key.text, place: key.place, item });
      else {
        const entries = ('list' in item ? item.list : [item]).flatMap((one) => ('entries' in one ? one.entries : []));
        for (const entry of entries) if (!merged.has(entry.key)) merged.set(entry.key, entry);
      }
    }
    return { place, entries: [...new Map([...merged, ...own]).values()] };
  };
  return convert(root, 0, placeAt(0));
}
