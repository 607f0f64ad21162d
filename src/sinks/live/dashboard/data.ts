// Holds all that the dashboard shows, in bounded memory, and gives each page what is new since its last update.
import rings from 'ring-buffer-ts';
import type { Context } from '../../../core/element/context.js';
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import { type Frame, hasData, type TimedRecord } from '../../../core/stream/frame.js';
import { gpsToUnix } from '../../../core/time/gps.js';
import { type Offset, Ratio } from '../../../core/time/ratio.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import { type Cell, Table } from '../../../series/table.js';
import { type BandPeak, bandPeaks } from '../../../transforms/alerts/band-peaks.js';
import { type EventKind, eventKind } from '../event-kinds.js';
import { curveOf } from './spectra.js';
import { Strip } from './strips.js';

export const LIMITS = { traces: 256, spectrograms: 8, spectra: 32, events: 300, gaps: 100, ranking: 12, raised: 1000 };
// The run's own reference spectrum is replaced by newer ones until it has this many averages.
const REFERENCE_AVERAGES = 16;

type Row = Record<string, Cell>;

interface Gap {
  start: number;
  end: number;
  readonly reason: string;
  readonly channels: Set<string>;
}

/** How much of the data a page has been sent. */
export interface Cursor {
  /** For each strip chart, the column after the last one sent. */
  readonly ends?: ReadonlyMap<string, number>;
  /** The number of frames received by then. */
  readonly serial: number;
}

export class DashboardData {
  /** The part that checkpoints keep. */
  readonly state = {
    events: new Map<EventKind, { serial: number; row: Row }[]>(),
    counts: new Map<EventKind, number>(),
    /** The alerts that have not cleared. */
    raised: new Map<string, Row>(),
    references: new Map<string, FrequencySeries>(),
    serial: 0,
  };
  readonly strips = new Map<string, Strip>();
  /** Seconds of gap for each reason, summed over the channels. */
  readonly gapSeconds = new Map<string, number>();
  time: Offset | undefined;
  /** When data last came, in milliseconds of `performance.now()`. */
  freshAt: number | undefined;
  private readonly spectra = new Map<string, { serial: number; spectrum: FrequencySeries }>();
  private readonly gaps = new rings.RingBuffer<Gap>(LIMITS.gaps);
  private readonly shown = { traces: 0, spectrograms: 0 };
  private gapSerial = 0;
  private ranking: { serial: number; peaks: BandPeak[] } | undefined;

  constructor(
    private readonly history: Ratio,
    private readonly references: ReadonlyMap<string, FrequencySeries> | undefined,
    private readonly context: Context,
  ) {}

  get cursor(): Cursor {
    return { ends: new Map(Array.from(this.strips, ([name, { end }]) => [name, end])), serial: this.state.serial };
  }

  /** `suffix` is added to the channels' names to tell inputs apart, and `rank` orders the inputs on the page. */
  add(frame: Frame, { suffix, rank }: { suffix: string; rank: number }): void {
    this.state.serial++;
    this.time = Ratio.max(frame.end, this.time ?? frame.end);
    const isResult = ({ value }: TimedRecord): boolean => !(value instanceof Table);
    if (hasData(frame) || frame.records.some(isResult)) this.freshAt = performance.now();
    for (const [name, buffers] of frame.channels) {
      const strip = this.strips.get(name + suffix) ?? this.openStrip(name + suffix, buffers[0], rank);
      for (const buffer of buffers) {
        strip?.add(buffer);
        if (buffer.gap !== undefined && buffer.length > 0) this.addGap(name, buffer, buffer.gap);
      }
    }
    for (const record of frame.records) this.addRecord(record, suffix);
  }

  /** The data that is newer than a cursor. Without a cursor, that is everything. */
  since({ ends, serial }: Cursor = { serial: -1 }): object {
    const { state, ranking } = this;
    const isNew = (entry: { serial: number }): boolean => entry.serial > serial;
    const listGap = ({ channels, ...gap }: Gap): object => {
      const [channel] = channels;
      return { ...gap, count: channels.size, channel };
    };
    return {
      time: this.time?.toNumber(),
      unixTime: this.time && gpsToUnix(this.time).toNumber(),
      strips:
        serial === state.serial ? [] : Array.from(this.strips, ([name, strip]) => [name, strip.since(ends?.get(name))]),
      spectra: [...this.spectra]
        .filter(([, entry]) => isNew(entry))
        .map(([name, { spectrum }]) => [name, curveOf(spectrum, this.referenceFor(name, spectrum))]),
      events: Array.from(state.events, ([kind, entries]) => [kind, entries.filter(isNew).map(({ row }) => row)]),
      raised: [...state.raised.values()],
      ranking: ranking && isNew(ranking) ? ranking.peaks : undefined,
      gaps: this.gapSerial > serial ? this.gaps.toArray().map(listGap) : undefined,
    };
  }

  private openStrip(name: string, first: SeriesBuffer, rank: number): Strip | undefined {
    const kind = first.frequencies ? 'spectrograms' : 'traces';
    if (first.complex)
      return void this.context.warn('Complex channels are not drawn. Take their magnitude or phase first.');
    if (!this.hasRoom(kind, this.shown[kind])) return undefined;
    this.shown[kind]++;
    return this.strips.set(name, new Strip(first.at(0, new Float64Array(0)), this.history, rank)).get(name);
  }

  private hasRoom(kind: keyof typeof LIMITS, count: number): boolean {
    if (count >= LIMITS[kind])
      this.context.warn(`Only the first ${LIMITS[kind]} ${kind} are shown. Pick with channels.`);
    return count < LIMITS[kind];
  }

  /** Gaps that touch and have the same reason share one row, even across channels. */
  private addGap(channel: string, buffer: SeriesBuffer, reason: string): void {
    const start = buffer.offset.toNumber();
    const end = buffer.end.toNumber();
    const known = this.gaps.toArray().findLast((gap) => gap.reason === reason && gap.end >= start && gap.start <= end);
    if (known) {
      known.start = Math.min(known.start, start);
      known.end = Math.max(known.end, end);
      known.channels.add(channel);
    } else this.gaps.add({ start, end, reason, channels: new Set([channel]) });
    this.gapSeconds.set(reason, (this.gapSeconds.get(reason) ?? 0) + end - start);
    this.gapSerial = this.state.serial;
  }

  private addRecord(record: TimedRecord, suffix: string): void {
    const { serial, references } = this.state;
    const { value } = record;
    const channel = (record.channel ?? '') + suffix;
    if (value instanceof Table) this.addEvents(eventKind(value), value.rows());
    else if (value instanceof FrequencySeries) {
      if (!this.spectra.has(channel) && !this.hasRoom('spectra', this.spectra.size)) return;
      const spectrum = value.complex ? value.abs() : value;
      const kept = references.get(channel)?.averages ?? Infinity;
      if (!references.has(channel) || (kept < REFERENCE_AVERAGES && kept < (spectrum.averages ?? 0)))
        references.set(channel, spectrum);
      this.spectra.set(channel, { serial, spectrum });
    } else {
      const peaks = bandPeaks(record)?.peaks.toSorted((a, b) => b.value - a.value);
      const significant = peaks?.filter(({ value, threshold = 0 }) => value > threshold);
      if (significant) this.ranking = { serial, peaks: significant.slice(0, LIMITS.ranking) };
    }
  }

  private addEvents(kind: EventKind, rows: readonly Row[]): void {
    const { events, counts, raised, serial } = this.state;
    events.set(kind, [...(events.get(kind) ?? []), ...rows.map((row) => ({ serial, row }))].slice(-LIMITS.events));
    counts.set(kind, (counts.get(kind) ?? 0) + rows.length);
    for (const row of kind === 'alerts' ? rows : []) {
      const key = `${row.alert} ${row.channel}`;
      if (row.state !== 'raised') raised.delete(key);
      else if (raised.size < LIMITS.raised) raised.set(key, row);
    }
  }

  /** A reference from a file goes with the channel of its name, or with the first channel if no name matches. */
  private referenceFor(key: string, { name }: FrequencySeries): FrequencySeries | undefined {
    const { references = new Map<string, FrequencySeries>(), spectra, state } = this;
    const isNamed = [...spectra.values()].some(({ spectrum }) => references.has(spectrum.name));
    const unnamed = !isNamed && key === spectra.keys().next().value ? references.values().next().value : undefined;
    return references.get(name) ?? unnamed ?? state.references.get(key);
  }
}
