// The operators, functions and constants of expressions. NaN is a value that is not known, also in logic.
import { wordOf } from '../stream/states.js';

/**
 * What becomes of units. The arguments of `same` and `compared` are brought to one unit, which `same` keeps. So are the
 * last two of `choice`. `angle` takes degrees too, and `none` gives a pure number.
 */
export type UnitRule = 'same' | 'compared' | 'choice' | 'product' | 'quotient' | 'power' | 'root' | 'angle' | 'none';

export interface Operation {
  /** The number of its arguments. `several` are two or more, which it takes from the left. */
  readonly takes: number | 'several';
  readonly units: UnitRule;
  /** Set if it gives 1 for true and 0 for false. */
  readonly isCondition?: boolean;
  readonly apply: (a: number, b: number, c: number) => number;
}

type Apply = Operation['apply'];

const unary = (apply: Apply, units: UnitRule = 'none'): Operation => ({ takes: 1, units, apply });
const binary = (apply: Apply, units: UnitRule): Operation => ({ takes: 2, units, apply });
const condition = (operation: Operation): Operation => ({ ...operation, isCondition: true });

function comparison(test: (a: number, b: number) => boolean): Operation {
  return condition(binary((a, b) => (Number.isNaN(a) || Number.isNaN(b) ? NaN : Number(test(a, b))), 'compared'));
}

function bitwise(apply: (a: number, b: number) => number): Operation {
  return binary((a, b) => (Number.isNaN(wordOf(a) + wordOf(b)) ? NaN : apply(a, b) >>> 0), 'none');
}

function shifted(value: number, bits: number, direction: 1 | -1): number {
  return Number.isInteger(bits) && bits >= 0 && bits < 32 ? Math.floor(wordOf(value) * 2 ** (direction * bits)) : NaN;
}

/** The remainder has the sign of the divisor, as in NumPy. */
function modulo(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest;
}

/** Halves go to the even number, as in NumPy. */
function round(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

const tableOf = <Value>(entries: Record<string, Value>): ReadonlyMap<string, Value> => new Map(Object.entries(entries));

export const OPERATORS = tableOf<Operation>({
  '+': binary((a, b) => a + b, 'same'),
  '-': binary((a, b) => a - b, 'same'),
  '*': binary((a, b) => a * b, 'product'),
  '/': binary((a, b) => a / b, 'quotient'),
  '%': binary(modulo, 'same'),
  '**': binary((a, b) => a ** b, 'power'),
  negative: unary((a) => -a, 'same'),
  '&': bitwise((a, b) => a & b),
  '|': bitwise((a, b) => a | b),
  '~': unary((a) => 2 ** 32 - 1 - wordOf(a)),
  '<<': binary((a, b) => shifted(a, b, 1), 'none'),
  '>>': binary((a, b) => shifted(a, b, -1), 'none'),
  '==': comparison((a, b) => a === b),
  '!=': comparison((a, b) => a !== b),
  '<': comparison((a, b) => a < b),
  '<=': comparison((a, b) => a <= b),
  '>': comparison((a, b) => a > b),
  '>=': comparison((a, b) => a >= b),
  and: condition(binary((a, b) => (a === 0 || b === 0 ? 0 : Math.abs(Math.sign(a * b))), 'none')),
  or: condition(binary((a, b) => (a || b ? 1 : a + b), 'none')),
  not: condition(unary((a) => 1 - Math.abs(Math.sign(a)))),
});

export const FUNCTIONS = tableOf<Operation>({
  abs: unary(Math.abs, 'same'),
  sign: unary(Math.sign),
  floor: unary(Math.floor, 'same'),
  ceil: unary(Math.ceil, 'same'),
  round: unary(round, 'same'),
  sqrt: unary(Math.sqrt, 'root'),
  exp: unary(Math.exp),
  log: unary(Math.log),
  log2: unary(Math.log2),
  log10: unary(Math.log10),
  sin: unary(Math.sin, 'angle'),
  cos: unary(Math.cos, 'angle'),
  tan: unary(Math.tan, 'angle'),
  asin: unary(Math.asin),
  acos: unary(Math.acos),
  atan: unary(Math.atan),
  atan2: binary(Math.atan2, 'compared'),
  sinh: unary(Math.sinh),
  cosh: unary(Math.cosh),
  tanh: unary(Math.tanh),
  hypot: { takes: 'several', units: 'same', apply: (a, b) => Math.hypot(a, b) },
  min: { takes: 'several', units: 'same', apply: (a, b) => Math.min(a, b) },
  max: { takes: 'several', units: 'same', apply: (a, b) => Math.max(a, b) },
  clip: { takes: 3, units: 'same', apply: (value, low, high) => Math.min(Math.max(value, low), high) },
  where: { takes: 3, units: 'choice', apply: (test, a, b) => (Number.isNaN(test) ? NaN : test ? a : b) },
  bit: condition(binary((a, b) => shifted(a, b, -1) % 2, 'none')),
  isfinite: condition(unary((a) => Number(Number.isFinite(a)))),
});

/** NumPy's other names for the functions. */
export const ALIASES = tableOf({
  arcsin: 'asin',
  arccos: 'acos',
  arctan: 'atan',
  arctan2: 'atan2',
  minimum: 'min',
  maximum: 'max',
  ln: 'log',
});

export const CONSTANTS = tableOf({ pi: Math.PI, e: Math.E, inf: Infinity, nan: NaN });
