// Helpers for results that are a set of named fields, each saved as it is.
import type { Leaf, Tree } from './result.js';

/** A base class whose constructor copies the given fields, so that they are declared only once, in an interface. */
export function withFields<Fields extends object>(): new (fields: Fields) => Fields {
  return class {
    constructor(fields: Fields) {
      Object.assign(this, fields);
    }
  } as new (fields: Fields) => Fields;
}

/** The fields under their names in files: `logLikelihood` is `log_likelihood`. */
export function treeOf(fields: Readonly<Record<string, Leaf | undefined>>): Tree {
  const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, leaf]) => (leaf === undefined ? [] : [[snakeCase(name), leaf]])),
  );
}

/** The reverse of `treeOf`, without the leaves that are `derived` from the others. */
export function fieldsOf<Fields>(tree: Tree, derived: readonly string[] = []): Fields {
  const camelCase = (name: string): string => name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  const own = Object.entries(tree).filter(([name]) => !['format', 'format_version', ...derived].includes(name));
  return Object.fromEntries(own.map(([name, leaf]) => [camelCase(name), leaf])) as Fields;
}
