// One open page: what it shows, and how much of that it has been sent.
import { gpsToUnix, toGps } from '../../../core/time/gps.js';
import type { DashboardData } from './data.js';
import type { About, Selection, StripUpdate, Update } from './messages.js';

// The most traces that a page may browse at once, and as many that it may pin.
const MAX_SHOWN = 64;

function selectionOf(query: URLSearchParams): Selection {
  const whole = (key: keyof Selection): number => Math.max(Math.floor(Number(query.get(key))) || 0, 0);
  return {
    span: query.get('span') === 'trend' ? 'trend' : 'recent',
    find: query.get('find') ?? '',
    first: whole('first'),
    count: Math.min(whole('count') || MAX_SHOWN, MAX_SHOWN),
    pin: query.getAll('pin').slice(0, MAX_SHOWN),
    spectrum: query.get('spectrum') ?? '',
    spectrogram: query.get('spectrogram') ?? '',
  };
}

export class Subscription {
  private readonly selection: Selection;
  /** Of the newest frame that it has been told of. */
  private serial = -1;
  /** For each strip chart, the column after the last one sent. */
  private ends = new Map<string, number>();
  private traces: Update['traces'] | undefined;
  private spectrumCount = -1;

  constructor(
    private readonly data: DashboardData,
    private readonly about: About,
    query: URLSearchParams,
  ) {
    this.selection = selectionOf(query);
  }

  /** What is new since the last call. */
  next(pipeline: Pick<Update, 'health' | 'elements'>): Update {
    const { data, serial } = this;
    const { time, idle, traces, spectra, gaps, triggers } = data;
    const isFirst = serial < 0;
    const gps = toGps(time === undefined ? 'now' : Math.floor(time));
    const events = data.events.since(serial);
    const hasAlerts = isFirst || events.some(({ kind, rows }) => kind === 'alerts' && rows.length > 0);
    // A search that has no data still moves on, and triggers may be rare, so its age is that of what it is fed.
    const found = events.find(({ kind }) => kind === 'triggers') ?? { kind: 'triggers', rows: [] };
    const searched = triggers.age && [...events.filter((one) => one !== found), { ...found, age: triggers.age }];
    const update = {
      ...pipeline,
      about: isFirst ? this.about : undefined,
      time,
      idle,
      unixOffset: gpsToUnix(gps).minus(gps).toNumber(),
      lag: data.freshness.lag,
      states: data.detector.all,
      ranges: traces.state.ranges.map((name) => traces.reading(name)),
      traces: this.shownTraces(),
      strips: this.strips(),
      spectra: spectra.state.latest.size === this.spectrumCount ? undefined : [...spectra.state.latest.keys()],
      spectrograms: traces.state.spectrograms,
      spectrum: spectra.since(this.selection.spectrum, serial),
      events: searched ?? events,
      raised: hasAlerts ? [...data.events.state.raised.values()] : undefined,
      panels: data.panels.since(serial),
      gaps: gaps.state.serial > serial ? gaps.state.ended : undefined,
      openGaps: gaps.open,
    };
    this.serial = data.serial;
    this.spectrumCount = spectra.state.latest.size;
    return update;
  }

  /** The search is made again only when there are more channels. */
  private shownTraces(): Update['traces'] {
    const { traces } = this.data;
    const { find, count } = this.selection;
    const all = traces.all.size - traces.state.spectrograms.length;
    if (this.traces?.all === all) return this.traces;
    const found = traces.find(find);
    const first = Math.min(this.selection.first, Math.max(Math.ceil(found.length / count) - 1, 0) * count);
    return (this.traces = { names: found.slice(first, first + count), first, found: found.length, all });
  }

  private strips(): StripUpdate[] {
    const { traces } = this.data;
    const { ranges, spectrograms } = traces.state;
    const { span, pin, spectrogram } = this.selection;
    const picture = spectrograms.includes(spectrogram) ? [spectrogram] : spectrograms.slice(0, 1);
    const known = this.ends;
    this.ends = new Map();
    return [...new Set([...ranges, ...picture, ...pin, ...this.shownTraces().names])].flatMap((name) => {
      const trace = traces.all.get(name);
      if (!trace) return [];
      const { strip, serial } = trace;
      this.ends.set(name, strip[span].end);
      if (known.has(name) && serial <= this.serial) return [];
      return { ...traces.reading(name), edges: strip.edges, ...strip.since(span, known.get(name)) };
    });
  }
}
