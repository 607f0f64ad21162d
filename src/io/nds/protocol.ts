// What NDS1 and NDS2 have in common, and what a reader asks of either.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment, SegmentList } from '../../core/time/segments.js';
import type { Samples } from '../../dsp/arrays.js';
import type { ChannelType } from '../../series/channels/channel.js';
import type { SampleType } from './sample-types.js';

/** One entry of a server's list of channels. */
export interface Listed {
  /** With its trend's suffix, without its kind. */
  readonly name: string;
  readonly kind: ChannelType;
  readonly rate: Ratio;
  /** Undefined for one that cannot be read, such as `byte_1`. */
  readonly type: SampleType | undefined;
  /** Where the list gives it. */
  readonly calibration?: Calibration;
}

/** A value in `unit` is a sample times `slope`, plus `offset`. */
export interface Calibration {
  readonly unit: string;
  readonly slope: number;
  readonly offset: number;
}

/** One channel's part of a block. */
export interface Part extends Calibration {
  readonly rate: Ratio;
  readonly complex: boolean;
  /** The samples, or why there are none. */
  readonly content: Samples | string;
}

/** A span of some channels. Those that it lacks have a gap, as have all between two blocks. */
export interface Block extends Segment {
  readonly parts: ReadonlyMap<Listed, Part>;
}

export interface ListRequest {
  /** Names, and globs with `*` and `?`. The list may hold more than they match. */
  readonly patterns: readonly string[];
  readonly kinds: readonly ChannelType[];
  /** Only the channels of these times are listed, if the server can tell. */
  readonly span?: Segment;
}

export interface StoredRequest extends Segment {
  /** Their samples must all last a minute, or all a second, or all less. */
  readonly channels: readonly Listed[];
  /** Whole seconds in a block. It and the span are multiples of `stepOf` the channels. */
  readonly stride: number;
  readonly allowsTape: boolean;
}

export interface Protocol {
  readonly title: string;
  list(request: ListRequest): AsyncIterable<Listed>;
  /** For each channel, the times within the span that the server has. Undefined if it cannot tell. */
  availability(channels: readonly Listed[], span: Segment): Promise<SegmentList[] | undefined>;
  /** In order of time. */
  stored(request: StoredRequest): AsyncIterable<Block>;
  /** From now on, in blocks of `stride` seconds if the server can. Under 1, it asks for sixteenths of a second. */
  live(channels: readonly Listed[], stride: number): AsyncIterable<Block>;
}

/** The seconds on whose multiples a request for the channel must start and end. */
export function stepOf({ kind }: Listed): number {
  return kind === 'm-trend' ? 60 : 1;
}

/** The least span of whole steps that holds `span`. */
export function widened({ start, end }: Segment, step: number): Segment {
  return { start: Ratio.of(start.over(step).floor() * step), end: Ratio.of(end.over(step).ceil() * step) };
}

/** Servers write a rate as a float32, which for a minute trend is only near 1/60. Undefined for one that is no rate. */
export function exactRate(rate: number): Ratio | undefined {
  if (!(rate >= 1e-6 && rate <= 1e9)) return undefined;
  return rate < 1 ? Ratio.of(1, Math.round(1 / rate)) : Ratio.of(Math.round(rate));
}
