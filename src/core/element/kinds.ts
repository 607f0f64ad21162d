import type { Element, Kind } from './element.js';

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
