// Whitening for the elements that look for transients.
import { z } from 'zod';
import { inSeries, separable } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import type { Frame } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { edgesUpstream, USUAL_EDGES } from '../filters/spoilt-edges.js';
import { usualWhitening, whiten } from '../filters/whiten.js';

export const whiteningOptions = {
  whiten: z.boolean().optional().describe('Searches a whitened copy. Default: unless the data comes from `whiten`.'),
  edge: seconds(
    'Time that is not searched at each end of a stretch. Default: what whitening spoils, usually 2 s; 0 without it.',
    { allow: 'zero' },
  ).optional(),
};

interface Options {
  readonly whiten?: boolean;
  readonly edge?: Ratio;
}

/** Samples at the start and at the end of a stretch that are not searched. */
export interface Unsearched {
  readonly lead: number;
  readonly tail: number;
}

/** A sample is known to be clear of the end of its stretch only once an edge has followed it. */
export function whiteningLatency({ whiten: isWanted, edge = USUAL_EDGES.tail }: Options): number {
  const { declaration, options } = whiten();
  return edge.toNumber() + (isWanted === false ? 0 : (declaration.latency?.(options) ?? 0));
}

/** Runs `search` after the usual `whiten`, or without it. Left open, each channel is whitened unless it is already. */
export function whitenedSearch(
  given: Options,
  search: (stretch: Stretch, unsearched: Unsearched) => StretchProcessor,
): Processor {
  const choice = { isWanted: given.whiten };
  const cameWhitened = new Set<string>();
  let upstream = USUAL_EDGES;
  const whitener = perChannel((stretch) =>
    (choice.isWanted ?? stretch.quantity !== 'whitened') ? usualWhitening(stretch) : { push: (samples) => [samples] },
  );
  const whitening = separable({
    state: stateOf({ choice: { state: choice }, whitener }),
    leadIn: () => whitener.leadIn?.(),
    push(frame, context): Frame[] {
      const before = cameWhitened.size;
      for (const [name, buffers] of frame.channels) if (buffers[0]?.quantity === 'whitened') cameWhitened.add(name);
      if (cameWhitened.size > before) upstream = edgesUpstream(context);
      return choice.isWanted === false ? [frame] : whitener.push(frame, context);
    },
    finish: (context) => whitener.finish(context),
  });
  const unsearched = ({ channel, rate }: Stretch): Unsearched => {
    const isWhite = cameWhitened.has(channel);
    const filters = [...(isWhite ? [upstream] : []), ...((choice.isWanted ?? !isWhite) ? [USUAL_EDGES] : [])];
    const samplesAt = (end: keyof Unsearched): number =>
      (given.edge ?? filters.reduce((sum, edges) => sum.plus(edges[end]), Ratio.ZERO)).times(rate).ceil();
    return { lead: samplesAt('lead'), tail: samplesAt('tail') };
  };
  return inSeries({ whitening, search: perChannel((stretch) => search(stretch, unsearched(stretch))) });
}
