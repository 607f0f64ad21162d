// Warnings for options that were given, but that the other options or the input leave without effect.
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import type { Frame } from '../stream/frame.js';
import { inSeries, separable, stateless } from './define.js';
import type { Processor } from './element.js';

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

/** The same processor with the same state, which also gives these warnings at a frame that `applies`. */
export function withWarnings(
  warnings: readonly string[],
  processor: Processor,
  applies: (frame: Frame) => boolean = () => true,
): Processor {
  if (warnings.length === 0) return processor;
  const warning = stateless((frame, context) => {
    if (applies(frame)) for (const text of warnings) context.warn(text);
    return frame;
  });
  return inSeries({ warning: separable(warning), processor });
}
