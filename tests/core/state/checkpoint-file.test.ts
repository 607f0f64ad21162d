import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCheckpoint, writeCheckpoint } from '../../../src/core/state/checkpoint-file.js';
import { StrainflowError } from '../../../src/index.js';
import { scratch } from '../../support/scratch.js';

const whole = Float64Array.from({ length: 300_000 }, (_, at) => at / 7);
const others = [
  Float32Array.of(0.5),
  Int32Array.of(-3),
  Uint8Array.of(1, 2, 3),
  Buffer.from('abc'),
  BigInt64Array.of(-5n),
];

test('arrays of every type and size come back, each with memory of its own', () => {
  const path = join(scratch(), 'checkpoint');
  const value = { parts: new Map([['a', whole.subarray(3, 5)]]), whole, others, empty: new Float64Array(0) };
  writeCheckpoint(path, value);
  const found = readCheckpoint(path) as typeof value;
  expect(found).toStrictEqual(value);
  expect(found.parts.get('a')!.buffer.byteLength).toBe(16);
});

test('a changed or missing byte is refused', () => {
  const path = join(scratch(), 'checkpoint');
  writeCheckpoint(path, { others });
  const bytes = readFileSync(path);
  const mutations = fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 0, max: 255 }));
  for (const [at, flip] of fc.sample(mutations, { seed: 1, numRuns: 300 })) {
    writeFileSync(
      path,
      flip === 0 ? bytes.subarray(0, at) : bytes.map((byte, index) => (index === at ? byte ^ flip : byte)),
    );
    expect(() => readCheckpoint(path)).toThrow(StrainflowError);
  }
});
