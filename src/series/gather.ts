import { StrainflowError } from '../core/errors.js';
import { storable } from '../core/state/state.js';
import { Backlog } from '../core/stream/backlog.js';
import { widthOf } from '../core/stream/buffer.js';
import type { Frame, TimedRecord } from '../core/stream/frame.js';
import { MAX_VALUES } from './series.js';
import { Spectrogram } from './spectrogram.js';
import { Table } from './table.js';
import { TimeSeries } from './time-series.js';

/** Keeps the newest record of each kind and channel. Tables hold events, so their rows are accumulated instead. */
export class LatestRecords implements Iterable<TimedRecord> {
  private readonly entries = new Map<string, { record: TimedRecord; tables: Table[] }>();

  add(records: readonly TimedRecord[]): void {
    for (const record of records) {
      const key = `${record.kind} ${record.channel ?? ''}`;
      const earlier = this.entries.get(key);
      if (record.value instanceof Table && earlier) {
        if (record.value.length > 0) earlier.tables.push(record.value);
        earlier.record = { ...record, start: earlier.record.start };
      } else this.entries.set(key, { record, tables: record.value instanceof Table ? [record.value] : [] });
    }
  }

  *[Symbol.iterator](): Iterator<TimedRecord> {
    for (const { record, tables } of this.entries.values()) {
      yield tables.length > 0 ? { ...record, value: Table.concatenate(tables) } : record;
    }
  }
}
storable('LatestRecords', LatestRecords);

/** Collects a whole stream in memory. */
export class Gatherer {
  readonly records = new LatestRecords();
  readonly backlog = new Backlog();
  private values = 0;

  /** `limit` counts the values of all channels, including gaps, which are stored as NaN. */
  constructor(private readonly limit = MAX_VALUES) {}

  add(frame: Frame): void {
    for (const buffers of frame.channels.values()) {
      for (const buffer of buffers) this.values += buffer.length * widthOf(buffer);
    }
    if (this.values > this.limit) {
      throw new StrainflowError(
        `A stream in memory holds at most ${this.limit} values. Take less, or stream to a file.`,
      );
    }
    this.backlog.add(frame);
    this.records.add(frame.records);
  }

  /** Each channel's samples. */
  series(): Map<string, TimeSeries | Spectrogram> {
    const series = new Map<string, TimeSeries | Spectrogram>();
    for (const [name, track] of this.backlog.tracks) {
      const buffers = track.buffers(0, track.end);
      series.set(name, (track.grid.frequencies ? Spectrogram : TimeSeries).fromBuffers(buffers, name));
    }
    return series;
  }
}
storable('Gatherer', Gatherer);
