// Options whose value is in memory or, in a pipeline, in a file.
import type { z } from 'zod';
import { converted } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { read } from '../../io/read.js';

/** An option that takes a path, or a value that passes `is`. `what` names such values in errors. */
export function givenOption<Value>(
  is: (value: unknown) => value is Value,
  what: string,
  description: string,
): z.ZodType<Value | string, Value | string> {
  return converted({ type: 'string', inputPath: true, description }, (value: Value | string) => {
    if (typeof value === 'string' || is(value)) return value;
    throw new StrainflowError(`It must be the path of a file, or ${what}.`);
  });
}

/** For `load`: reads the file, if it is one. */
export async function loadGiven<Value>(
  type: abstract new (...parts: never[]) => Value,
  given: Value | string,
): Promise<Value> {
  return typeof given === 'string' ? await read(given, { as: type }) : given;
}

/** For `create`: the value, which only `load` can have read from a file. `reader` is the function that would. */
export function givenValue<Value>(given: Value | string, reader = 'read'): Value {
  if (typeof given !== 'string') return given;
  throw new StrainflowError(`Only a pipeline reads files. Here, pass what it holds: await ${reader}('${given}').`);
}
