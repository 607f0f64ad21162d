// A parsed expression, and the rules for putting one together.
import { suggest } from '../errors.js';
import { ALIASES, FUNCTIONS, type Operation, OPERATORS } from './operations.js';
import { faultAt, type Token } from './tokens.js';

/** `at` is the index in the text at which an error of the node is shown. */
export type Tree = { readonly at: number; readonly isBracketed?: boolean } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'text'; readonly value: string }
  /** A channel or a column. One that `isBare` has no braces, and may be a constant instead. */
  | { readonly kind: 'operand'; readonly name: string; readonly isBare: boolean }
  | { readonly kind: 'call'; readonly name: string; readonly operation: Operation; readonly parts: readonly Tree[] }
  /** Each of the `signs` compares two neighbouring parts, and all must hold. */
  | { readonly kind: 'chain'; readonly signs: readonly string[]; readonly parts: readonly Tree[] }
  /** The first part equals one of the others. */
  | { readonly kind: 'in'; readonly parts: readonly Tree[] }
  /** The functions that take a text: a glob, or a unit. */
  | { readonly kind: 'match' | 'unit'; readonly parts: readonly [Tree]; readonly text: string }
);

export interface Expression {
  /** As it was typed. */
  readonly text: string;
  readonly tree: Tree;
}

const WITH_TEXT = { match: 'match(channel, "H1:SUS-*")', unit: 'unit({H1:A} * 3e-6, "m")' };
const AS_LOGIC: Readonly<Record<string, string>> = { '&': 'and', '|': 'or', '~': 'not' };
const DIRECTIONS = [['<', '<='], ['>', '>='], ['==']];

/** True if it gives only 1 and 0. */
export function isCondition(tree: Tree): boolean {
  return tree.kind === 'call' ? tree.operation.isCondition === true : ['chain', 'in', 'match'].includes(tree.kind);
}

/** The channels or columns that it names, each once and in order. */
export function operandsOf(tree: Tree, found = new Set<string>()): Set<string> {
  if (tree.kind === 'operand') found.add(tree.name);
  if ('parts' in tree) for (const part of tree.parts) operandsOf(part, found);
  return found;
}

/** A number is no condition, as a lock state of 101 would pass for true. Only a masked word counts as one. */
export function checkIsCondition(text: string, tree: Tree): void {
  if (isCondition(tree) || (tree.kind === 'call' && tree.name === '&')) return;
  if (tree.kind === 'text')
    throw faultAt(text, tree.at, 'This is a text, but a condition is needed. Take the quotes away.');
  const subject = tree.kind !== 'operand' ? '' : tree.isBare ? `${tree.name} ` : `{${tree.name}} `;
  const remedy =
    tree.kind === 'number'
      ? 'For several values, write X in (1, 2).'
      : `Compare it, as in ${subject}== 1 or ${subject}> 0.`;
  throw faultAt(text, tree.at, `This is a number, but a condition is needed. ${remedy}`);
}

export function operatorNode(
  text: string,
  { text: sign, at }: Pick<Token, 'text' | 'at'>,
  parts: readonly Tree[],
): Tree {
  // NumPy's users join conditions with the signs for bits.
  const isLogic = sign in AS_LOGIC && parts.some(isCondition);
  const name = isLogic ? AS_LOGIC[sign] : sign;
  const operation = OPERATORS.get(name) as Operation;
  if (operation.isCondition) for (const part of parts) checkIsCondition(text, part);
  return { kind: 'call', at, name, operation, parts };
}

export function chainNode(text: string, signs: readonly Token[], parts: readonly Tree[]): Tree {
  for (const part of parts.slice(1, -1)) {
    if (part.kind === 'call' && !part.isBracketed && /[&|]/.test(text[part.at]))
      throw faultAt(text, part.at, "Between comparisons, write 'and' or 'or'. A single & or | works on bits.");
  }
  const isOneWay = DIRECTIONS.some((some) => signs.every((sign) => some.includes(sign.text)));
  if (signs.length > 1 && !isOneWay)
    throw faultAt(
      text,
      signs[1].at,
      "Comparisons in a row must run one way, as in 10 < f < 20. Join others with 'and'.",
    );
  return { kind: 'chain', at: signs[0].at, signs: signs.map((sign) => sign.text), parts };
}

export function functionNode(text: string, { text: typed, at }: Token, parts: readonly Tree[]): Tree {
  const name = ALIASES.get(typed) ?? typed;
  if (name === 'match' || name === 'unit') {
    const [subject, last] = parts;
    if (parts.length === 2 && last.kind === 'text' && last.value.length <= 4096)
      return { kind: name, at, parts: [subject], text: last.value };
    throw faultAt(text, at, `${name} takes a value and a text in quotes, as in ${WITH_TEXT[name]}.`);
  }
  const operation = FUNCTIONS.get(name);
  if (!operation) {
    const names = [...FUNCTIONS.keys(), ...Object.keys(WITH_TEXT)];
    throw faultAt(text, at, `There is no function '${name}'. ${suggest(name, names)}`);
  }
  const { takes } = operation;
  if (takes === 'several' && parts.length < 2)
    throw faultAt(
      text,
      at,
      `${name} takes two or more values, and works sample by sample. Over time, use trend or rolling.`,
    );
  if (takes !== 'several' && parts.length !== takes)
    throw faultAt(text, at, `${name} takes ${takes === 1 ? 'one value' : `${takes} values`}, not ${parts.length}.`);
  if (name === 'where') checkIsCondition(text, parts[0]);
  const [, bit] = parts;
  if (name === 'bit' && bit.kind === 'number' && !(Number.isInteger(bit.value) && bit.value < 32))
    throw faultAt(text, bit.at, 'Bits are numbered from 0 to 31. For a mask, write X & MASK == MASK.');
  return { kind: 'call', at, name, operation, parts };
}
