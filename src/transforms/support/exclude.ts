import { channelMatcher } from '../../core/channels.js';
import { stateless } from '../../core/define.js';
import type { Processor } from '../../core/element.js';
import { textList } from '../../core/options.js';

export const exclude = textList('Names or globs of channels to leave out.').optional();

/** What the `exclude` option does. `kept` stays even if it matches. */
export function without(patterns: readonly string[] = [], kept?: string): Processor {
  const isExcluded = channelMatcher(patterns);
  return stateless((frame) => ({
    ...frame,
    channels: new Map([...frame.channels].filter(([name]) => name === kept || !isExcluded(name))),
  }));
}
