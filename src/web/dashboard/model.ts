// All that the server has told the page.
import type {
  About,
  Age,
  Gap,
  ResultPanel,
  Row,
  SpectrumUpdate,
  StripUpdate,
  Update,
} from '../../sinks/live/dashboard/messages.js';

type Whole = Omit<Update, 'about' | 'strips' | 'spectra' | 'spectrum' | 'events' | 'raised' | 'panels' | 'gaps'>;

export interface Events {
  /** The newest first. */
  readonly rows: readonly Row[];
  readonly age?: Age;
}

export interface Model extends Whole {
  /** In milliseconds of `performance.now()`. */
  readonly receivedAt: number;
  readonly about: About;
  readonly strips: ReadonlyMap<string, StripUpdate>;
  readonly spectra: readonly string[];
  readonly spectrum?: SpectrumUpdate;
  readonly events: ReadonlyMap<string, Events>;
  readonly raised: readonly Row[];
  readonly panels: ReadonlyMap<string, ResultPanel>;
  readonly gaps: readonly Gap[];
}

export function timeOf(row: Row): number {
  return Number(row.time ?? row.start);
}

export function newestFirst(rows: readonly Row[]): Row[] {
  return rows.toSorted((a, b) => timeOf(b) - timeOf(a));
}

function extended(strip: StripUpdate | undefined, update: StripUpdate): StripUpdate {
  const kept = update.first - (strip?.first ?? Infinity);
  if (!strip || kept < 0 || kept > strip.columns.length) return update;
  const first = Math.max(update.oldest, strip.first);
  return { ...update, first, columns: [...strip.columns.slice(0, kept), ...update.columns].slice(first - strip.first) };
}

/** The first update of a connection holds everything, and may be of another run. */
export function updated(model: Model | undefined, update: Update): Model {
  const before = update.about ? undefined : model;
  const about = (update.about ?? before?.about) as About;
  const strips = new Map(before?.strips);
  for (const strip of update.strips) strips.set(strip.name, extended(strips.get(strip.name), strip));
  const events = update.events.map(({ kind, rows, age }): [string, Events] => {
    const known = before?.events.get(kind)?.rows ?? [];
    const all = rows.length > 0 ? newestFirst([...rows.toReversed(), ...known]).slice(0, about.eventsKept) : known;
    return [kind, { rows: all, age }];
  });
  return {
    ...update,
    receivedAt: performance.now(),
    about,
    strips,
    spectra: update.spectra ?? before?.spectra ?? [],
    spectrum: update.spectrum ?? before?.spectrum,
    events: new Map(events),
    raised: update.raised ?? before?.raised ?? [],
    panels: new Map([...(before?.panels ?? []), ...update.panels.map((panel) => [panel.name, panel] as const)]),
    gaps: update.gaps ?? before?.gaps ?? [],
  };
}
