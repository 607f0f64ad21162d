// Law 5: what an element remembers is data. These functions copy it out and back in.
import { deserialize } from 'node:v8';
import { StrainflowError } from '../errors.js';

type Storable = { prototype: object };

const prototypes = new Map<string, object>();
const names = new Map<object, string>();

/** Lets instances of a class whose fields are all data live in element state. `name` is stored in checkpoints. */
export function storable(name: string, { prototype }: Storable): void {
  prototypes.set(name, prototype);
  names.set(prototype, name);
}

/** Anything that remembers. Reach the fields through `state` on each use: a restore replaces them. */
export interface Stateful {
  /** Numbers, texts, typed arrays, and plain objects, arrays, maps and sets of them. Checkpoints save it. */
  readonly state: object;
}

function copy(value: unknown, copyObject: (value: object) => object): unknown {
  if (typeof value === 'function') throw new TypeError('Element state holds a function: keep only data in it.');
  if (typeof value !== 'object' || value === null) return value;
  // Not `slice`, which on a Node Buffer is a view.
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value);
  if (Array.isArray(value)) return value.map((item) => copy(item, copyObject));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copy(item, copyObject)]));
  if (value instanceof Set) return new Set(value);
  return copyObject(value);
}

function copyFields(value: object, copyObject: (value: object) => object): object {
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, copyObject)]));
}

function flatten(value: object): object {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) return copyFields(value, flatten);
  const name = names.get(prototype);
  if (name === undefined) {
    throw new TypeError(`Element state holds a ${value.constructor.name}: keep only data in it, or call storable().`);
  }
  return { $class: name, ...copyFields(value, flatten) };
}

function inflate(value: object): object {
  const { $class: name, ...fields } = value as { $class?: string };
  if (name === undefined) return copyFields(fields, inflate);
  const prototype = prototypes.get(name);
  if (prototype === undefined)
    throw new StrainflowError(
      `Saved state holds a '${name}', which is not known. Give its plugin, or upgrade strainflow.`,
    );
  return Object.assign(Object.create(prototype) as object, copyFields(fields, inflate));
}

/** A deep copy of `value` made of plain objects, maps, sets and typed arrays, which `structuredClone` can carry. */
export function snapshot(value: object): object {
  return copy(value, flatten) as object;
}

/** The reverse of `snapshot`. */
export function revive(saved: object): object {
  return copy(saved, inflate) as object;
}

/** The reverse of V8's `serialize`, which later versions of Node go on reading, though earlier ones may not. */
export function deserialized(bytes: Uint8Array, where: string): object {
  try {
    return deserialize(bytes) as object;
  } catch (cause) {
    throw new StrainflowError(
      `${where} is damaged, or a newer Node than ${process.version} wrote it. Use the Node that did.`,
      { cause },
    );
  }
}

/** The state of something made of stateful parts. Reading and assigning its fields reaches the parts. */
export function stateOf(parts: Readonly<Record<string, Stateful>> | readonly Stateful[]): object {
  const state = {};
  for (const [key, part] of Object.entries(parts)) {
    Object.defineProperty(state, key, {
      enumerable: true,
      get: () => part.state,
      set: (saved: object) => Object.assign(part.state, saved),
    });
  }
  return state;
}
