// The pipeline's health, load and lag, for the page, for /healthz and for Prometheus.
import type { ElementStatus } from '../../../core/element/context.js';
import { Ratio } from '../../../core/time/ratio.js';
import type { DashboardData } from './data.js';
import type { ElementMetrics, Health } from './messages.js';

// Milliseconds over which load is averaged.
const LOAD_WINDOW = 5000;

export class PipelineMonitor {
  private readonly startedAt = performance.now();
  /** The elements' busy times at the starts of the last two load windows. */
  private marks = [this.startedAt, this.startedAt].map((at) => ({ at, busy: [] as number[] }));

  constructor(
    private readonly statuses: readonly ElementStatus[],
    private readonly data: DashboardData,
    private readonly staleAfter: number,
  ) {}

  get health(): Health {
    return this.data.freshness.health(this.staleAfter);
  }

  /** Call this regularly, so that the load is that of the last few seconds. */
  tick(): void {
    const at = performance.now();
    if (at - this.marks[1].at >= LOAD_WINDOW)
      this.marks = [this.marks[1], { at, busy: this.statuses.map(({ busy }) => busy) }];
  }

  elements(): ElementMetrics[] {
    const [mark] = this.marks;
    const elapsed = (performance.now() - mark.at) / 1000;
    const heads = this.statuses.flatMap(({ role, position }) => (role === 'source' && position ? [position] : []));
    const front = heads.length > 0 ? heads.reduce((a, b) => Ratio.max(a, b)) : undefined;
    return this.statuses.map(({ name, type, role, inputs, busy, position, secondsLost = [] }, index) => ({
      name,
      type,
      role,
      inputs,
      load: (busy - (mark.busy[index] ?? 0)) / elapsed,
      lag: position && front?.minus(position).toNumber(),
      lost: Array.from(secondsLost, ([reason, seconds]) => [reason, seconds.toNumber()]),
    }));
  }

  /** The metrics in Prometheus's text format. */
  async metrics(): Promise<{ type: string; body: string }> {
    const { Counter, Gauge, Registry } = await import('prom-client');
    const { data, statuses } = this;
    const registry = new Registry();
    // Each sample is its value, followed by its labels.
    type Sample = [value: number | undefined, ...labels: string[]];
    const add = (name: string, help: string, samples: Sample[], ...labelNames: string[]): void => {
      const known = samples.filter(([value]) => Number.isFinite(value));
      if (known.length === 0) return;
      const about = { name: `strainflow_${name}`, help, labelNames, registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(about) : new Gauge(about);
      for (const [value, ...labels] of known) metric.labels(...labels).inc(value);
    };
    const byKey = (map: ReadonlyMap<string, number>): Sample[] => Array.from(map, ([key, value]) => [value, key]);
    const elements = this.elements();
    const busy = statuses.map(({ name, busy }): Sample => [busy, name]);
    const lags = elements.map(({ name, lag }): Sample => [lag, name]);
    const lost = elements.flatMap(({ name, lost }) => lost.map(([reason, time]): Sample => [time, name, reason]));
    const newest = Array.from(data.traces.all, ([name, { strip }]): Sample => [strip.latest, name]);
    add('healthy', '1 while data is fresh.', [[Number(this.health.ok)]]);
    add('data_age_seconds', 'Time since data last came.', [[this.health.age]]);
    add('position_gps_seconds', 'The end of the newest frame.', [[data.time]]);
    add('clock_lag_seconds', 'How far the newest data is behind the clock.', [[data.freshness.lag]]);
    add('resident_memory_bytes', 'Memory of the process.', [[process.memoryUsage.rss()]]);
    add('alerts_raised', 'Alerts that have not cleared.', [[data.events.state.raised.size]]);
    add('element_busy_seconds_total', 'Time spent in each element.', busy, 'element');
    add('element_lag_seconds', 'How far each element is behind the sources.', lags, 'element');
    add('lost_seconds', 'Data that each live source has lost.', lost, 'element', 'reason');
    add('gap_seconds_total', 'Gaps, summed over the channels.', byKey(data.gapSeconds), 'reason');
    add('events_total', 'Rows of each kind of table.', byKey(data.events.state.counts), 'kind');
    add('channel_value', 'The newest sample of each trace.', newest, 'channel');
    return { type: registry.contentType, body: await registry.metrics() };
  }
}
