import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { folderWith } from '../support/scratch.js';

const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
const SOURCE = 'elements:\n  a: { type: signal }\n';

/** Under a cap on memory, which a spec that is built before it is refused would break. */
function checked(text: string) {
  const cwd = folderWith({ 's.yaml': text });
  return strainflow(['check', 's.yaml'], { cwd, env: { NODE_OPTIONS: '--max-old-space-size=256' } });
}

it.each([
  ['too many bytes', () => '#'.repeat(2 ** 22 + 1), /over 4 MiB/],
  ['too many values', () => `x: [${'1,'.repeat(2e6)}]`, /at most 100000 values/],
  ['too many empty lists', () => `x: [${'[],'.repeat(1e6)}]`, /at most 100000 values/],
  ['too many lines', () => '\n'.repeat(4e6), /at most 100000 values/],
  ['deep brackets', () => `x: ${'['.repeat(4e6)}`, /nests at most 32/],
  ['deep dashes', () => '- '.repeat(2e6), /nests at most 32/],
  ['deep indentation', () => lines(2500, (at) => `${' '.repeat(at)}x:`), /nests at most 32/],
  ['aliases that nest', () => `x0: &x0 1\n${lines(40, (at) => `x${at + 1}: &x${at + 1} [*x${at}]`)}`, /nests at most/],
  [
    'aliases that multiply',
    () => `x0: &x0 1\n${lines(30, (at) => `x${at + 1}: &x${at + 1} [${`*x${at},`.repeat(9)}]`)}`,
    /at most 100000 values/,
  ],
  ['aliases of a long text', () => `x: &x ${'a'.repeat(2e6)}\ny: [${'*x,'.repeat(5e4)}]`, /4 MiB, with its aliases/],
  [
    'params that multiply a text',
    () => `params:\n  p0: ab\n${lines(60, (at) => `  p${at + 1}: \${p${at}}\${p${at}}`)}${SOURCE}`,
    /4 MiB, with its aliases and params/,
  ],
  [
    'params that multiply a list',
    () => `params:\n  p0: 1\n${lines(30, (at) => `  p${at + 1}: ['\${p${at}}', '\${p${at}}']`)}${SOURCE}`,
    /at most 100000 values/,
  ],
  ['too many elements', () => SOURCE + lines(1000, (at) => `  e${at}: { type: rms }`), /at most 1000 elements/],
  ['a slip at every character', () => `x: [${','.repeat(4e5)}]`, /not valid YAML/],
  ['stray brackets', () => ']'.repeat(4e6), /not valid YAML/],
  ['unclosed quotes', () => `x: ${',„'.repeat(1e6)}`, /not valid YAML/],
  [
    'many unknown inputs',
    () => `${SOURCE}  b: { type: rms, from: [${lines(5e4, (at) => `    e${at},`)}    ] }`,
    /no element/,
  ],
  [
    'many unknown options',
    () => `${SOURCE}  b:\n    type: rms\n${lines(4e4, (at) => `    o${at}: 1`)}`,
    /Unknown option/,
  ],
])('a spec with %s is refused in a few lines', async (_, text, reason) => {
  const { code, stderr } = await checked(text());
  expect([code, stderr]).toEqual([2, expect.stringMatching(reason)]);
  expect(stderr.length).toBeLessThan(20_000);
});

it('a spec at the limits is read under the same cap', async () => {
  const channels = lines(90_000, (at) => `      - X1:PEM-SENSOR_${at}`);
  const chain = lines(998, (at) => `  e${at}: { type: gain, factor: 2 } # [[`);
  expect(await checked(`${SOURCE}${chain}  last:\n    type: select\n    channels:\n${channels}`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1000 elements'),
  });
});
