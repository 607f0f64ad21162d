import { expect, it } from 'vitest';
import { isSystem, pages, runExamples } from './support/examples.js';
import { scratch } from './support/scratch.js';

it.each(pages.filter(({ examples }) => !examples.every(isSystem)))(
  'the examples of $page run',
  async ({ examples }) => {
    expect(
      await runExamples(
        examples.filter((example) => !isSystem(example)),
        scratch(),
      ),
    ).toBeGreaterThan(0);
  },
);

const example = (language: string, code: string) => runExamples([{ language, tags: [], code }], scratch());

it.each([
  ['js', "console.log('3');\nconsole.log(1 + 1); // 3", "expected '2' to be '3'"],
  ['js', 'console.log(0.026); // about 0.02 m', 'close to 0.02'],
  ['js', 'if (false) console.log(2); // 2', 'must print once'],
  ['js', 'const sum = 1 + 1; // 3', 'Print these'],
  ['sh', 'touch one.txt # writes other.txt', 'writes other.txt'],
])('an example that misstates its output fails: %s %j', async (language, code, message) => {
  await expect(example(language, code)).rejects.toThrow(message);
});
