// What a MATLAB file holds, whatever its version.
import { StrainflowError } from '../../core/errors.js';
import { freeName, product } from '../support/arrays/store.js';
import { checkLimit, LIMITS } from '../support/limits.js';

// Structs and cells within each other.
const MAX_DEPTH = 32;

/** An array of numbers. */
export interface Variable {
  /** As MATLAB would reach it, but with `_2` for the second item of a cell or an array of structs: `runs_2.x`. */
  readonly name: string;
  /** Without its axes of length 1: none for a scalar, and one for a row or a column. */
  readonly shape: readonly number[];
  readonly complex: boolean;
  /** Column after column, with complex values as pairs. */
  values(): Float64Array;
}

export class Variables {
  readonly arrays: Variable[] = [];
  /** Each with the reason, as in `t (a table)`. */
  readonly leftOut: string[] = [];
  private readonly names = new Set<string>();
  private visited = 0;

  constructor(readonly path: string) {}

  /** To be called for each variable, field and cell. */
  enter(depth: number): void {
    checkLimit(`${this.path} has at least`, ++this.visited, LIMITS.channels, 'Save fewer variables.');
    if (depth <= MAX_DEPTH) return;
    throw new StrainflowError(`${this.path} nests structs or cells over ${MAX_DEPTH} deep. Save the arrays alone.`);
  }

  add(name: string, sizes: readonly number[], complex: boolean, decode: () => Float64Array): void {
    const shape = sizes.filter((size) => size !== 1);
    if (product(shape) === 0) return;
    if (shape.length > 2) return this.leaveOut(name, `an array of ${shape.length} dimensions`);
    let decoded: Float64Array | undefined;
    const values = (): Float64Array => {
      checkLimit(`${this.path}: ${name} has`, product(shape), LIMITS.array, 'Split it, or write it with h5write.');
      return (decoded ??= decode());
    };
    // A struct may have several fields of one name.
    this.arrays.push({ name: freeName(name, this.names), shape, complex, values });
  }

  leaveOut(name: string, what: string): void {
    this.leftOut.push(`${name} (${what})`);
  }
}

/** The name of an item of a cell, or of an array of structs, that has `count` of them. */
export function itemName(name: string, at: number, count: number): string {
  return count === 1 ? name : `${name}_${at + 1}`;
}

export function pairsOf(real: Float64Array, imaginary: Float64Array | undefined): Float64Array {
  if (!imaginary) return real;
  return Float64Array.from({ length: 2 * real.length }, (_, at) => (at % 2 === 0 ? real : imaginary)[at >> 1]);
}
