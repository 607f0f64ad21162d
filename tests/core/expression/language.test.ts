import { describe, expect, it } from 'vitest';
import { evaluate } from '../../../src/core/expression/evaluate.js';
import { parseCondition, parseExpression } from '../../../src/core/expression/parse.js';
import { operandsOf } from '../../../src/core/expression/tree.js';
import { parseSpec, StrainflowError, UsageError } from '../../../src/index.js';
import { mutants } from '../../support/mutants.js';

function worked(text: string, channels: Record<string, number | [number, string]>) {
  const warnings: string[] = [];
  const operands = new Map(
    Object.entries(channels).map(([name, given]) => {
      const [value, unit] = Array.isArray(given) ? given : [given, ''];
      return [name, { values: Float64Array.of(value), unit }];
    }),
  );
  const warn = (message: string) => warnings.push(message);
  const { values, unit } = evaluate(parseExpression(text, 'channels'), { operands, warn });
  return { value: values[0], unit, warnings };
}

// The values are those of Python and NumPy.
it.each([
  ['1 + {A} * 3 - 4 / 8', 2, 6.5],
  ['{A} - 3 - 4', 2, -5],
  ['-{A} ** 2', 3, -9],
  ['{A} ^ 3 ^ 2', 2, 512],
  ['{A} ** -1', 4, 0.25],
  ['{A} % 3', -7, 2],
  ['{A} % -3', 7, -2],
  ['round({A}) + 10 * round({A} + 1) + 100 * round(-{A})', 2.5, -158],
  ['10 < {A} < 20', 15, 1],
  ['10 < {A} < 20', 25, 0],
  ['20 >= {A} > 10', 5, 0],
  ['{A} & 3 == 3', 7, 1],
  ['{A} & 0b110 | 0x10', 3, 18],
  ['{A} & ~1', -1, 2 ** 32 - 2],
  ['({A} >> 4) + (1 << 31)', 0x35, 2 ** 31 + 3],
  ['bit({A}, 31) and not bit({A}, 0)', -2, 1],
  ['bit({A}, 0)', 1.5, NaN],
  ['{A} & 4 and {A} & 2', 6, 1],
  ['{A} == 1 or {A} == 2 and {A} == 3', 1, 1],
  ['!{A} > 3 && {A} != 0 || {A} > 9', 2, 1],
  ['({A} > 1) & ~({A} > 3) | ({A} < 0)', 2, 1],
  ['{A} in (500, 600) AND {A} not in [1]', 600, 1],
  ['where({A} > 0, log({A}), -1)', -5, -1],
  ['log({A}) > 0', -5, NaN],
  ['log({A}) > 0 or {A} < 0', -5, 1],
  ['not (log({A}) > 0 and {A} < 0)', -5, NaN],
  ['max({A}, 1, 7) + np.minimum({A}, 0) + clip({A}, 0, 2) + hypot({A}, 4)', 3, 14],
  ['atan2({A}, 0) / pi + ln(e)', 1, 1.5],
  ['−2\u00a0× { A } ≤ .5e1', 1, 1],
])('%s is, for %d, %d', (text, A, value) => expect(worked(text, { A }).value).toBe(value));

describe('units', () => {
  it.each([
    ['{A} * {B}', 'm', 'V', 8, 'm V'],
    ['{A} / {B} ** 2', 'm', 's', 1 / 8, 'm / s2'],
    ['sqrt({B}) + 1', '', 'm2 / Hz', 3, 'm / Hz(1/2)'],
    ['{A} + {B}', 'm', 'km', 4002, 'm'],
    ['{A} > {B}', 'm', 'mm', 1, ''],
    ['{A} / {B}', 'km', 'm', 500, ''],
    ['{A} + {B}', '', 'V', 6, 'V'],
    ['sin({A} * 45)', 'deg', '', 1, ''],
    ['unit({A} * 3, "V") - {B}', 'm', 'V', 2, 'V'],
    ['where({A} > 0, {B}, 0)', 'm', 'V', 4, 'V'],
  ])('%s in %j and %j is %d %j', (text, a, b, value, unit) => {
    expect(worked(text, { A: [2, a], B: [4, b] })).toEqual({ value, unit, warnings: [] });
  });

  it.each(['{A} + {B}', '{A} < {B}', 'max({A}, 1, {B})'])('of different things are refused in %s', (text) => {
    expect(() => worked(text, { A: [2, 'm'], B: [4, 'V'] })).toThrow(/'m' and 'V' measure different things.*unit\(/);
  });

  it.each([
    ['{A} + {B}', 'counts'],
    ['{A} * {C} + {B}', 'm'],
  ])('that are not known for sure give a warning: %s in %s', (text, unit) => {
    const result = worked(text, { A: [2, unit], B: [4, 'V'], C: 1 });
    expect(result).toEqual({ value: 6, unit: '', warnings: [expect.stringContaining('may differ')] });
  });
});

it.each([
  ['{H1:A} = 600', "character 8, '= 600'. Write == to compare."],
  ['{A} => 600', 'Write <= or >='],
  ['H1:GRD-ISC_LOCK_STATE_N == 600', 'braces: {H1:GRD-ISC_LOCK_STATE_N}.'],
  ['state == 600', 'braces: {state}.'],
  ['sqr({A}) > 1', "no function 'sqr'. Did you mean 'sqrt'?"],
  ['constructor({A}) > 1', "no function 'constructor'"],
  ['“{A} == 600”', 'curly quote'],
  ["'{A} == 600'", 'Take the quotes away'],
  ['{A == 600', 'The { is not closed'],
  ['abs({A} > 1', "character 4, '({A} > 1'. The ( is not closed"],
  ['{A} > 1)', 'No such bracket'],
  ['{A} >', 'its end. A value is missing'],
  ['', 'A value is missing'],
  ['{A} > 1,5', 'decimals with a point'],
  ['{A} > 10 Hz', 'without its unit'],
  ['${A} > 1', 'Leave out the $'],
  ['{A} > 1 ? 1 : 0', 'where(CONDITION, A, B)'],
  ['{A}', 'Compare it, as in {A} == 1'],
  ['{A} == 600 or 601', 'X in (1, 2)'],
  ['1 < {A} > 2', 'must run one way'],
  ['{A} > 8 & {B} > 100', "write 'and' or 'or'"],
  ['max({A}) > 1', 'sample by sample'],
  ['bit({A}, 32)', 'from 0 to 31'],
  ['1 < 2', 'names no channel'],
  [`${'('.repeat(70)}{A}`, 'nests over 64 deep'],
  [`${'-'.repeat(70)}{A}`, 'nests over 64 deep'],
  [`{A}${'+1'.repeat(1000)}`, 'over 2000 names'],
  [' '.repeat(70_000), 'over 65536 characters'],
])('a faulty condition is explained (%#)', (text, message) => {
  expect(() => parseCondition(text, 'channels')).toThrow(UsageError);
  expect(() => parseCondition(text, 'channels')).toThrow(message);
});

it('works out the longest and the deepest expressions', () => {
  expect(worked(`{A}${'+1'.repeat(999)}`, { A: 1 }).value).toBe(1000);
  expect(worked(`${'0 < ('.repeat(60)}{A}${') < 2'.repeat(60)}`, { A: 1 }).value).toBe(1);
});

it.each([
  ['\n    type: simulate\n    when: {X1:STATE} == 3', 'Put the expression in quotes'],
  ['\n    type: simulate\n    when: {X1:STATE}', 'Put the expression in quotes'],
  ['{ type: simulate, when: {X1:STATE} == 3 }', 'Put the expression in quotes'],
  ['{ type: simulate, when: bit({X1:STATE}, 1) }', 'Put the expression in quotes'],
  ['\n    type: simulate\n    when: ! bit({X1:STATE}, 1)', "or write 'not'"],
  ["{ type: simulate, when: '${X1:STATE} == 3' }", 'has no $: write {X1:STATE}'],
])('what YAML makes of a condition is explained: %j', (source, message) => {
  expect(() => parseSpec(`elements:\n  data: ${source}\n  save: { type: write, path: a.h5 }`)).toThrow(message);
});

it('a damaged expression gives a value, or an error of ours', () => {
  const text = 'where(10 < {H1:A} <= 2e1 and !bit({B}, 3), unit(-{B} ** 2 % 7, "m"), max({B} & 0x3, pi)) in (1, 2)';
  const outcomes = { worked: 0, refused: 0 };
  for (const bytes of mutants(Buffer.from(text), 1500)) {
    try {
      const expression = parseExpression(bytes.toString('latin1'), bytes.length % 2 ? 'columns' : 'channels');
      const names = [...operandsOf(expression.tree)];
      const operands = new Map(names.map((name) => [name, { values: Float64Array.of(1, 15) }]));
      expect(evaluate(expression, { operands, warn: () => undefined }).values).toHaveLength(2);
      outcomes.worked++;
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.worked, outcomes.refused)).toBeGreaterThan(50);
});
