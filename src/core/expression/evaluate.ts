// Works out an expression for many samples or rows at once.
import { channelMatcher } from '../element/channels.js';
import { messageOf, StrainflowError } from '../errors.js';
import { CONSTANTS, type Operation, OPERATORS } from './operations.js';
import { operate, type Quantity, type Warn } from './quantities.js';
import { faultAt } from './tokens.js';
import type { Expression, Tree } from './tree.js';

/** A channel's samples, or a table's column. */
export interface Operand {
  readonly values: Float64Array | readonly (number | string)[];
  readonly unit?: string;
}

/** Where the values of an expression's names come from. All have the same length. */
export interface Scope {
  readonly operands: ReadonlyMap<string, Operand>;
  readonly warn: Warn;
}

const operator = (name: string): Operation => OPERATORS.get(name) as Operation;
const constant = (value: number): Quantity => ({ values: Float64Array.of(value), unit: '', isConstant: true });

/** An empty cell is not known. */
const numberIn = (cell: number | string): number =>
  typeof cell === 'string' && cell.trim() === '' ? NaN : Number(cell);
const isText = (cell: number | string): boolean =>
  typeof cell === 'string' && Number.isNaN(numberIn(cell)) && !/^\s*(nan)?\s*$/i.test(cell);

class Evaluation {
  constructor(
    private readonly text: string,
    private readonly scope: Scope,
  ) {}

  numbers(tree: Tree): Quantity {
    switch (tree.kind) {
      case 'number':
        return constant(tree.value);
      case 'text':
        throw this.fault(
          tree,
          'A text can only be compared with a column, by == or !=. For a number, take the quotes away.',
        );
      case 'operand':
        return this.operand(tree);
      case 'unit':
        return { ...this.numbers(tree.parts[0]), unit: tree.text.trim(), isDoubtful: false };
      case 'match': {
        const matches = channelMatcher([tree.text]);
        return { values: Float64Array.from(this.texts(tree.parts[0]), (cell) => Number(matches(cell))), unit: '' };
      }
      case 'call':
        return this.operate(
          tree,
          tree.operation,
          tree.parts.map((part) => this.numbers(part)),
        );
      default:
        return this.compared(tree);
    }
  }

  private operand(tree: Extract<Tree, { kind: 'operand' }>): Quantity {
    const operand = this.scope.operands.get(tree.name);
    if (!operand) return constant(CONSTANTS.get(tree.name) as number);
    const { values, unit = '' } = operand;
    if (this.holdsText(tree))
      throw this.fault(tree, `The column '${tree.name}' holds text. Compare it with a text in quotes, by == or !=.`);
    const numbers = values instanceof Float64Array ? values : Float64Array.from(values, numberIn);
    return { values: numbers, unit, isDoubtful: unit === '' };
  }

  /** A part that stands in two comparisons is worked out once, or nesting would double the work at each level. */
  private compared(tree: Extract<Tree, { kind: 'chain' | 'in' }>): Quantity {
    const { parts } = tree;
    const known = new Map<Tree, Quantity>();
    const numbers = (part: Tree): Quantity =>
      known.get(part) ?? (known.set(part, this.numbers(part)).get(part) as Quantity);
    const results = parts.slice(1).map((right, at) => {
      const left = parts[tree.kind === 'in' ? 0 : at];
      const sign = tree.kind === 'in' ? '==' : tree.signs[at];
      const isOfTexts = ['==', '!='].includes(sign) && [left, right].some((part) => this.holdsText(part));
      return isOfTexts
        ? this.equalTexts(left, right, sign === '==')
        : this.operate(tree, operator(sign), [numbers(left), numbers(right)]);
    });
    return results.reduce((a, b) => this.operate(tree, operator(tree.kind === 'in' ? 'or' : 'and'), [a, b]));
  }

  private equalTexts(left: Tree, right: Tree, isWanted: boolean): Quantity {
    if (left.kind === 'text' && right.kind !== 'text') return this.equalTexts(right, left, isWanted);
    const others = right.kind === 'text' ? right.value : this.texts(right);
    const test = (cell: string, row: number): number =>
      Number((cell === (typeof others === 'string' ? others : others[row])) === isWanted);
    return { values: Float64Array.from(this.texts(left), test), unit: '' };
  }

  private cells(tree: Tree): readonly (number | string)[] | undefined {
    const values = tree.kind === 'operand' ? this.scope.operands.get(tree.name)?.values : undefined;
    return values instanceof Float64Array ? undefined : values;
  }

  private holdsText(tree: Tree): boolean {
    return tree.kind === 'text' || (this.cells(tree)?.some(isText) ?? false);
  }

  private texts(tree: Tree): string[] {
    const cells = this.cells(tree);
    if (cells && (cells.length === 0 || cells.some((cell) => typeof cell === 'string'))) return cells.map(String);
    throw this.fault(tree, 'This is no column of text. Compare numbers without quotes, and text with text in quotes.');
  }

  private operate(tree: Tree, operation: Operation, parts: readonly Quantity[]): Quantity {
    try {
      return operate(operation, parts, this.scope.warn);
    } catch (error) {
      throw error instanceof StrainflowError ? this.fault(tree, messageOf(error)) : error;
    }
  }

  /** It takes the data to show this fault, so it is none of usage. */
  private fault({ at }: Tree, advice: string): StrainflowError {
    return new StrainflowError(faultAt(this.text, at, advice).message);
  }
}

/** The scope must have every name of the expression that is no constant. A condition gives 1, 0, or NaN if not known. */
export function evaluate({ text, tree }: Expression, scope: Scope): Quantity {
  return new Evaluation(text, scope).numbers(tree);
}
