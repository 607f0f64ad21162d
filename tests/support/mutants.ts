import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { StrainflowError } from '../../src/index.js';

/** Files cut short, and files with a few bytes changed. */
export function* mutants(bytes: Buffer, count: number) {
  let seed = 1;
  const below = (limit: number) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * limit);
  for (let round = 0; round < count; round++) {
    const copy = Buffer.from(bytes);
    for (let changes = 1 + below(3); changes > 0; changes--)
      copy[below(copy.length)] = [0, 255, 57, below(256)][below(4)];
    yield round % 4 === 0 ? bytes.subarray(0, below(bytes.length)) : copy;
  }
}

/** Damages a file in `count` ways. Each time `load` must succeed, or give an error of ours that names the file. */
export async function expectSurvives(path: string, count: number, load: () => Promise<unknown>) {
  const whole = readFileSync(path);
  let refused = 0;
  for (const bytes of mutants(whole, count)) {
    writeFileSync(path, bytes);
    await load().catch((error) => {
      if (!(error instanceof StrainflowError)) throw error;
      expect(error.message).toContain(dirname(path));
      refused++;
    });
  }
  writeFileSync(path, whole);
  expect(refused).toBeGreaterThan(count / 10);
}
