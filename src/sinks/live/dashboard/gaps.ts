// The sources' own gaps. Those of later elements are longer, by the strides and edges that each one loses.
import rings from 'ring-buffer-ts';
import type { Frame } from '../../../core/stream/frame.js';
import { heldChannels, RawChannel } from '../../../core/stream/raw-channels.js';
import { LIMITS } from './limits.js';
import type { Gap } from './messages.js';

// Only decoding finds samples that are not finite. With more channels than this, that would cost as much as a scan.
const DECODED = 256;
// How many of the newest rows a channel's gap may join.
const JOINED = 32;

/** `period` is the seconds between the samples that give it its times. */
type Listed = Gap & { readonly period: number };

/** A gap or, without a reason, data. */
type Run = Pick<Listed, 'start' | 'end' | 'period'> & { readonly reason?: string };

function* runsOf(frame: Frame, isDecoded: boolean): Generator<[channel: string, runs: Run[]]> {
  for (const [name, held] of isDecoded ? frame.channels : heldChannels(frame.channels)) {
    if (held instanceof RawChannel) {
      const period = 1 / held.grid.rate.toNumber();
      const timeAt = (index: number): number => held.grid.offset.toNumber() + index * period;
      const runs = held.pieces.map(({ from, to, content }) => {
        return {
          start: timeAt(from),
          end: timeAt(to),
          period,
          reason: typeof content === 'string' ? content : undefined,
        };
      });
      yield [name, runs];
    } else {
      const runs = held.map(({ offset, rate, length, gap: reason }) => {
        const start = offset.toNumber();
        return { start, end: start + length / rate.toNumber(), period: 1 / rate.toNumber(), reason };
      });
      yield [name, runs];
    }
  }
}

/** Channels share a row if their gaps agree to a sample. It has the times of the fastest. */
function join(rows: rings.RingBuffer<Listed>, gap: Listed): void {
  for (let back = 1; back <= Math.min(rows.getBufferLength(), JOINED); back++) {
    const row = rows.get(-back) as Listed;
    const apart = Math.max(Math.abs(row.start - gap.start), Math.abs(row.end - gap.end));
    if (row.source !== gap.source || row.reason !== gap.reason || row.channel === gap.channel) continue;
    if (apart > 0.99 * Math.max(row.period, gap.period)) continue;
    return void Object.assign(row, gap.period < row.period ? gap : row, { count: row.count + 1 });
  }
  rows.add({ ...gap });
}

export class SourceGaps {
  readonly state: {
    ended: Listed[];
    /** By source and channel. */
    readonly open: Map<string, Listed>;
    /** Of the frame that last ended one. */
    serial: number;
  };
  private readonly ended = new rings.RingBuffer<Listed>(LIMITS.gaps);
  private listed: Listed[] | undefined;

  constructor(private readonly matches: (channel: string) => boolean) {
    const { ended } = this;
    this.state = {
      // A checkpoint holds the rows, and not the fields of the ring.
      get ended(): Listed[] {
        return ended.toArray();
      },
      set ended(rows) {
        ended.fromArray(rows);
      },
      open: new Map(),
      serial: 0,
    };
  }

  get open(): Gap[] {
    if (this.listed) return this.listed;
    const rows = new rings.RingBuffer<Listed>(LIMITS.gaps);
    for (const gap of this.state.open.values()) join(rows, gap);
    return (this.listed = rows.toArray());
  }

  /** `isInput` is true if the frame's channels are decoded in any case. */
  add(frame: Frame, source: string, isInput: boolean, serial: number): void {
    const { state } = this;
    this.listed = undefined;
    for (const [channel, runs] of runsOf(frame, isInput || frame.channels.size <= DECODED)) {
      for (const { reason, ...span } of runs) {
        if (span.end === span.start || (reason === undefined && state.open.size === 0)) continue;
        const key = `${source}\n${channel}`;
        const before = state.open.get(key);
        if (before && before.reason !== reason) {
          join(this.ended, before);
          state.open.delete(key);
          state.serial = serial;
        }
        if (reason === undefined || !this.matches(channel)) continue;
        const start = before?.reason === reason ? before.start : span.start;
        state.open.set(key, { ...span, start, source, reason, channel, count: 1 });
      }
    }
  }
}
