// Law 5: what an element remembers is data. These functions copy it out; `restore.ts` puts it back.
import { isDeepStrictEqual } from 'node:util';
import { deserialize } from 'node:v8';
import { StrainflowError } from '../errors.js';
import { Deferred } from '../stream/deferred.js';

type Storable = { prototype: object };

const prototypes = new Map<string, object>();
const names = new Map<object, string>();

/** Lets instances of a class whose fields are all data live in element state. `name` is stored in checkpoints. */
export function storable(name: string, { prototype }: Storable): void {
  prototypes.set(name, prototype);
  names.set(prototype, name);
}

/** The name under which a value's class is stored; undefined if it has none. */
export function storedClassOf(value: unknown): string | undefined {
  return typeof value === 'object' && value !== null ? names.get(Object.getPrototypeOf(value) as object) : undefined;
}

/** Anything that remembers. Reach the fields through `state` on each use: a restore replaces them. */
export interface Stateful {
  /** Numbers, texts, typed arrays, and plain objects, arrays, maps and sets of them. Checkpoints save it. */
  readonly state: object;
}

/** The keys that each state had when it was made. Saved state must have come from the same ones. */
export const declaredKeys = new WeakMap<object, readonly string[]>();

/** Notes the keys of a state that has just been made. */
export function declareState<State extends object>(state: State): State {
  if (!declaredKeys.has(state)) declaredKeys.set(state, Object.keys(state));
  return state;
}

/** The state of something that is made of named, stateful parts. */
export function stateOf(parts: Readonly<Record<string, Partial<Stateful>>>): object {
  return declareState(
    Object.fromEntries(Object.entries(parts).map(([name, { state = {} }]) => [name, declareState(state)])),
  );
}

/**
 * Parts that are made as a run goes, such as one for each channel. They may hold functions: a checkpoint keeps only
 * each one's state and the `seed` that it was made from, and a restore makes it again.
 */
export class Parts<Seed, Part extends object> {
  readonly made = new Map<string, { readonly seed: Seed; readonly part: Part & Partial<Stateful> }>();

  constructor(private readonly make: (seed: Seed, name: string) => Part) {}

  add(name: string, seed: Seed): Part & Partial<Stateful> {
    const part: Part & Partial<Stateful> = this.make(seed, name);
    if (part.state) declareState(part.state);
    this.made.set(name, { seed, part });
    return part;
  }

  get(name: string): Part | undefined {
    return this.made.get(name)?.part;
  }
}

type Mapper = (value: object) => object;

/** Rebuilds the lists, maps and sets in a value. `change` gets each other object, typed arrays among them. */
function rebuild(value: unknown, change: Mapper): unknown {
  if (typeof value === 'function') throw new TypeError('Element state holds a function: keep only data in it.');
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => rebuild(item, change));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, rebuild(item, change)]));
  return value instanceof Set ? new Set(value) : change(value);
}

function rebuildFields(value: object, change: Mapper): object {
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, rebuild(item, change)]));
}

function flatten(value: object, change: Mapper): object {
  if (value instanceof Deferred) return change(value.kept());
  if (value instanceof Parts) {
    const { made } = value as Parts<unknown, object>;
    const saved = Array.from(made, ([name, { seed, part }]) => [name, { seed, state: part.state ?? {} }] as const);
    return rebuild(new Map(saved), change) as object;
  }
  const fields = rebuildFields(value, change);
  const declared = declaredKeys.get(value);
  // A user's element may add or delete keys as it runs.
  const hasChanged = declared && !isDeepStrictEqual(declared, Object.keys(fields));
  const saved = hasChanged ? { $declared: declared, ...fields } : fields;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) return saved;
  const name = names.get(prototype);
  if (name === undefined) {
    throw new TypeError(`Element state holds a ${value.constructor.name}: keep only data in it, or call storable().`);
  }
  return { $class: name, ...saved };
}

function inflate(value: object): object {
  if (ArrayBuffer.isView(value)) return value;
  const { $class: name, ...fields } = value as { $class?: string };
  if (name === undefined) return rebuildFields(fields, inflate);
  const prototype = prototypes.get(name);
  if (prototype === undefined) {
    throw new StrainflowError(
      `Saved state holds a '${name}', which is not known. Give its plugin, or upgrade strainflow.`,
    );
  }
  return Object.assign(Object.create(prototype) as object, rebuildFields(fields, inflate));
}

/**
 * A deep copy of `value` made of plain objects, maps, sets and typed arrays, which `structuredClone` can carry. If it
 * `sharesArrays` with the value, it must be used before the value changes.
 */
export function snapshot(value: object, sharesArrays = false): object {
  const change: Mapper = (object) => {
    if (!ArrayBuffer.isView(object)) return flatten(object, change);
    // Not `slice`, which on a Node Buffer is a view.
    return sharesArrays ? object : Uint8Array.prototype.slice.call(object);
  };
  return rebuild(value, change) as object;
}

/** The reverse of `snapshot`. The result shares its typed arrays with `saved`. */
export function revive(saved: object): object {
  return rebuild(saved, inflate) as object;
}

/** The reverse of V8's `serialize`, which later versions of Node go on reading, though earlier ones may not. */
export function deserialized(
  bytes: Uint8Array,
  where: string,
  read: (bytes: Uint8Array) => unknown = deserialize,
): object {
  try {
    return read(bytes) as object;
  } catch (cause) {
    throw new StrainflowError(
      `${where} is damaged, or a newer Node than ${process.version} wrote it. Use the Node that did.`,
      { cause },
    );
  }
}
