import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Table, TimeSeries } from '../../src/index.js';
import { defineResult, type Tree } from '../../src/series/result.js';
import { scratch } from './scratch.js';

/** A new file with this content. */
export function fileOf(content: string | Uint8Array, name = 'data.csv') {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

/** A series whose every value is its own GPS time, less a billion. */
export const ramp = (start: number, duration: number, rate = 4, name = 'X1:RAMP') =>
  new TimeSeries(
    Float64Array.from({ length: duration * rate }, (_, at) => start + at / rate),
    { start: 1e9 + start, rate, name },
  );

/** A result with every kind of leaf. */
export class Sample {
  static readonly format = 'sample';
  static readonly version = 2;
  static readonly tree: Tree = {
    count: 1,
    scale: 2.5e-23,
    title: 'Ünï "code"',
    done: true,
    names: ['a', 'longer ☃'],
    none: [],
    values: Float64Array.of(1.5, NaN, -Infinity),
    one: Float64Array.of(7),
    indices: Int32Array.of(-1, 4),
    grid: { data: Float64Array.of(1, 2, 3, 4, 5, 6), shape: [3, 2] },
    ranks: { data: Int32Array.of(1, 2, 3, 4), shape: [2, 1, 2] },
    pairs: { data: Float64Array.of(1, -1, 2, -2), shape: [2], complex: true },
    empty: { data: new Float64Array(0), shape: [0, 5] },
  };

  constructor(readonly tree = Sample.tree) {}

  static fromTree({ format, format_version, ...tree }: Tree) {
    return new Sample(format === 'strainflow.sample' && format_version === 2 ? tree : {});
  }

  toTree() {
    return this.tree;
  }

  table() {
    return new Table([{ name: 'score', values: [0.5] }]);
  }

  summary() {
    return ['One finding.'];
  }
}
defineResult(Sample);
