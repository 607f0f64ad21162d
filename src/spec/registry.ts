import type { AnyFactory } from '../core/element/element.js';
import { foldName, suggest, UsageError } from '../core/errors.js';
import * as pta from '../pta/elements.js';
import * as sinks from '../sinks/index.js';
import * as sources from '../sources/index.js';
import * as transforms from '../transforms/index.js';

/** The elements among a module's exports. */
export function factoriesIn(module: object): AnyFactory[] {
  return Object.values(module).filter(
    (value): value is AnyFactory => typeof value === 'function' && 'declaration' in value,
  );
}

/** The elements that a spec can name: the built-in ones, and any of the user's own. */
export class Registry implements Iterable<AnyFactory> {
  private readonly factories = new Map<string, AnyFactory>();

  constructor(own: readonly AnyFactory[] = []) {
    // The user's elements come last and win, so that a new built-in element breaks nobody's spec.
    for (const factory of [...[sources, transforms, pta, sinks].flatMap(factoriesIn), ...own])
      this.factories.set(foldName(factory.declaration.type), factory);
  }

  [Symbol.iterator](): Iterator<AnyFactory> {
    return this.factories.values();
  }

  /** The element of a type, in any case. A type such as `kafka` stands for `kafkaSource` or `kafkaSink`, by `role`. */
  get(type: string, role: 'source' | 'sink' = 'source'): AnyFactory {
    const factory = this.factories.get(foldName(type)) ?? this.factories.get(foldName(type + role));
    if (factory) return factory;
    const types = [...this].map(({ declaration }) => declaration.type);
    throw new UsageError(
      `Unknown type '${type}'. ${suggest(type, types)} 'strainflow elements' lists them all, and --plugin FILE adds your own.`,
    );
  }
}
