// Reads an expression into a tree, with Python's order of operations. Nothing in it is ever run as code.
import { suggest, UsageError } from '../errors.js';
import { CONSTANTS, FUNCTIONS } from './operations.js';
import { faultAt, type Operands, type Token, tokensOf } from './tokens.js';
import {
  chainNode,
  checkIsCondition,
  type Expression,
  functionNode,
  operandsOf,
  operatorNode,
  type Tree,
} from './tree.js';

const MAX_DEPTH = 64;

// The operators that take their parts from the left, the loosest first. `not` and the comparisons lie between the lists.
const LOGIC = [['or'], ['and']];
const ARITHMETIC = [['|'], ['&'], ['<<', '>>'], ['+', '-'], ['*', '/', '%']];
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];

const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']' };

class Parser {
  private readonly tokens: Token[];
  private next = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly operands: Operands,
  ) {
    this.tokens = tokensOf(text, operands);
  }

  whole(): Tree {
    const tree = this.logic();
    if (this.tokens[this.next].kind !== 'end') throw this.unexpected();
    return tree;
  }

  /** The next token, if it is one of these signs. */
  private take(...signs: string[]): Token | undefined {
    const token = this.tokens[this.next];
    return token.kind === 'sign' && signs.includes(token.text) ? this.tokens[this.next++] : undefined;
  }

  private nested(read: () => Tree): Tree {
    if (++this.depth > MAX_DEPTH)
      throw faultAt(this.text, this.tokens[this.next].at, `It nests over ${MAX_DEPTH} deep, which is the limit.`);
    const tree = read();
    this.depth--;
    return tree;
  }

  private fromLeft([signs, ...tighter]: readonly string[][], readPart: () => Tree): Tree {
    if (!signs) return readPart();
    let tree = this.fromLeft(tighter, readPart);
    for (let sign; (sign = this.take(...signs));)
      tree = operatorNode(this.text, sign, [tree, this.fromLeft(tighter, readPart)]);
    return tree;
  }

  private logic(): Tree {
    return this.nested(() => this.fromLeft(LOGIC, () => this.negation()));
  }

  private negation(): Tree {
    const sign = this.take('not');
    return sign ? operatorNode(this.text, sign, [this.nested(() => this.negation())]) : this.comparison();
  }

  private comparison(): Tree {
    const readPart = (): Tree => this.fromLeft(ARITHMETIC, () => this.signed());
    const parts = [readPart()];
    const not = this.tokens[this.next + 1]?.text === 'in' ? this.take('not') : undefined;
    const member = this.take('in');
    if (member) {
      const opening = this.take('(', '[');
      if (!opening) throw faultAt(this.text, member.at, 'List the values in brackets, as in X in (500, 600).');
      const tree: Tree = { kind: 'in', at: member.at, parts: [...parts, ...this.list(opening)] };
      return not ? operatorNode(this.text, not, [tree]) : tree;
    }
    const signs: Token[] = [];
    for (let sign; (sign = this.take(...COMPARISONS)); parts.push(readPart())) signs.push(sign);
    return signs.length > 0 ? chainNode(this.text, signs, parts) : parts[0];
  }

  private signed(): Tree {
    const readPart = (): Tree => this.nested(() => this.signed());
    const sign = this.take('-', '+', '~');
    if (sign?.text === '+') return readPart();
    if (sign) return operatorNode(this.text, sign.text === '-' ? { ...sign, text: 'negative' } : sign, [readPart()]);
    const base = this.value();
    const power = this.take('**');
    return power ? operatorNode(this.text, power, [base, readPart()]) : base;
  }

  private value(): Tree {
    const token = this.tokens[this.next++];
    const { kind, text, at } = token;
    if (kind === 'number') return { kind, at, value: Number(text) };
    if (kind === 'text') return { kind, at, value: text };
    if (kind === 'word') return this.named({ ...token, text: text.replace(/^\w+\./, '') });
    if (kind === 'braced' && text.trim() !== '') return { kind: 'operand', at, name: text.trim(), isBare: false };
    if (text !== '(') throw faultAt(this.text, at, 'A value is missing here. Add a number, a name or a bracket.');
    const tree = this.logic();
    this.close(token);
    return { ...tree, isBracketed: true };
  }

  private named(token: Token): Tree {
    const { text: name, at } = token;
    const opening = this.take('(');
    if (opening) return functionNode(this.text, token, this.list(opening));
    if (this.operands === 'columns') return { kind: 'operand', at, name, isBare: true };
    const value = CONSTANTS.get(name);
    if (value !== undefined) return { kind: 'number', at, value };
    if (FUNCTIONS.has(name)) throw faultAt(this.text, at, `A function takes its values in brackets: ${name}(…).`);
    const hint = suggest(name, CONSTANTS.keys()).replace('There are', 'The constants are');
    throw faultAt(this.text, at, `A channel stands in braces: {${name}}.${name.length <= 3 ? ` ${hint}` : ''}`);
  }

  private list(opening: Token): Tree[] {
    const parts = [this.logic()];
    while (this.take(',')) parts.push(this.logic());
    this.close(opening);
    return parts;
  }

  private close({ text, at }: Token): void {
    if (this.take(CLOSING[text])) return;
    if (this.tokens[this.next].kind !== 'end') throw this.unexpected();
    throw faultAt(this.text, at, `The ${text} is not closed. Add a ${CLOSING[text]}.`);
  }

  /** Explains a token that stands where an operator should. */
  private unexpected(): UsageError {
    const { kind, text, at } = this.tokens[this.next];
    const followsNumber = this.tokens[this.next - 1].kind === 'number';
    let advice = "An operator is missing before this, such as * or 'and'.";
    if (kind === 'word' && text === 'if') advice = 'Write a choice as where(CONDITION, A, B).';
    else if (kind === 'word' && followsNumber) advice = 'Write a number without its unit, and a product with *.';
    else if (kind === 'sign' && text === ',') advice = "Write decimals with a point, and join conditions with 'and'.";
    else if (kind === 'sign' && /[)\]]/.test(text)) advice = 'No such bracket is open. Take it out.';
    return faultAt(this.text, at, advice);
  }
}

/** Throws a `UsageError` that points at the first fault. */
export function parseExpression(text: string, operands: Operands): Expression {
  const tree = new Parser(text, operands).whole();
  if (tree.kind === 'text') throw faultAt(text, tree.at, 'This is only a text. Take the quotes away.');
  if (operandsOf(tree).size > 0) return { text, tree };
  const example = operands === 'channels' ? 'channel. Name one in braces, as in {H1:A}' : 'column. Name one, as in snr';
  throw new UsageError(`The expression names no ${example} > 8.`);
}

/** An expression that is true or false. */
export function parseCondition(text: string, operands: Operands): Expression {
  const expression = parseExpression(text, operands);
  checkIsCondition(text, expression.tree);
  return expression;
}
