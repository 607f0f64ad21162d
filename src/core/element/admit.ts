import { StrainflowError, suggest } from '../errors.js';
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
      `The channel is ${sort === 'complex' ? sort : 'a spectrogram'}, but a real time series is needed.`,
    );
  }
}

/** A channel that an option names. Undefined while a live feed may yet bring it, or the frame has no channels. */
export function namedChannel({ channels }: Frame, name: string, context: Context): readonly SeriesBuffer[] | undefined {
  const buffers = channels.get(name);
  if (buffers || channels.size === 0) return buffers;
  const message = `There is no channel '${name}'. ${suggest(name, channels.keys())}`;
  if (!context.run.live) throw new StrainflowError(message);
  context.warn(message);
  return undefined;
}
