import { channelMatcher } from '../../core/element/channels.js';
import { stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { textList } from '../../core/element/options.js';
import { excludeFromFrame, type Frame } from '../../core/stream/frame.js';

export const exclude = textList('Names or globs of channels to leave out.').optional();

/** Makes a function that drops the channels that match, and their records. `kept` stays even if it matches. */
export function excluding(patterns: readonly string[] = [], kept?: string): (frame: Frame) => Frame {
  if (patterns.length === 0) return (frame) => frame;
  const matches = channelMatcher(patterns);
  return (frame) => excludeFromFrame(frame, (name) => name !== kept && matches(name));
}

/** The same as a processor. */
export function without(patterns?: readonly string[], kept?: string): Processor {
  return stateless(excluding(patterns, kept));
}
