import { concatWith, defer, filter, map, merge, type Observable, of } from 'rxjs';
import type { Stateful } from '../state/state.js';
import { type Offset, Ratio } from '../time/ratio.js';
import { Backlog } from './backlog.js';
import type { SeriesBuffer } from './buffer.js';
import { type Frame, isEmpty, type TimedRecord, withoutSearched, withSearched } from './frame.js';

interface Input {
  backlog: Backlog;
  /** Each waits until the join has reached the end of the frame that brought it. */
  records: { due: Offset; record: TimedRecord }[];
  start?: Offset;
  end?: Offset;
  ended: boolean;
}

/**
 * Aligns streams by time. The result spans them all, with gaps where one has not begun or has ended. When two inputs
 * bring the same channel, the later one's is renamed `channel@label`.
 */
export class Joiner implements Stateful {
  readonly state: { inputs: Input[]; owners: Map<string, number>; position?: Offset };

  constructor(private readonly labels: readonly string[]) {
    this.state = {
      inputs: labels.map(() => ({ backlog: new Backlog(), records: [], ended: false })),
      owners: new Map(),
    };
  }

  connect(streams: readonly Observable<Frame>[]): Observable<Frame> {
    const steps = streams.map((stream, index) =>
      stream.pipe(
        concatWith(of(undefined)),
        map((frame) => this.accept(this.state.inputs[index], frame)),
      ),
    );
    return merge(...steps).pipe(filter((frame) => frame !== undefined));
  }

  private accept(input: Input, frame: Frame | undefined): Frame | undefined {
    if (frame) {
      input.backlog.add(frame);
      for (const record of frame.records) input.records.push({ due: frame.end, record });
      input.start ??= frame.start;
      input.end = frame.end;
    } else input.ended = true;

    const { inputs } = this.state;
    const open = inputs.filter(({ ended }) => !ended);
    const ends = (open.length > 0 ? open : inputs).flatMap(({ end }) => end ?? []);
    if (ends.length === 0 || ends.length < open.length) return undefined;
    const end = ends.reduce((a, b) => (open.length > 0 ? Ratio.min(a, b) : Ratio.max(a, b)));
    const start = this.state.position ?? inputs.flatMap(({ start }) => start ?? []).reduce((a, b) => Ratio.min(a, b));
    this.state.position = end;
    const joined = this.take(start, end);
    return isEmpty(joined) ? undefined : joined;
  }

  private take(start: Offset, end: Offset): Frame {
    const channels = new Map<string, readonly SeriesBuffer[]>();
    const records: TimedRecord[] = [];
    this.state.inputs.forEach((input, index) => {
      for (const [name, buffers] of input.backlog.take(start, end).channels) {
        channels.set(this.nameFor(index, '', name), buffers);
      }
      const waiting = input.records.findIndex(({ due }) => end.isBelow(due));
      for (const { record } of input.records.splice(0, waiting < 0 ? input.records.length : waiting)) {
        records.push({ ...record, channel: this.nameFor(index, record.kind, record.channel ?? '') || undefined });
      }
    });
    return { start, end, channels, records };
  }

  private nameFor(index: number, kind: string, name: string): string {
    const { owners } = this.state;
    const key = `${kind} ${name}`;
    if (!owners.has(key)) owners.set(key, index);
    return owners.get(key) === index ? name : `${name}@${this.labels[index]}`;
  }
}

/** Aligns plain RxJS streams of frames by time. It holds whatever one input has and another lacks, so pace them alike. */
export function join(...streams: Observable<Frame>[]): Observable<Frame> {
  const labels = streams.map((_, index) => String(index + 1));
  const inputs = streams.map((stream) => stream.pipe(map(withSearched)));
  return defer(() => new Joiner(labels).connect(inputs)).pipe(map(withoutSearched));
}
