// The data around each trigger, kept for its Q-scan. It is too large to go in every checkpoint.
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Frame } from '../../../core/stream/frame.js';
import { Track } from '../../../core/stream/track.js';
import type { Table } from '../../../series/table.js';
import type { Age, TriggerAnswer } from './messages.js';
import type { Trigger } from './trigger-scan.js';
import type { Tap, Wiring } from './wiring.js';

// Seconds: how long data waits for its triggers, and how much of it each one keeps.
const WAIT = 64;
const BEFORE = 8;
const AFTER = 4;
// Megabytes: for the data that waits, and for that of the triggers.
const ROOM = { waiting: 128, kept: 64 };
// So that triggers without data are bounded too, each counts as this many bytes at least.
const LEAST_SIZE = 16_000;

const NOT_KEPT =
  `The data of this trigger is no longer kept. The dashboard keeps ${BEFORE + AFTER} s around each of the newest ` +
  `triggers, up to ${ROOM.kept} MB in all, and none over a restart.`;
const NOT_SEEN =
  'No data is kept for this channel. The dashboard keeps what the `triggers` elements that feed it search, ' +
  `up to ${ROOM.waiting} MB for the last ${WAIT} s of all channels.`;

interface Searched {
  readonly element: string;
  readonly track: Track;
}

interface Kept extends Trigger {
  /** Undefined until the data has passed it. */
  buffers?: SeriesBuffer[];
  size: number;
}

const keyOf = (channel: string, time: number): string => `${time} ${channel}`;

export class TriggerData {
  readonly taps: readonly Tap[];
  /** How far the search has had data. Undefined if nothing searches. */
  age: Age | undefined;
  private readonly searched = new Map<string, Searched>();
  /** The oldest first. */
  private readonly kept = new Map<string, Kept>();
  private readonly uncut = new Set<Kept>();
  private readonly bytes = { waiting: 0, kept: 0 };
  private last: { trigger: Kept; answer: TriggerAnswer } | undefined;

  constructor(private readonly wiring: Wiring) {
    const { searches } = wiring;
    this.taps = searches.flatMap((search) => wiring.tapsFor(search));
    if (searches.length > 0) this.age = { allowed: 0 };
  }

  /** Takes a frame of any element. */
  add(frame: Frame, element: string): void {
    const taps = this.taps.filter((tap) => tap.element === element);
    if (taps.length === 0) return;
    for (const channel of frame.channels.keys()) {
      if (!taps.some(({ matches }) => matches(channel))) continue;
      const buffers = frame.channels.get(channel) as readonly SeriesBuffer[];
      const time = buffers.findLast(({ data }) => data?.length)?.end.toNumber() ?? -Infinity;
      if (time > (this.age?.time ?? -Infinity))
        this.age = { time, allowed: this.wiring.allowedAge(element, frame.end.minus(frame.start).toNumber()) };
      const searched = this.searched.get(channel) ?? this.open(channel, buffers[0], element);
      if (searched?.element !== element) continue;
      const { track } = searched;
      track.dropBefore(track.end - Math.ceil(WAIT * track.grid.rate.toNumber()));
      // A buffer may be a view of a whole file.
      for (const buffer of buffers) track.append(buffer.data ? buffer.at(0, buffer.data.slice()) : buffer);
    }
    this.cutDue();
  }

  addTriggers(table: Table): void {
    for (const { channel, time, frequency, q } of table.rows()) {
      const key = keyOf(String(channel), Number(time));
      if (!this.searched.has(String(channel)) || this.kept.has(key)) continue;
      const trigger = {
        channel: String(channel),
        time: Number(time),
        frequency: Number(frequency),
        q: Number(q),
        size: 0,
      };
      if (!Number.isFinite(trigger.time + trigger.frequency + trigger.q)) continue;
      this.kept.set(key, trigger);
      this.uncut.add(trigger);
    }
    this.cutDue();
  }

  async scan(channel: string, time: number): Promise<TriggerAnswer> {
    const { scanTrigger } = await import('./trigger-scan.js');
    const trigger = this.kept.get(keyOf(channel, time));
    const searched = this.searched.get(channel);
    if (!trigger || !searched) {
      const mayCome = this.searched.size === 0 && this.taps.length > 0;
      return { reason: searched || mayCome ? NOT_KEPT : NOT_SEEN };
    }
    if (this.last?.trigger === trigger) return this.last.answer;
    const answer = scanTrigger(trigger, trigger.buffers ?? this.around(trigger), searched.element);
    if (trigger.buffers) this.last = { trigger, answer };
    return answer;
  }

  private open(channel: string, first: SeriesBuffer, element: string): Searched | undefined {
    const size = WAIT * first.rate.toNumber() * Float64Array.BYTES_PER_ELEMENT;
    if (first.complex || first.frequencies || this.bytes.waiting + size > ROOM.waiting * 1e6) return undefined;
    this.bytes.waiting += size;
    return this.searched.set(channel, { element, track: new Track(first) }).get(channel);
  }

  private sampleAt(channel: string, time: number): { track: Track; index: number } {
    const { track } = this.searched.get(channel) as Searched;
    return { track, index: Math.round((time - track.grid.offset.toNumber()) * track.grid.rate.toNumber()) };
  }

  private around({ channel, time }: Trigger): SeriesBuffer[] {
    const { track, index } = this.sampleAt(channel, time - BEFORE);
    return track.buffers(index, this.sampleAt(channel, time + AFTER).index);
  }

  private cutDue(): void {
    const { kept, uncut, bytes } = this;
    for (const trigger of uncut) {
      const { track, index } = this.sampleAt(trigger.channel, trigger.time + AFTER);
      if (track.end < index) continue;
      uncut.delete(trigger);
      trigger.buffers = this.around(trigger).map((one) => (one.data ? one.at(0, one.data.slice()) : one));
      trigger.size = trigger.buffers.reduce((sum, { data }) => sum + (data?.byteLength ?? 0), LEAST_SIZE);
      bytes.kept += trigger.size;
      for (const [key, oldest] of kept) {
        if (bytes.kept <= ROOM.kept * 1e6) break;
        bytes.kept -= oldest.size;
        kept.delete(key);
        uncut.delete(oldest);
      }
    }
  }
}
