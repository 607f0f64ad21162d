// What one element of a partition has given, until it is reported.
import type { Surroundings } from '../core/element/context.js';
import { cropFrame, filterChannels, type Frame, isEmpty, recordFrame, type TimedRecord } from '../core/stream/frame.js';
import type { Offset } from '../core/time/ratio.js';
import { type EventRecord, isDueIn } from '../transforms/support/event-table.js';
import type { ChannelShare } from './channel-share.js';
import type { ElementReport, Share } from './messages.js';
import { type Graph, isAccumulator } from './plan.js';

const isBare = (frame: Frame): boolean => frame.channels.size === 0 && frame.records.length === 0;

export class Output {
  private readonly frames: Frame[] = [];
  private readonly isAccumulator: boolean;
  private position: Offset | undefined;
  private names: string[] | undefined;
  private hasEnded = false;
  private isIdle: boolean | undefined;
  /** What the last report has told, which the next need not. */
  private told: Pick<ElementReport, 'busy' | 'names' | 'counts' | 'findings'> = { busy: 0 };

  constructor(
    private readonly name: string,
    graph: Graph,
    private readonly share: Share,
    private readonly channels: ChannelShare,
  ) {
    const transform = graph.transforms.get(name);
    this.isAccumulator = transform !== undefined && isAccumulator(transform);
  }

  noteInput({ channels }: Frame): void {
    this.isIdle = this.isIdle !== false && channels.size === 0 && !this.share.time;
  }

  /** Takes the element's next frame, or with none its end. */
  add(frame: Frame | undefined): void {
    if (!frame) return void (this.hasEnded = true);
    const { frames } = this;
    this.position = frame.end;
    if (frame.channels.size !== this.names?.length) this.names = [...frame.channels.keys()];
    const own = this.share.split.exports.includes(this.name) ? this.ownPartOf(frame) : undefined;
    if (!own || isEmpty(own)) return;
    const last = frames.at(-1);
    // A scan may go on for days with nothing to tell but how far it has come.
    if (this.isAccumulator && last && isBare(last) && isBare(own))
      frames[frames.length - 1] = recordFrame({ start: last.start, end: own.end });
    else frames.push(own);
  }

  /** An accumulator's result comes only at its end. */
  hasReached(time: Offset): boolean {
    return this.hasEnded || (!this.isAccumulator && this.position !== undefined && !this.position.isBelow(time));
  }

  take({ elements, journal }: Surroundings): ElementReport {
    const { name, told, names, hasEnded, isIdle } = this;
    const { busy = 0, position, keptTime } = elements.find((status) => status.name === name) ?? {};
    const counts = journal.eventCounts.get(name);
    const findings = counts || this.isAccumulator ? undefined : journal.findings.get(name);
    this.told = { busy, names, counts, findings };
    return {
      frames: this.frames.splice(0),
      hasEnded,
      isIdle,
      position,
      busy: busy - told.busy,
      names: names === told.names ? undefined : names,
      counts: counts === told.counts ? undefined : counts,
      findings: findings === told.findings ? undefined : findings,
      ...(keptTime && { keptTime }),
    };
  }

  private ownPartOf(frame: Frame): Frame {
    const span = this.share.time?.span;
    const foreign = this.channels.foreignIn(this.name);
    const isOwn = (record: TimedRecord): boolean => {
      const { events } = record as Partial<EventRecord>;
      if (!span) return !foreign.has(events?.channel ?? '');
      // The last part alone ends a table. The rows have been narrowed already, as they had to be counted.
      return events ? events.due !== undefined || !span.end : this.isAccumulator || isDueIn(record.end, span);
    };
    const own = span
      ? cropFrame(frame, span.start ?? frame.start, span.end ?? frame.end)
      : filterChannels(frame, (name) => !foreign.has(name));
    return { start: own.start, end: own.end, channels: new Map(own.channels), records: frame.records.filter(isOwn) };
  }
}
