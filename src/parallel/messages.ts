// What the main thread asks of a partition, and what a partition answers. A shard stores its answers for `merge`.
import type { EventCounts, JournalEntry } from '../core/element/journal.js';
import type { KeptTime } from '../core/run/kept-time.js';
import { pack, unpack } from '../core/state/arrays-apart.js';
import { deserialized, revive, snapshot } from '../core/state/state.js';
import type { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import type { Offset, Ratio } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import type { Split } from './plan.js';

/** One partition's part of a run that is cut in time. */
export interface TimeShare {
  /** The times whose output it gives. The first and the last part are open-ended. */
  readonly span: Partial<Segment>;
  /** Where it begins to read, if not at the start. */
  readonly from?: Offset;
  /** By source. */
  readonly starts: ReadonlyMap<string, Offset>;
  /** By accumulator: how far past the span its input goes. */
  readonly overhangs: ReadonlyMap<string, Ratio>;
}

/** One partition's part of a split. */
export interface Share {
  readonly split: Split;
  readonly index: number;
  readonly count: number;
  /** By channel. Without it, a channel's name decides. */
  readonly owners?: ReadonlyMap<string, number>;
  readonly frameDurations?: ReadonlyMap<string, Ratio>;
  readonly time?: TimeShare;
  readonly live?: boolean;
}

/** A frame for a partition that the main thread feeds. */
export interface Delivery {
  readonly frame: Frame;
  /** Those of its channels that another partition owns. */
  readonly foreign: readonly string[];
  /** For an average that forgets: buffers without samples, which lie where any channel has data. */
  readonly dataTimes?: readonly SeriesBuffer[];
}

/** Each is answered, in order, with the reports since the last. */
export type Order =
  | { readonly type: 'open'; readonly share: Share; readonly saved?: Uint8Array }
  | { readonly type: 'read'; readonly until: Offset }
  | ({ readonly type: 'feed' } & Delivery)
  | { readonly type: 'save' }
  /** It reads to the end of the data or, if it `isStopped`, exactly to `until`. Then it flushes. */
  | { readonly type: 'finish'; readonly isStopped: boolean; readonly until?: Offset };

/** What one element has done since the last report. */
export interface ElementReport {
  /** Empty unless its output is merged. */
  readonly frames: readonly Frame[];
  readonly hasEnded: boolean;
  readonly busy: number;
  readonly position?: Offset;
  /** The channels of its output, if there are new ones. */
  readonly names?: readonly string[];
  /** Its count of events or else its findings, if they have changed. */
  readonly counts?: EventCounts;
  readonly findings?: readonly string[];
  /** For a source with `when`. */
  readonly keptTime?: KeptTime;
  /** Why it has no result here. */
  readonly fault?: string;
  /** True if it has had frames, but no channel. */
  readonly isIdle?: boolean;
}

/** What a partition has done with one frame of a source, or in its flush. */
export interface Report {
  readonly index: number;
  /** How far its slowest source has come. */
  readonly position?: Offset;
  /** True once it has nothing more to read. */
  readonly isLast: boolean;
  readonly elements: ReadonlyMap<string, ElementReport>;
  readonly skipped: readonly (readonly [channel: string, JournalEntry])[];
  readonly warnings: readonly JournalEntry[];
}

export interface Answer {
  readonly reports: readonly Report[];
  /** Its state, if it was told to save it. */
  readonly saved?: Uint8Array;
  readonly failure?: { readonly message: string; readonly isUsage: boolean };
}

/** The way to one partition, or to several that follow each other in time. */
export type Link = (order: Order) => Promise<Answer>;

/** Unlike `postMessage`, this copies only the samples that a buffer shows, and not the whole array that they lie in. */
export function encode(message: object): Uint8Array {
  return pack(snapshot(message, true));
}

export function decode<Message extends object>(bytes: Uint8Array, where = 'A message'): Message {
  return revive(deserialized(bytes, where, unpack)) as Message;
}
