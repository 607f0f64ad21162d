import type { Element, Kind, Transform } from './element.js';

/** Why `element` cannot take a stream of these kinds, or undefined if it can. */
export function kindMismatch(
  element: Pick<Element, 'role' | 'declaration'>,
  kinds: readonly Kind[],
): string | undefined {
  const { accepts = element.role === 'sink' ? ['any'] : ['timeseries'] } = element.declaration as { accepts?: Kind[] };
  const refused = kinds.find((kind) => kind !== 'any' && !accepts.includes('any') && !accepts.includes(kind));
  if (refused === undefined) return undefined;
  const wanted = accepts.join(' or ');
  return `${element.declaration.type} takes ${wanted}, but its input is ${refused}. Feed it from an element that emits ${wanted}.`;
}

/** What `element` emits when it is fed these kinds. */
export function emittedKinds(element: Pick<Element, 'declaration'>, kinds: readonly Kind[]): readonly Kind[] {
  const { emits = 'timeseries' } = element.declaration as { emits?: Kind };
  return emits === 'same' ? kinds : [emits];
}

/** What the last of some transforms emits, passing over those that emit what they are fed. */
export type Emitted<Transforms, Fed extends Kind = 'timeseries'> = Transforms extends readonly [
  ...infer Earlier,
  { declaration: { emits?: infer Last extends Kind } },
]
  ? Last extends 'same'
    ? Emitted<Earlier, Fed>
    : Last
  : Fed;

/** The kinds that the first of some transforms takes. */
export type Accepted<Transforms> = Transforms extends readonly [Transform<Kind, infer Accepts>, ...unknown[]]
  ? Accepts
  : Kind;

/** The rows of the tables that the last of some transforms emits. */
export type EmittedRow<Transforms> = Transforms extends readonly [...unknown[], Transform<Kind, Kind, infer Row>]
  ? Row
  : unknown;

type Takes<Accepts extends Kind, Fed extends Kind> = string extends Accepts | Fed
  ? true
  : 'any' extends Accepts | Fed
    ? true
    : Fed extends Accepts
      ? true
      : never;

/** `never` if no way through the transforms works. */
type Verdict<Transforms, Fed extends Kind> = Transforms extends readonly [
  Transform<infer Emits, infer Accepts>,
  ...infer Rest,
]
  ? [Takes<Accepts, Fed>] extends [never]
    ? never
    : Verdict<Rest, Emits extends 'same' ? Fed : Emits>
  : 'works';

/**
 * `never`, and so a type error, if a transform is fed a kind that it does not take. What the types cannot tell passes,
 * as when a series in memory may be complex. A condition in place of this lookup would refuse generic arguments.
 */
export type Workable<Transforms, Fed extends Kind> = { works: unknown }['works' &
  Verdict<Transforms, Fed extends 'timeseries' ? Fed | 'complex' : Fed>];
