// What migrations share. They work on state as `snapshot` copies it, so they do not depend on today's classes.
import type { Element } from '../../element/element.js';

/** One step from a version to the next. */
export interface Migration {
  /** A whole run's state. `elements` are those of the run that goes on, by name. */
  run(saved: object, elements: ReadonlyMap<string, Element>): object;
  /** What a shard file holds. */
  shard(saved: object): object;
}

/** A saved object. Its fields are typed as more of the same, since a migration only moves them about. */
export interface Saved {
  readonly [key: string]: Saved;
}

/** The entries of a saved map. */
export function entriesOf(map: Saved): [string, Saved][] {
  return [...(map as unknown as Map<string, Saved>)];
}

export function lookUp(map: Saved, key: string): Saved {
  return (map as unknown as Map<string, Saved>).get(key) as Saved;
}

/** An object's class, if it has one, or else its keys in order: `a b c`. */
export function shapeOf(value: object): string {
  return (value as { $class?: string }).$class ?? Object.keys(value).sort().join(' ');
}

/** Changes every object within `value`, the innermost first. `path` has the keys that lead to it. */
export function rewrite(
  value: unknown,
  change: (object: Saved, path: readonly string[]) => object,
  path: string[] = [],
): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || value instanceof Set) return value;
  if (Array.isArray(value)) return value.map((item) => rewrite(item, change, path));
  if (value instanceof Map) return new Map(Array.from(value, ([key, item]) => [key, rewrite(item, change, path)]));
  const fields = Object.entries(value).map(([key, item]) => [key, rewrite(item, change, [...path, key])]);
  return change(Object.fromEntries(fields) as Saved, path);
}
