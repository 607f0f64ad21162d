import { located, StrainflowError } from '../errors.js';
import type { Sampling, SeriesBuffer } from '../stream/buffer.js';
import type { Frame } from '../stream/frame.js';
import type { Context } from './context.js';

/** The status of a channel that is all zeros, or constant. */
export const FLAT = 'flat channel';

/** The sorts of sample, other than real numbers, that an element takes. */
export type Takes = readonly ('complex' | 'spectrogram')[];

/** Refuses samples that are not real numbers, unless they are of a sort that the element `takes`. */
export function checkSampling({ complex, frequencies }: Sampling, takes: Takes = []): void {
  const sort = frequencies ? 'spectrogram' : complex ? 'complex' : undefined;
  if (sort && !takes.includes(sort)) {
    throw new StrainflowError(
      `It is ${sort === 'complex' ? sort : 'a spectrogram'}, but a real time series is needed.`,
    );
  }
}

/**
 * Opens a lane for each channel that is new, and gives the frame with only the channels that have one. Law 8: a channel
 * that `open` refuses is skipped, and its lane is undefined; the run fails only if that leaves none.
 */
export function admitChannels<Lane>(
  frame: Frame,
  lanes: Map<string, Lane | undefined>,
  context: Context,
  open: (first: SeriesBuffer, name: string) => Lane,
  takes?: Takes,
): Frame {
  let refusal: Error | undefined;
  let isWhole = true;
  for (const [name, [first]] of frame.channels) {
    if (lanes.get(name) !== undefined) continue;
    try {
      if (!lanes.has(name)) {
        checkSampling(first, takes);
        lanes.set(name, open(first, name));
        continue;
      }
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
      refusal ??= located(`channel ${name}`, error);
      lanes.set(name, undefined);
      context.skip(name, error.message);
    }
    isWhole = false;
  }
  // A shard sees only some of the channels, and the others may be fine.
  if (refusal && !context.run.shard && [...lanes.values()].every((lane) => lane === undefined)) throw refusal;
  return isWhole
    ? frame
    : { ...frame, channels: new Map([...frame.channels].filter(([name]) => lanes.get(name) !== undefined)) };
}
