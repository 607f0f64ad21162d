// What is wrong with a spec, and where.
import { UsageError } from '../core/errors.js';

export const SPEC_LIMITS = { bytes: 2 ** 22, values: 100_000, depth: 32, elements: 1000, problems: 100 };

export interface Place {
  readonly line: number;
  readonly column: number;
}

/** Collects the faults of one spec, to be thrown together with one line for each. */
export class Problems {
  private readonly found: (Place & { message: string })[] = [];

  constructor(private readonly file: string) {}

  get count(): number {
    return this.found.length;
  }

  add({ line, column }: Place, message: string): void {
    // A message quotes the spec, whose texts may be of any length and hold line breaks.
    const short = message.length > 1000 ? `${message.slice(0, 500)}…${message.slice(-500)}` : message;
    this.found.push({ line, column, message: short.replaceAll('\n', ' ') });
    if (this.count === SPEC_LIMITS.problems) this.check();
  }

  /** Adds a fault that makes further reading impossible, and throws at once. */
  refuse(place: Place, message: string): never {
    this.add(place, message);
    throw this.error();
  }

  /** Throws what has been found, if anything. */
  check(): void {
    if (this.count > 0) throw this.error();
  }

  private error(): UsageError {
    const sorted = this.found.toSorted((a, b) => a.line - b.line || a.column - b.column);
    const lines = sorted.map(({ line, column, message }) => `${this.file}:${line}:${column}: ${message}`);
    return new UsageError([...new Set(lines)].join('\n'));
  }
}

export const TOO_DEEP = `A spec nests at most ${SPEC_LIMITS.depth} deep. Flatten it.`;

export const TOO_LARGE =
  `A spec holds at most ${SPEC_LIMITS.values} values and ${SPEC_LIMITS.bytes / 2 ** 20} MiB, with its aliases and ` +
  'params written out. Move long lists to files.';
