// Holds every registered transform to laws, run from its declared example.
import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, test } from 'vitest';
import type { Transform } from '../../src/index.js';
import { loaded, Registry } from './inner.js';
import { type Law, type LawCase, Subject } from './subject.js';

// Transforms that need more than the standard input, or other options too, have a case in `*.cases.ts`.
const cases: Record<string, LawCase> = {};
for (const file of readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.cases.ts'))) {
  Object.assign(cases, (await import(`./${file.slice(0, -'.cases.ts'.length)}.cases.ts`)).default);
}

const factories = [...new Registry()].filter(({ role }) => role === 'transform');

/** The example and each variant of it, on even and on ragged input. */
async function subjectsOf(factory: (typeof factories)[number]) {
  const { type, example } = factory.declaration;
  const { variants = [], ...base } = cases[type] ?? {};
  const others = variants.map((variant) => ({ ...base, ...('options' in variant ? variant : { options: variant }) }));
  const subjects: Subject[] = [];
  for (const own of [base, ...others]) {
    const transform = (await loaded(factory({ ...example, ...own.options } as never) as Transform)) as Transform;
    subjects.push(new Subject(transform, own, false), new Subject(transform, own, true));
  }
  return subjects;
}

function check(law: Law, subject: Subject) {
  try {
    law.check(subject);
  } catch (error) {
    const options = JSON.stringify(subject.own.options)?.slice(0, 80) ?? 'its example';
    const where = `With ${options}, on ${subject.ragged ? 'ragged' : 'even'} input`;
    throw new Error(`${where}: ${(error as Error).message}`, { cause: error });
  }
}

/** Declares a test for each transform and law, on the standard input (`even`), on the ragged one, or on both. */
export function holdAllTo({ even = [], both = [], ragged = [] }: Partial<Record<'even' | 'both' | 'ragged', Law[]>>) {
  for (const factory of factories) {
    const { type } = factory.declaration;
    describe(type, () => {
      // Outputs are shared between the laws, and let go before the next transform.
      let subjects: Subject[] = [];
      beforeAll(async () => {
        subjects = await subjectsOf(factory);
      });
      afterAll(() => {
        subjects = [];
      });
      for (const law of [...even, ...both, ...ragged]) {
        test(law.title, ({ skip }) => {
          const chosen = subjects.filter((subject) => !(subject.ragged ? even : ragged).includes(law));
          const bound = chosen.filter((subject) => !law.exemption?.(subject));
          if (bound.length === 0) skip(law.exemption?.(chosen[0]));
          for (const subject of bound) check(law, subject);
        });
      }
    });
  }
}
