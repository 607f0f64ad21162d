// Whether real data is coming. The sources say so, since results also come when a gap flushes what elements hold.
import type { ElementStatus } from '../../../core/element/context.js';
import { type Frame, hasData } from '../../../core/stream/frame.js';
import { toGps } from '../../../core/time/gps.js';
import type { Health } from './messages.js';

interface Arrivals {
  /** When data last came, in milliseconds of `performance.now()`, and the GPS time at which it ended. */
  at?: number;
  end?: number;
  /** The reason of the gaps that have come since. */
  gap?: string;
}

function note(arrivals: Arrivals, frame: Frame, hasResults: boolean): void {
  if (hasResults || hasData(frame)) {
    Object.assign(arrivals, { at: performance.now(), end: frame.end.toNumber(), gap: undefined });
    return;
  }
  const [buffers] = frame.channels.values();
  arrivals.gap = buffers?.findLast(({ gap }) => gap !== undefined)?.gap ?? arrivals.gap;
}

export class Freshness {
  private readonly startedAt = performance.now();
  private readonly sources: ReadonlyMap<string, Arrivals>;
  /** Of all the inputs together. Undefined while they have brought only tables, which need not come at all. */
  private inputs: Arrivals | undefined;

  /** Recorded data beside a live feed is read only as it is needed, so it does not count. */
  constructor(origins: readonly ElementStatus[]) {
    const live = origins.filter(({ secondsLost }) => secondsLost !== undefined);
    this.sources = new Map((live.length > 0 ? live : origins).map(({ name }) => [name, {}]));
  }

  /** Seconds by which the newest real data of the slowest source is behind the clock. */
  get lag(): number | undefined {
    const end = Math.min(...Array.from(this.sources.values(), ({ end = NaN }) => end));
    return Number.isFinite(end) ? toGps(new Date()).toNumber() - end : undefined;
  }

  /** Whether an element is one of the sources that count. */
  follows(name: string): boolean {
    return this.sources.has(name);
  }

  addFromSource(name: string, frame: Frame): void {
    const arrivals = this.sources.get(name);
    if (arrivals) note(arrivals, frame, frame.records.length > 0);
  }

  /** `hasResults` is true if its records rest on new data. */
  addFromInput(frame: Frame, hasResults: boolean): void {
    if (hasResults || frame.channels.size > 0) note((this.inputs ??= {}), frame, hasResults);
  }

  /** Every source must have given data within `staleAfter` seconds, and some of it must have reached the dashboard. */
  health(staleAfter: number): Health {
    const judged = ({ at, gap }: Arrivals, subject: string): Health => {
      const age = (performance.now() - (at ?? this.startedAt)) / 1000;
      const hasHadData = at !== undefined;
      if (hasHadData && age <= staleAfter) return { ok: true, isFed: true, message: 'ok', age, hasHadData };
      const reason = gap === undefined ? `nothing comes from ${subject}` : `only gaps come from ${subject}: ${gap}`;
      const lack = hasHadData ? `stale: no data for ${age.toFixed(0)} s` : 'no data has come yet';
      return { ok: false, isFed: false, message: `${lack} (${reason})`, age, hasHadData, reason };
    };
    const sources = Array.from(this.sources, ([name, arrivals]) => judged(arrivals, `'${name}'`));
    sources.sort((a, b) => Number(a.ok) - Number(b.ok) || b.age - a.age);
    if (sources[0]?.ok === false || (sources[0] && !this.inputs)) return sources[0];
    const inputs = judged(this.inputs ?? {}, 'the inputs');
    return inputs.ok ? (sources[0] ?? inputs) : { ...inputs, isFed: sources.length > 0 };
  }
}
