// Holds every registered transform to laws, run from its declared example.
import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, it } from 'vitest';
import type { Transform } from '../../src/index.js';
import { loaded, Registry } from './inner.js';
import { type Law, type LawCase, Subject } from './subject.js';

// Transforms that need more than the standard input, or other options too, have a case in `*.cases.ts`.
const cases: Record<string, LawCase> = {};
for (const file of readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.cases.ts'))) {
  Object.assign(cases, (await import(`./${file.slice(0, -'.cases.ts'.length)}.cases.ts`)).default);
}

const runs = [...new Registry()]
  .filter(({ role }) => role === 'transform')
  .flatMap((factory) => {
    const { type, example } = factory.declaration;
    const { variants = [], ...base } = cases[type] ?? {};
    const others = variants.map((variant) => ({ ...base, ...('options' in variant ? variant : { options: variant }) }));
    return [base, ...others].map((own, index) => ({
      title: index === 0 ? type : `${type} with ${JSON.stringify(own.options).slice(0, 80)}`,
      make: () => factory({ ...example, ...own.options } as never) as Transform,
      own,
    }));
  });

/** Declares a test for each transform and law: `even` on the standard input, and `ragged` on the ragged one. */
export function holdAllTo(laws: { even: Law[]; ragged: Law[] }) {
  for (const { title, make, own } of runs) {
    for (const shape of ['even', 'ragged'] as const) {
      describe(`${title}, on ${shape} input`, () => {
        // Outputs are shared between the laws, and let go before the next transform.
        let subject: Subject | undefined;
        beforeAll(async () => {
          subject = new Subject((await loaded(make())) as Transform, own, shape === 'ragged');
        });
        afterAll(() => {
          subject = undefined;
        });
        for (const law of laws[shape]) {
          it(law.title, ({ skip }) => {
            const exemption = law.exemption?.(subject!);
            if (exemption) skip(exemption);
            law.check(subject!);
          });
        }
      });
    }
  }
}
