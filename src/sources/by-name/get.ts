import { isGlob, NOT_IN_DATA } from '../../core/element/channels.js';
import { Context } from '../../core/element/context.js';
import type { GivenOptions } from '../../core/element/element.js';
import { StrainflowError } from '../../core/errors.js';
import { Pipeline } from '../../core/run/pipeline.js';
import type { TimeLike } from '../../core/time/gps.js';
import { TimeSeriesDict } from '../../series/dict.js';
import { Gatherer } from '../../series/gather.js';
import type { TimeSeries } from '../../series/time-series.js';
import { ownSink } from '../../core/run/own-sink.js';
import type { z } from 'zod';
import { byName } from './by-name.js';
import type { byNameOptions } from './options.js';
import { withoutEventName } from './times.js';

/** The options of the `byName` source, but for its channels and times. */
export interface GetOptions extends Omit<
  GivenOptions<z.ZodObject<typeof byNameOptions>>,
  'channels' | 'start' | 'end'
> {
  /** Keeps only the times at which this condition is true, such as `{H1:GRD-ISC_LOCK_STATE_N} == 600`. */
  readonly when?: string;
  /** Is told where the data came from. */
  readonly info?: (message: string) => void;
  /** Is told of whatever is assumed or passed over. Default: Node's `process.emitWarning`. */
  readonly warn?: (message: string) => void;
}

/**
 * Gets channels into memory by name and time: from the site's frames, or else NDS, or else GWOSC. A time may be an
 * event's name, such as `GW150914` or `GW150914-16`. One name gives a `TimeSeries`. A list of names and globs gives a
 * `TimeSeriesDict`.
 */
export function get(channel: string, start: TimeLike, end: TimeLike, options?: GetOptions): Promise<TimeSeries>;
export function get(
  channels: readonly string[],
  start: TimeLike,
  end: TimeLike,
  options?: GetOptions,
): Promise<TimeSeriesDict>;
export async function get(
  channels: string | readonly string[],
  from: TimeLike,
  to: TimeLike,
  { info, warn = (message): void => process.emitWarning(message), ...options }: GetOptions = {},
): Promise<TimeSeries | TimeSeriesDict> {
  if (typeof channels === 'string' && isGlob(channels))
    throw new StrainflowError(`A glob may match many channels. Put it in a list: ['${channels}'].`);
  const context = new Context('get');
  const start = await withoutEventName(from, context);
  const end = await withoutEventName(to, context);
  const gatherer = new Gatherer();
  const pipeline = new Pipeline();
  pipeline.from(byName({ ...options, channels, start, end })).to(ownSink('get', (frame) => gatherer.add(frame)));
  const { findings, skipped, warnings } = await pipeline.run();
  for (const [name, { text }] of skipped) {
    if (text === NOT_IN_DATA) throw new StrainflowError(`No channel matches '${name}'. List them with findChannels.`);
    warn(`${name} is left out: ${text}.`);
  }
  for (const { text } of warnings.values()) warn(text);
  for (const line of [...findings.values()].flat()) info?.(line);
  const all = new TimeSeriesDict([...gatherer.series().values()] as TimeSeries[]);
  return typeof channels === 'string' ? (all.get(channels) as TimeSeries) : all;
}
