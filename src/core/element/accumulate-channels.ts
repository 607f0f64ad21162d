// The adapter for accumulators that have one result for each channel.
import { located, StrainflowError, within } from '../errors.js';
import type { Stateful } from '../state/state.js';
import type { SeriesBuffer } from '../stream/buffer.js';
import type { TimedRecord } from '../stream/frame.js';
import type { Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import { accumulate } from './accumulate.js';
import { ChannelMap, type ChannelMapOptions, type OpenChannel } from './channel-map.js';
import type { Context } from './context.js';
import { separable } from './define.js';
import type { Kind, Merging, Processor } from './element.js';
import { leadInOf, longestLeadIn } from './lead-in.js';

/** Channels whose findings go in the closing summary. */
const SUMMARISED = 10;

/** Gathers one channel into a result. */
export interface ChannelAccumulator<Value> extends Stateful {
  /** Takes the channel's next buffers, and those of the reference if there is one. */
  add(buffers: readonly SeriesBuffer[], reference?: readonly SeriesBuffer[]): void;
  /** So many `outputStride`s have begun since the last data. An average that forgets does so here. */
  age?(strides: number): void;
  /** The result so far; undefined if all is forgotten. It throws a `StrainflowError` if the data cannot give one. */
  result(span: Segment, final: boolean, context: Context): Value | undefined;
}

export interface ChannelResult<Value> {
  readonly channel: string;
  readonly value: Value;
}

export const ONLY_GAPS = 'The channel has no data, only gaps.';

/** Law 8: a channel that `make` refuses is skipped, and the run fails only if that leaves none. */
export function channelResults<Part, Value>(
  parts: Iterable<readonly [string, Part]>,
  final: boolean,
  context: Context,
  make: (part: Part, name: string) => Value | undefined,
): ChannelResult<Value>[] {
  const refusals: Error[] = [];
  const all = [...parts];
  const results = all.flatMap(([channel, part]) => {
    try {
      const value = make(part, channel);
      return value === undefined ? [] : [{ channel, value }];
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
      refusals.push(channel ? located(`channel ${channel}`, error) : error);
      if (final) context.skip(channel, `unanalysed: ${error.message}`);
      return [];
    }
  });
  if (final && refusals.length === all.length) {
    context.lacksData(refusals.at(0)?.message ?? "There is no channel to work on. A list in 'from' joins streams.");
  }
  return results;
}

/** The results by order of name. The first few tell the closing summary what they found. */
export function summarised<Value extends { summary?(): string[] }>(
  results: readonly ChannelResult<Value>[],
  context: Context,
): ChannelResult<Value>[] {
  const sorted = results.toSorted((a, b) => (a.channel < b.channel ? -1 : 1));
  const more = sorted.length > SUMMARISED ? [`And ${sorted.length - SUMMARISED} more channels.`] : [];
  context.found([...sorted.slice(0, SUMMARISED).flatMap(({ value }) => value.summary?.() ?? []), ...more]);
  return sorted;
}

export interface AccumulateChannelsOptions<Value> extends ChannelMapOptions {
  readonly outputStride?: Ratio;
  /** Set if it forgets, and so does not rest on all the times that it has seen. @internal */
  readonly averagingTime?: Ratio;
  /** Has the last word on each set of results, as `summarised` does. */
  readonly report?: (results: ChannelResult<Value>[], context: Context) => ChannelResult<Value>[];
  /** With a lead-in for each channel, this lets the run be cut in time. */
  readonly joinSpans?: Merging['joinSpans'];
}

/**
 * Makes a transform of an accumulator for one channel. Without a reference no channel depends on another, so it is
 * separable, and the results of shards merge by standing side by side.
 */
export function accumulateChannels<Value>(
  kind: Kind,
  options: AccumulateChannelsOptions<Value>,
  open: OpenChannel<ChannelAccumulator<Value>>,
): Processor {
  const { reference, joinSpans, report = (results) => results } = options;
  const channels = new ChannelMap(open, options);
  const processor = accumulate(kind, options, {
    state: channels.state,
    restsOn: options.averagingTime ? undefined : (channel): string[] => [channel].concat(reference ?? []),
    add(frame, context): void {
      const others = reference === undefined ? undefined : frame.channels.get(reference);
      for (const [name, buffers] of channels.admit(frame, context).channels) {
        within(`channel ${name}`, () => channels.get(name).add(buffers, others));
      }
    },
    age(strides): void {
      for (const [, part] of channels) part.age?.(strides);
    },
    results: (span, final, context) =>
      report(
        channelResults(channels, final, context, (part) => part.result(span, final, context)),
        context,
      ),
  });
  if (reference !== undefined) return processor;
  const conclude = (records: TimedRecord[], context: Context): TimedRecord[] =>
    report(records as (TimedRecord & ChannelResult<Value>)[], context) as (TimedRecord & ChannelResult<Value>)[];
  return separable({
    ...processor,
    merging: { joinSpans, conclude },
    leadIn: () =>
      joinSpans && !options.outputStride
        ? longestLeadIn(Array.from(channels, ([, part]) => leadInOf(part)))
        : undefined,
  });
}
