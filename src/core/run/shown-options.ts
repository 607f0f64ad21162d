// An element's options as they may be shown to others: as plain data, of bounded size, and without secrets.
import { basename, dirname, relative, resolve, sep } from 'node:path';
import type { z } from 'zod';
import type { Element } from '../element/element.js';
import { metaOf } from '../element/options.js';
import { foldName } from '../errors.js';
import { isStages } from '../state/options.js';
import { Ratio } from '../time/ratio.js';
import { SegmentList } from '../time/segments.js';

export type Shown = string | number | boolean | null | readonly Shown[] | { readonly [key: string]: Shown };

const HIDDEN = '(hidden)';
const MAX_ITEMS = 50;
const MAX_DEPTH = 5;
const MAX_CHARACTERS = 500;

// A plugin declares no secrets, so they are known by their names.
const SECRET =
  /token|passw|passphrase|^pass$|pwd|secret|credential|^auth(?!or$)|bearer|cookie|header|hook|key|^user|login/;
const SERVER = /host|server|broker|proxy|address|endpoint|ur[il]/;
const ADDRESS = /\b([a-z][a-z\d+.-]{0,20}:\/\/)(\S*)/gi;

export function isSecret(key: string): boolean {
  return SECRET.test(foldName(key));
}

/** Cuts each address in a text down to its server. Of a sink's even that goes, as whoever has it can post there. */
export function withoutAddresses(text: string, role?: Element['role']): string {
  return text.replace(ADDRESS, (_, scheme: string, rest: string) => {
    // A password may hold any sign, so all that comes before the last @ goes.
    const hasQuery = /[?#].*@/.test(rest);
    const [, server, more] = /^([^/?#]*)\/?(.*)$/.exec(rest.slice(rest.lastIndexOf('@') + 1)) as string[];
    return role === 'sink' || hasQuery ? HIDDEN : `${scheme}${server}${more && '/…'}`;
  });
}

/** Paths from the folder that they share. Where the data lies differs between the machines of one run. */
export function withoutFolder(paths: readonly string[]): string[] {
  const whole = paths.map((path) => resolve(path));
  let folder = dirname(whole[0] ?? '');
  const isOutside = (path: string): boolean => !path.startsWith(folder + sep);
  while (whole.some(isOutside) && folder !== dirname(folder)) folder = dirname(folder);
  return whole.map((path) => relative(folder, path).replaceAll(sep, '/') || basename(path));
}

function shownText(text: string, key: string, role: Element['role']): string {
  const isServer = SERVER.test(foldName(key)) && !text.includes('://');
  const safe = isServer ? text.slice(text.lastIndexOf('@') + 1).replace(/[/?#].*/s, '') : withoutAddresses(text, role);
  const plain = safe.replace(/\bBearer\s+\S+/g, HIDDEN);
  return plain.length > MAX_CHARACTERS ? `${plain.slice(0, MAX_CHARACTERS)}…` : plain;
}

function shown(value: unknown, key: string, role: Element['role'], depth: number): Shown {
  if (isSecret(key)) return HIDDEN;
  if (typeof value === 'string' || value instanceof URL) return shownText(value.toString(), key, role);
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value instanceof Ratio)
    return String(value.toNumber()) === value.toString() ? value.toNumber() : value.toString();
  if (value === null || value === undefined) return null;
  if (typeof value !== 'object') return `(a ${typeof value})`;
  if (depth >= MAX_DEPTH) return '…';
  if (isStages(value)) return value.map((stage) => ({ type: stage.declaration.type, ...shownOptions(stage) }));
  if (value instanceof SegmentList) return shown(value.segments, key, role, depth);
  if (value instanceof Map) return shown([...value.keys()], key, role, depth);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    const first = Array.from(list.slice(0, MAX_ITEMS), (item) => shown(item, key, role, depth + 1));
    return list.length > MAX_ITEMS ? [...first, `and ${list.length - MAX_ITEMS} more`] : first;
  }
  const { name } = (Object.getPrototypeOf(value) as object | null)?.constructor ?? Object;
  if (name !== 'Object') return `(a ${name})`;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.slice(0, MAX_ITEMS).map(([own, item]) => [own, shown(item, own, role, depth + 1)]));
}

/** Every option that has a value, in the order of the declaration. */
export function shownOptions(element: Pick<Element, 'role' | 'declaration' | 'options'>): Record<string, Shown> {
  const { role, declaration, options } = element;
  const entries = Object.entries<z.ZodType>(declaration.options.shape).flatMap(([key, schema]) => {
    const value = options[key];
    const texts = [value].flat();
    const isPath = metaOf(schema).inputPath && texts.every((one) => typeof one === 'string' && !one.includes('://'));
    const paths = isPath ? withoutFolder(texts as string[]) : undefined;
    // Law 2: how a stream is cut never shows, so it must not show here either.
    return value === undefined || key === 'bufferDuration'
      ? []
      : [[key, shown(paths?.length === 1 ? paths[0] : (paths ?? value), key, role, 0)]];
  });
  return Object.fromEntries(entries) as Record<string, Shown>;
}
