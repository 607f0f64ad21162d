// The options that an element ran with are saved beside its state, so that a changed default cannot meet old state.
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import type { Context } from '../element/context.js';
import type { Element } from '../element/element.js';
import { metaOf } from '../element/options.js';
import { isGiven, withValues } from '../element/parse-options.js';
import { UsageError } from '../errors.js';
import { Ratio } from '../time/ratio.js';

type Configured = Pick<Element, 'role' | 'declaration' | 'options'>;
type Values = Record<string, unknown>;

function isSimple(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function';
  if (Array.isArray(value)) return value.length <= 1024 && value.every(isSimple);
  return (
    value instanceof Ratio ||
    (Object.getPrototypeOf(value) === Object.prototype && Object.values(value).every(isSimple))
  );
}

/** A chain's stages are elements with options of their own. */
export function isStages(value: unknown): value is Configured[] {
  return Array.isArray(value) && value.length > 0 && value.every((one: Partial<Configured> | null) => one?.declaration);
}

/** Files may move, and a time may be given as `now`, without harm to the state. */
function mayChange(schema: z.ZodType): boolean {
  const { inputPath, measure } = metaOf(schema);
  return inputPath === true || measure === 'time';
}

/** Of a source or sink only the defaults are kept, as what the user gives it may be an address with a password. */
export function optionsToSave({ role, declaration, options }: Configured): Values {
  const recorded: Values = {};
  for (const [key, schema] of Object.entries<z.ZodType>(declaration.options.shape)) {
    const value = options[key];
    const isKept = !mayChange(schema) && (role === 'transform' || !isGiven(options, key));
    if (isStages(value)) recorded[key] = value.map(optionsToSave);
    else if (isKept && isSimple(value)) recorded[key] = value;
  }
  return recorded;
}

/** The element with the defaults that its state was made under. A transform that the user has changed is refused. */
export function withSavedOptions<Made extends Configured>(element: Made, recorded: Values, context: Context): Made {
  const current = optionsToSave(element);
  const changes: Values = {};
  for (const [key, value] of Object.entries(recorded)) {
    const now = element.options[key];
    if (isStages(now)) {
      changes[key] = now.map((stage, at) => withSavedOptions(stage, (value as Values[])[at] ?? {}, context));
    } else if (key in current && !isDeepStrictEqual(now, value)) {
      if (isGiven(element.options, key)) throw new UsageError(`The state was saved with another value of '${key}'.`);
      context.warn(
        `The run goes on with the '${key}' that its checkpoint was made with, though the default has changed.`,
      );
      changes[key] = value;
    }
  }
  // A sink finds its results by the identity of its options, so they are copied only if they must be.
  return Object.keys(changes).length === 0 ? element : { ...element, options: withValues(element.options, changes) };
}
