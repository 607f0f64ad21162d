// What the server and the page say to each other. Times are GPS seconds, and JSON gives NaN as null.

/** What a page shows. It is the query of `/events`, with `pin` once for each name. */
export interface Selection {
  /** `trend` is the long, coarse history. */
  readonly span: 'recent' | 'trend';
  /** Words that the name or quantity of a trace must hold. */
  readonly find: string;
  /** Which of the traces that are found it shows, counted from 0, and how many. */
  readonly first: number;
  readonly count: number;
  readonly pin: readonly string[];
  /** By name. Default: the first. */
  readonly spectrum: string;
  readonly spectrogram: string;
}

export interface About {
  readonly title: string;
  /** In seconds, as the options of these names. */
  readonly history: number;
  readonly trendHistory: number;
  readonly staleAfter: number;
  /** Rows of each kind. */
  readonly eventsKept: number;
}

export interface Age {
  /** The end of the newest real data in it. */
  readonly time?: number;
  /** The most seconds by which that trails the feed while all is well. */
  readonly allowed: number;
}

export interface Health {
  readonly ok: boolean;
  /** True if the sources give data, even if it is all gated on its way. */
  readonly isFed: boolean;
  /** What `/healthz` says. */
  readonly message: string;
  /** Seconds since real data came or, if none has, since the start. */
  readonly age: number;
  readonly hasHadData: boolean;
  /** Why there is none. */
  readonly reason?: string;
}

export interface ElementMetrics {
  readonly name: string;
  readonly type: string;
  readonly role: 'source' | 'transform' | 'sink';
  readonly inputs: readonly string[];
  /** The share of one core that it takes. */
  readonly load: number;
  /** Seconds of data by which it is behind the source that is furthest ahead. */
  readonly lag?: number;
  /** Seconds of data lost, for each reason. */
  readonly lost: [string, number][];
}

export interface DetectorState extends Age {
  /** The element whose condition this is. */
  readonly name: string;
  /** That condition, in words. */
  readonly wanted: string;
  readonly status: 'in state' | 'out of state' | 'unknown';
  /** The values that it rests on, or why there are none. */
  readonly detail: string;
  readonly since?: number;
}

export interface Reading extends Age {
  /** Of its trace. */
  readonly name: string;
  readonly unit: string;
  readonly quantity?: string;
  /** The newest sample that is no gap. */
  readonly value: number | null;
  /** The reason, if a gap has come since. */
  readonly gap?: string;
}

/** Columns from `first` on. Column k begins at k × `step`, and those before `oldest` are no longer kept. */
export interface StripUpdate extends Reading {
  /** For a spectrogram: the edges of its rows, in hertz. Without them, a column is its least and greatest value. */
  readonly edges?: number[];
  readonly step: number;
  readonly oldest: number;
  readonly first: number;
  readonly columns: (number | null)[][];
}

export interface Curve {
  readonly unit: string;
  readonly quantity?: string;
  readonly averages?: number;
  readonly frequencies: number[];
  readonly values: (number | null)[];
  readonly reference?: (number | null)[];
}

export interface SpectrumUpdate extends Curve, Age {
  readonly name: string;
  /** A file and the channel in it, or else the run's own spectrum and when that was made. */
  readonly origin:
    { readonly file: string; readonly channel: string } | { readonly averages?: number; readonly time?: number };
}

export type Row = Readonly<Record<string, number | string | null | undefined>>;

/** A result as lines of text and a table. */
export interface ResultPanel extends Age {
  /** The input that it came from, and its channel if it has one. */
  readonly name: string;
  readonly title: string;
  readonly lines: readonly string[];
  readonly headings: readonly string[];
  readonly rows: readonly (readonly Row[string][])[];
}

export interface Gap {
  readonly source: string;
  readonly reason: string;
  readonly start: number;
  readonly end: number;
  /** The first of its `count` channels. */
  readonly channel: string;
  readonly count: number;
}

/** One event of `/events`. What is optional, and the lists of strips, events and panels, hold only what is new. */
export interface Update {
  /** Only in the first update, which holds everything. */
  readonly about?: About;
  /** How far the feed has come, and the seconds by the clock since it last moved on. */
  readonly time?: number;
  readonly idle: number;
  /** Unix time less GPS time. */
  readonly unixOffset: number;
  /** Seconds by which the newest real data is behind the server's clock. */
  readonly lag?: number;
  readonly health: Health;
  readonly elements: readonly ElementMetrics[];
  readonly states: readonly DetectorState[];
  readonly ranges: readonly Reading[];
  /** The traces that the selection comes to, among so many found and so many in all. */
  readonly traces: { readonly names: string[]; readonly first: number; readonly found: number; readonly all: number };
  readonly spectra?: readonly string[];
  readonly spectrograms: readonly string[];
  readonly strips: readonly StripUpdate[];
  readonly spectrum?: SpectrumUpdate;
  readonly events: readonly { readonly kind: string; readonly rows: readonly Row[]; readonly age?: Age }[];
  /** The alerts that have not cleared. */
  readonly raised?: readonly Row[];
  readonly panels: readonly ResultPanel[];
  readonly gaps?: readonly Gap[];
  /** Those that have not ended. */
  readonly openGaps: readonly Gap[];
}

/** Evenly spaced in time. */
interface Sampled {
  readonly start: number;
  readonly step: number;
}

export interface TriggerScan {
  /** The element whose output was scanned. */
  readonly from: string;
  readonly q: number;
  /** Normalised energy: for each time, a value for each frequency. */
  readonly picture: Sampled & { readonly frequencies: number[]; readonly values: (number | null)[] };
  /** Whitened, and cut to `band`, in hertz. */
  readonly waveform: Sampled & { readonly band: [number, number]; readonly values: (number | null)[] };
}

/** The answer of `/trigger?channel=NAME&time=GPS`: the scan, or why there is none. */
export type TriggerAnswer = TriggerScan | { readonly reason: string };
