// The options that hold an expression. They are checked at once, and stay text, so that specs and checkpoints keep them.
import type { z } from 'zod';
import { converted } from '../element/options.js';
import { UsageError } from '../errors.js';
import { parseCondition } from './parse.js';
import type { Operands } from './tokens.js';

export const IN_QUOTES = "Put the expression in quotes, as in '{H1:A} > 1': YAML takes a brace outside them for a map.";

/** The text of an expression, from a value that YAML may have read as something else. */
export function expressionText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) throw new UsageError("It must be one text. Join several conditions with 'and'.");
  throw new UsageError(typeof value === 'object' ? IN_QUOTES : 'It must be an expression, as text.');
}

export function conditionOption(description: string, operands: Operands = 'channels'): z.ZodType<string, string> {
  return converted(
    { description, type: 'string' },
    (value: string) => parseCondition(expressionText(value), operands).text,
  );
}

/** The option of every source of series. */
export const whenOption = conditionOption(
  'Keeps only the times at which this is true, such as `{H1:GRD-ISC_LOCK_STATE_N} == 600`.',
).optional();
