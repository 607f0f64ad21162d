import type { z } from 'zod';
import { foldName, suggest, UsageError } from '../errors.js';

export interface OptionIssue {
  /** The option as it was spelled, then any list indices and keys inside it. Empty for the element as a whole. */
  readonly path: readonly PropertyKey[];
  readonly message: string;
}

/** Everything that is wrong with one element's options. */
export class OptionError extends UsageError {
  constructor(
    type: string,
    readonly issues: readonly OptionIssue[],
  ) {
    super(issues.map(({ message }) => `${type}: ${message}`).join('\n'));
  }
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodObject, given: Record<string, unknown>): string {
  if (issue.path.length === 0) return issue.message;
  const [key] = issue.path as string[];
  if (issue.path.length === 1 && given[key] === undefined && /^Invalid input|^It must be an? /.test(issue.message)) {
    return `The option '${key}' is missing. ${(schema.shape[key] as z.ZodType).description ?? ''}`.trim();
  }
  return `Bad value for '${issue.path.join('.')}'. ${issue.message.replace(/^Invalid input: e/, 'E').replace(/\.?$/, '.')}`;
}

const givenKeys = new WeakMap<object, readonly string[]>();

/** Whether the user gave this one of the parsed options, as opposed to its having its default. */
export function isGiven(options: object, key: string): boolean {
  return givenKeys.get(options)?.includes(key) ?? true;
}

/** Parsed options with other values for some of them. Which ones the user gave is remembered. */
export function withValues<Options extends object>(options: Options, defaults: object): Options {
  const changed = { ...options, ...defaults };
  givenKeys.set(changed, givenKeys.get(options) ?? Object.keys(options));
  return changed;
}

/** Checks options against their schema. Keys match ignoring case, `_` and `-`; an empty value is an absent one. */
export function parseOptions<Schema extends z.ZodObject>(type: string, schema: Schema, raw: object): z.output<Schema> {
  const keys = Object.keys(schema.shape);
  const issues: OptionIssue[] = [];
  const given: Record<string, unknown> = {};
  const spellings = new Map<PropertyKey, string>();
  for (const [spelling, value] of Object.entries(raw)) {
    const key = keys.find((known) => foldName(known) === foldName(spelling));
    if (key === undefined) {
      issues.push({ path: [spelling], message: `Unknown option '${spelling}'. ${suggest(spelling, keys)}` });
    } else if (spellings.has(key)) {
      issues.push({ path: [spelling], message: `'${spelling}' repeats '${spellings.get(key)}'. Keep one of them.` });
    } else {
      spellings.set(key, spelling);
      if (value !== null && value !== undefined) given[key] = value;
    }
  }
  // Options are parsed too seldom to repay compiling a parser for them.
  const result = schema.safeParse(given, { jitless: true });
  for (const issue of result.error?.issues ?? []) {
    const path = issue.path.map((step, depth) => (depth === 0 ? (spellings.get(step) ?? step) : step));
    issues.push({ path, message: explain(issue, schema, given) });
  }
  if (!result.success || issues.length > 0) throw new OptionError(type, issues);
  givenKeys.set(result.data, Object.keys(given));
  return result.data;
}
