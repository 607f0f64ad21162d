// Puts saved state back into an element that has just been made. Its fresh state shows which keys to expect.
import { UsageError } from '../errors.js';
import { declaredKeys, declareState, Parts, revive, storedClassOf } from './state.js';

/** In migrated state: the value that the element was made with stays. */
export const AS_CREATED = Symbol('as created');

type Fields = Record<string, unknown>;

export interface RestoreOptions {
  /** Version 1 did not record which keys an element began with, so any that it added as it ran must be let in. */
  readonly allowsUnknown?: boolean;
}

function checkKeys(expected: readonly string[], found: readonly string[], path: string, allowsUnknown = false): void {
  const missing = expected.find((key) => !found.includes(key));
  const unknown = allowsUnknown ? undefined : found.find((key) => !expected.includes(key));
  if (missing !== undefined) throw new UsageError(`The saved state lacks '${path}${missing}'.`);
  if (unknown !== undefined) throw new UsageError(`The saved state has '${path}${unknown}', which is not known.`);
}

/** A saved value. An instance of the same class as the fresh one must have the same fields. */
function revived(fresh: unknown, saved: unknown, path: string): unknown {
  if (saved === AS_CREATED) return fresh;
  const { $class: name, ...fields } = (Object.getPrototypeOf(saved ?? 0) === Object.prototype ? saved : {}) as Fields;
  if (name === undefined || name !== storedClassOf(fresh)) return revive(saved as object);
  checkKeys(Object.keys(fresh as object), Object.keys(fields), path);
  const instance = Object.create(Object.getPrototypeOf(fresh) as object) as Fields;
  for (const [key, value] of Object.entries(fresh as object))
    instance[key] = revived(value, fields[key], `${path}${key}.`);
  return instance;
}

function restoreParts(parts: Parts<unknown, object>, saved: unknown, options: RestoreOptions, path: string): void {
  if (!(saved instanceof Map)) throw new UsageError(`The saved state has no list at '${path.slice(0, -1)}'.`);
  for (const [name, entry] of saved as Map<string, { seed: object; state: object }>) {
    checkKeys(['seed', 'state'], Object.keys(entry), `${path}${name}.`);
    restore(parts.add(name, revive(entry.seed)).state ?? {}, entry.state, options, `${path}${name}.`);
  }
}

/**
 * Fills a fresh `state` with what `snapshot` made of an earlier one, in the order of its keys. It throws if a key is
 * missing or unknown, and the element must then not be used.
 */
export function restore(state: object, saved: object, options: RestoreOptions = {}, path = ''): void {
  if (Array.isArray(state)) return void Object.assign(state, revive(saved));
  const fresh = declareState(state) as Fields;
  const { $class, $declared, ...fields } = (saved ?? {}) as Fields;
  const keys = declaredKeys.get(state) as string[];
  if ($class !== storedClassOf(state)) throw new UsageError(`The saved state is of another kind at '${path}'.`);
  checkKeys(keys, ($declared as string[] | undefined) ?? Object.keys(fields), path, options.allowsUnknown);
  for (const key of new Set([...keys, ...Object.keys(fields)])) {
    const value = fresh[key];
    if (!(key in fields)) delete fresh[key];
    else if (fields[key] === AS_CREATED) continue;
    else if (value instanceof Parts)
      restoreParts(value as Parts<unknown, object>, fields[key], options, `${path}${key}.`);
    else if (declaredKeys.has(value as object))
      restore(value as object, fields[key] as object, options, `${path}${key}.`);
    else fresh[key] = revived(value, fields[key], `${path}${key}.`);
  }
}
