// Whitening for the elements that look for transients.
import { z } from 'zod';
import { createProcessor } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { stateOf } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import { whiten } from '../filters/whiten.js';

export const whitens = z
  .boolean()
  .optional()
  .describe('Searches a whitened copy. Default: unless the data comes from `whiten`.');

export function whiteningLatency(isWanted: boolean | undefined): number {
  const { declaration, options } = whiten();
  return isWanted === false ? 0 : (declaration.latency?.(options) ?? 0);
}

/** The usual `whiten`, or nothing. Left open, the first channels settle it. */
export function whitening(isWanted: boolean | undefined): Processor {
  const whitener = createProcessor(whiten());
  const choice = { isWanted };
  return {
    state: stateOf({ choice: { state: choice }, whitener }),
    push(frame, context): Frame[] {
      if (frame.channels.size > 0)
        choice.isWanted ??= [...frame.channels.values()].some(([{ quantity }]) => quantity !== 'whitened');
      return choice.isWanted ? whitener.push(frame, context) : [frame];
    },
    finish: (context) => (choice.isWanted ? whitener.finish(context) : []),
  };
}
