// Whitening for the elements that look for transients.
import { z } from 'zod';
import { separable } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import { usualWhitening, whiten } from '../filters/whiten.js';

export const whitens = z
  .boolean()
  .optional()
  .describe('Searches a whitened copy. Default: unless the data comes from `whiten`.');

export function whiteningLatency(isWanted: boolean | undefined): number {
  const { declaration, options } = whiten();
  return isWanted === false ? 0 : (declaration.latency?.(options) ?? 0);
}

/** The usual `whiten`, or nothing. Left open, each channel is whitened unless it is already. */
export function whitening(isWanted: boolean | undefined): Processor {
  const choice = { isWanted };
  const whitener = perChannel((stretch) =>
    (choice.isWanted ?? stretch.quantity !== 'whitened') ? usualWhitening(stretch) : { push: (samples) => [samples] },
  );
  return separable({
    state: stateOf({ choice: { state: choice }, whitener }),
    push: (frame, context) => (choice.isWanted === false ? [frame] : whitener.push(frame, context)),
    finish: (context) => whitener.finish(context),
  });
}
