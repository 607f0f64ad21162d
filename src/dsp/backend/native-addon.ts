// Finds and loads the build of `kernels/native` that suits this processor.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Samples } from '../arrays.js';
import { packageFile } from '../package-file.js';

/** Half the window, the arrays that hold the samples, and the count and hop of the FFT segments. */
type Segments = [window: Float64Array, parts: readonly Samples[], count: number, hop: number];
type Rows = readonly Float64Array[];

/** Each function writes into the arrays that it is given, and throws a `RangeError` if one is too short. */
export interface Addon {
  fft(pairs: Float64Array, result: Float64Array): void;
  rfft(samples: Float64Array, pairs: Float64Array): void;
  irfft(samples: Float64Array, pairs: Float64Array): void;
  spectra(...args: [...Segments, spectra: Rows]): void;
  powerTable(...args: [...Segments, scale: number, table: Float64Array]): void;
  addPowers(...args: [...Segments, sums: Float64Array]): void;
  addCross(...args: [...Segments, sums: Float64Array, references: Rows]): number;
  binsAbove(
    level: number,
    from: number,
    to: number,
    sums: Float64Array,
    inverseXx: Float64Array,
    found: Int32Array,
  ): number;
  coherences(values: Float64Array, sums: Float64Array, xx: Float64Array): void;
  combine(operation: number, a: Float64Array, b: Float64Array, result: Float64Array): void;
  magnitudes(values: Float64Array, pairs: Float64Array): void;
  phases(values: Float64Array, pairs: Float64Array): void;
  addOuterProducts(columns: number, upper: number, sums: Float64Array, b: Float64Array, a: Float64Array): void;
  allFinite(values: Float64Array): 0 | 1;
  median(values: Float64Array): number;
  columnMedians(medians: Float64Array, rows: Rows): void;
  tileEnergies(bins: Float64Array, x0: number, dx: number, least: number, energies: Float64Array): 0 | 1;
  largest(values: Float64Array): number;
  cellMeans(samples: Float64Array, means: Float64Array): number;
  splines(
    count: number,
    rows: Rows,
    knots: Float64Array,
    cells: Uint32Array,
    fractions: Float64Array,
    output: Float64Array,
  ): void;
  filter(
    sections: Float64Array,
    isZeroPhase: number,
    count: number,
    length: number,
    delays: Rows,
    inputs: Rows,
    outputs: Rows,
  ): void;
  /** Only where the processor multiplies without carries. */
  foldCrc?: (remainder: number, bytes: Uint8Array, folded: Uint8Array) => number;
  inflateInto(packed: Uint8Array, bytes: Uint8Array): 0 | 1;
  adviseHugePages(array: Float64Array): void;
  /** The most lanes that the processor has. */
  widest(): number;
}

/** The builds, with the doubles in one of their vectors. */
const LANES = { avx512: 8, avx2: 4, base: 2 };

export type InstructionSet = keyof typeof LANES;
export const INSTRUCTION_SETS = Object.keys(LANES) as InstructionSet[];

const PLATFORM = `${process.platform}-${process.arch}`;

/** The widest build that the processor runs, up to `limit`. It throws an error that says why there is none. */
export function loadAddon(
  limit: InstructionSet = 'avx512',
  folder = packageFile(`dist/native/${PLATFORM}`),
): { addon: Addon; set: InstructionSet } {
  if (!existsSync(folder)) throw new Error(`they were not built for ${PLATFORM}`);
  const load = (set: InstructionSet): Addon => createRequire(import.meta.url)(join(folder, `${set}.node`)) as Addon;
  const lanes = Math.min(load('base').widest(), LANES[limit]);
  const set = INSTRUCTION_SETS.find((one) => LANES[one] === lanes) as InstructionSet;
  return { addon: load(set), set };
}
