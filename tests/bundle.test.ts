import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

// It runs in a process of its own, since only Node loads the built package as a user's program does.
const PROGRAM = `
import { Observable, of, Subscription } from 'rxjs';
import { z as own } from 'zod';
import { defineTransform, perChannel, TimeSeries, z } from 'strainflow';

const scale = defineTransform({
  type: 'scale',
  options: own.strictObject({ by: own.number().describe('The factor.') }),
  create: ({ by }) => perChannel(() => ({ push: (samples) => [samples.map((value) => by * value)] })),
});
const scaled = of(new TimeSeries([1, 2], { rate: 1 }).toFrame()).pipe(scale({ by: 3 }));
const subscription = scaled.subscribe((frame) => console.log(TimeSeries.fromFrame(frame).data.join()));
console.log(scaled instanceof Observable, subscription instanceof Subscription);
console.log(z.number() instanceof own.ZodNumber, own.number().safeParse('').error instanceof z.ZodError);
try {
  scale({});
} catch ({ message }) {
  console.log(message);
}`;

it("the built package works with a program's own RxJS and zod", () => {
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', PROGRAM], { encoding: 'utf8' });
  expect(printed).toMatch(/^3,6\ntrue true\ntrue true\n.*'by' is missing. The factor/);
});

it('the saved bytecode is taken, and is not needed', () => {
  const core = new URL('../dist/chunks/core.js', import.meta.url);
  const program = `import { $script } from '${core}'; console.log(String($script.cachedDataRejected));`;
  const isRejected = (...flags: string[]) =>
    execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program], { encoding: 'utf8' }).trim();
  expect([isRejected(), isRejected('--no-opt')]).toEqual(['false', 'true']);
});

it('the packages in the bundle ship with their licences', () => {
  const licences = readFileSync(new URL('../dist/THIRD-PARTY-LICENSES.txt', import.meta.url), 'utf8');
  expect(licences).toMatch(/^fft\.js .*\s+This software is licensed under the MIT/m);
  expect(licences).toMatch(/^rxjs .*\s+Apache License/m);
});
