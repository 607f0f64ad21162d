import { channelMatcher } from '../../core/element/channels.js';
import { stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { textList } from '../../core/element/options.js';
import { excludeFromFrame } from '../../core/stream/frame.js';

export const exclude = textList('Names or globs of channels to leave out.').optional();

/** Drops the channels that match, and their records. `kept` stays even if it matches. */
export function without(patterns: readonly string[] = [], kept?: string): Processor {
  if (patterns.length === 0) return stateless((frame) => frame);
  const matches = channelMatcher(patterns);
  return stateless((frame) => excludeFromFrame(frame, (name) => name !== kept && matches(name)));
}
