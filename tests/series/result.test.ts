import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defineResult, read, type Result, type Tree, write } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

class Loudness implements Result {
  static readonly format = 'loudness';
  static readonly version = 1;

  constructor(readonly levels: Float64Array) {}

  static fromTree({ levels }: Tree) {
    return new Loudness(levels as Float64Array);
  }

  toTree() {
    return { levels: this.levels };
  }
}

it("saves and reads a class of results of one's own", async () => {
  defineResult(Loudness);
  const [path, result] = [join(scratch(), 'own.npz'), new Loudness(Float64Array.of(1e-21, 3))];
  await write(path, result);
  expect(await read(path, { as: Loudness })).toStrictEqual(result);
});
