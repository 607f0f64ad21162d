import { distance } from 'fastest-levenshtein';
import { StrainflowError } from '../dsp/errors.js';

export { StrainflowError };

/** A bad option, spec or command line, found before any data is read. The CLI exits with 2. */
export class UsageError extends StrainflowError {
  /** `UsageError`. */
  override name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Says where `error` happened. A bug keeps its stack as the cause. */
export function located(where: string, error: unknown): Error {
  if (error instanceof RangeError && error.message === 'Array buffer allocation failed') {
    const remedy = 'Take fewer channels or shorter lengths, or give the run more memory.';
    return new StrainflowError(`${where}: Memory has run out. ${remedy}`, { cause: error });
  }
  const kind = error instanceof UsageError ? UsageError : error instanceof StrainflowError ? StrainflowError : Error;
  return new kind(`${where}: ${messageOf(error)}`, { cause: error });
}

/** Runs `work`, and says where any error of it happened. */
export function within<Value>(where: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw located(where, error);
  }
}

/** The spelling under which names are compared: case, width, `_` and `-` do not count. */
export function foldName(name: string): string {
  return name.normalize('NFKC').toLowerCase().replace(/[_-]/g, '');
}

/** Up to `limit` names, with a count of the rest. */
export function listNames(names: Iterable<string>, limit = 8): string {
  const all = [...names];
  const rest = all.length > limit ? ` and ${all.length - limit} more` : '';
  return all.length === 0 ? 'none' : all.slice(0, limit).join(', ') + rest;
}

/** A sentence that offers the nearest candidate or, when none is near, lists them. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const all = [...candidates];
  const typed = foldName(word).slice(0, 200);
  let best: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of all) {
    const known = foldName(candidate);
    const contained = Math.min(typed.length, known.length) > 2 && (known.includes(typed) || typed.includes(known));
    const apart = Math.min(distance(typed, known), contained ? 1.5 : Infinity);
    if (apart < least) {
      best = candidate;
      least = apart;
    }
  }
  return best === undefined ? `There are: ${listNames(all, 24)}.` : `Did you mean '${best}'?`;
}
