// How the pipeline itself is doing: for the page, for /healthz and for Prometheus.
import type { ElementStatus } from '../../../core/element/context.js';
import { rounded } from '../../../core/text.js';
import { Ratio } from '../../../core/time/ratio.js';
import type { Board } from './board.js';

// Milliseconds over which load is averaged.
const LOAD_WINDOW = 5000;

export interface Health {
  readonly ok: boolean;
  readonly message: string;
}

export interface ElementVitals extends Pick<ElementStatus, 'name' | 'type' | 'role' | 'inputs'> {
  /** The share of one core that it takes. */
  readonly load: number;
  /** Seconds of data by which it is behind the source that is furthest ahead. */
  readonly lag?: number;
  /** Seconds, by reason. */
  readonly lost: [string, number][];
}

export class Vitals {
  private readonly startedAt = performance.now();
  private marks = [this.startedAt, this.startedAt].map((at) => ({ at, busy: [] as number[] }));

  constructor(
    private readonly statuses: readonly ElementStatus[],
    private readonly board: Board,
    private readonly staleAfter: number,
  ) {}

  /** Seconds since data came or, if none has, since the start. */
  get age(): number {
    return (performance.now() - (this.board.freshAt ?? this.startedAt)) / 1000;
  }

  get health(): Health {
    if (this.board.freshAt === undefined) return { ok: false, message: 'no data has come yet' };
    return this.age > this.staleAfter
      ? { ok: false, message: `stale: no data for ${rounded(this.age)} s` }
      : { ok: true, message: 'ok' };
  }

  /** Called regularly, so that load is of the last few seconds. */
  tick(): void {
    const at = performance.now();
    if (at - this.marks[1].at >= LOAD_WINDOW)
      this.marks = [this.marks[1], { at, busy: this.statuses.map(({ busy }) => busy) }];
  }

  elements(): ElementVitals[] {
    const [mark] = this.marks;
    const elapsed = (performance.now() - mark.at) / 1000;
    const heads = this.statuses.flatMap(({ role, position }) => (role === 'source' && position ? [position] : []));
    const front = heads.length > 0 ? heads.reduce((a, b) => Ratio.max(a, b)) : undefined;
    return this.statuses.map(({ name, type, role, inputs, busy, position, lapses = [] }, index) => ({
      name,
      type,
      role,
      inputs,
      load: (busy - (mark.busy[index] ?? 0)) / elapsed,
      lag: position && front?.minus(position).toNumber(),
      lost: Array.from(lapses, ([reason, seconds]) => [reason, seconds.toNumber()]),
    }));
  }

  /** In Prometheus's text format. */
  async metrics(): Promise<{ type: string; body: string }> {
    const { Counter, Gauge, Registry } = await import('prom-client');
    const { board, statuses } = this;
    const registry = new Registry();
    const add = (name: string, help: string, labelNames: string[], samples: [string[], number | undefined][]): void => {
      const known = samples.filter((sample): sample is [string[], number] => Number.isFinite(sample[1]));
      if (known.length === 0) return;
      const about = { name: `strainflow_${name}`, help, labelNames, registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(about) : new Gauge(about);
      for (const [labels, value] of known) metric.labels(...labels).inc(value);
    };
    const byKey = (map: ReadonlyMap<string, number>): [string[], number][] =>
      Array.from(map, ([key, value]) => [[key], value]);
    const elements = this.elements();
    add('healthy', '1 while data is fresh.', [], [[[], Number(this.health.ok)]]);
    add('data_age_seconds', 'Time since data last came.', [], [[[], this.age]]);
    add('position_gps_seconds', 'The end of the newest frame.', [], [[[], board.time?.toNumber()]]);
    add('resident_memory_bytes', 'Memory of the process.', [], [[[], process.memoryUsage.rss()]]);
    add('alerts_raised', 'Alerts that have not cleared.', [], [[[], board.state.raised.size]]);
    add(
      'element_busy_seconds_total',
      'Time spent in each element.',
      ['element'],
      statuses.map(({ name, busy }) => [[name], busy]),
    );
    add(
      'element_lag_seconds',
      'How far each element is behind the sources.',
      ['element'],
      elements.map(({ name, lag }) => [[name], lag]),
    );
    add(
      'lost_seconds',
      'Data that each live source has lost.',
      ['element', 'reason'],
      elements.flatMap(({ name, lost }) =>
        lost.map(([reason, seconds]): [string[], number] => [[name, reason], seconds]),
      ),
    );
    add('gap_seconds_total', 'Gaps, summed over the channels.', ['reason'], byKey(board.gapSeconds));
    add('events_total', 'Rows of each kind of table.', ['kind'], byKey(board.state.counts));
    add(
      'channel_value',
      'The newest sample of each trace.',
      ['channel'],
      Array.from(board.strips, ([name, { latest }]) => [[name], latest]),
    );
    return { type: registry.contentType, body: await registry.metrics() };
  }
}
