// Warnings for options that were given, but that the other options or the input leave without effect.
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';

/** `where` ends the sentence, as in `without pace`. */
export function noEffect(option: string, where: string): string {
  return `The option ${option} has no effect ${where}.`;
}

/**
 * A warning for each option that is not at its default, although `idle` says where it has no effect. Options for which
 * `idle` has no text are in use.
 */
export function unusedOptions<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
  given: { readonly [Key in keyof Shape]?: unknown },
  idle: { readonly [Key in keyof Shape]?: string | false },
): string[] {
  return Object.entries(idle).flatMap(([option, where]: [string, string | false | undefined]) =>
    where && !isDeepStrictEqual(given[option], shape[option].parse(undefined)) ? noEffect(option, where) : [],
  );
}

/** Several options that have no effect for one reason. */
export function eachUnused(options: readonly string[], where: string): Record<string, string> {
  return Object.fromEntries(options.map((option) => [option, where]));
}
