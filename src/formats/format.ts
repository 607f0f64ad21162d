// The contract between the registry and the formats. Reading gives a `Content`, and writing takes one.
import type { Sampling, SeriesBuffer } from '../core/stream/buffer.js';
import type { Offset, Ratio } from '../core/time/ratio.js';
import type { Segment, SegmentList } from '../core/time/segments.js';
import type { FrequencySeries } from '../series/frequency-series.js';
import type { Result } from '../series/result.js';
import type { Table } from '../series/table.js';

/** What a channel's samples are, and the span from the first of them to the end of the last. */
export interface ChannelInfo extends Sampling, Segment {
  /** True if its samples are read as they are stored, with nothing to decode. */
  readonly isPlain?: boolean;
}

/** Anything that a file holds other than a series in time. */
export type Value = FrequencySeries | Table | Result;

/** Named series and values, of which only what is asked for is decoded. */
export interface Content {
  /** The time series and spectrograms. */
  readonly channels: readonly string[];
  /** Further channels, such as quality masks, that come only when they are named. */
  readonly extras?: readonly string[];
  /** For writing: channels of the stream that lie wholly in other files, each as an empty buffer on its grid. */
  readonly absent?: ReadonlyMap<string, SeriesBuffer>;
  /** What all the channels cover. Give it if that is cheaper than describing each of them. */
  readonly span?: Segment;
  /** Spectra, tables and results, by channel. The name of one that belongs to no channel is ''. */
  readonly values?: ReadonlyMap<string, Value>;
  /** The values that a picture shows, if the others would only clutter it. */
  readonly shown?: ReadonlySet<string>;
  /** For a table of triggers: the times that were searched in each channel, if the file gives them. */
  readonly analysed?: ReadonlyMap<string, SegmentList>;
  /** Lines for `info`, such as the version of the format or the station. */
  readonly details?: Readonly<Record<string, string>>;
  /** What made it, as JSON. */
  readonly provenance?: string;
  describe(channel: string): ChannelInfo;
  /**
   * The samples whose times lie in `span`, in order of time. Buffers may reach beyond it, so give whole blocks as they
   * are decoded: the caller keeps the rest, and goes on from their end. Holes between buffers become gaps.
   */
  read(channel: string, span: Segment): SeriesBuffer[];
  /** A channel's gaps, if they are known without reading it: first sample, the one after the last, and reason. */
  gaps?(channel: string): [from: number, to: number, reason: string][];
  close?(): void;
}

/** What the user says about a file. Each format takes what applies to it. */
export interface OpenOptions {
  /** Samples per second, for a file that does not say. */
  readonly rate?: Ratio;
  /** GPS time of the first sample, for a file that does not say; or of time 0, for one whose times are relative. */
  readonly epoch?: Offset;
  /** The zone of the clock in a file that names none, such as `Europe/Zurich`, `JST` or `+09:00`. */
  readonly timeZone?: string;
  /** What the first column of a text file is, if that cannot be told from the file. */
  readonly axis?:
    'gps' | 'unix' | 'seconds' | 'index' | 'frequency' | 'none' | 'spreadsheet' | 'datenum' | 'mjd' | 'jd';
  /** What each two columns beside frequencies are, if they are one complex spectrum. */
  readonly pairs?: 're-im' | 'mag-deg' | 'mag-rad' | 'db-deg' | 'db-rad' | 'none';
  /** Applies the slope and bias that the file gives for raw counts. */
  readonly calibrate?: boolean;
  /** Whether `01/02/2024` has its day or its month first. */
  readonly dateOrder?: 'dmy' | 'mdy';
  /** A sample time of the channel in the first file of a list. Files with a jittery clock are moved onto its grid. */
  readonly anchor?: (channel: string) => Offset | undefined;
  /** Returns false for channels and values that a format may skip, to save time. */
  readonly wants?: (name: string) => boolean;
  /** Lets `read` give buffers that are decoded when they are first used, which may be after `close`. */
  readonly defers?: boolean;
  /** Tells the user of something that was passed over or assumed. */
  readonly warn?: (message: string) => void;
  /** Told of a recording whose end is cut, of which the good part is then read. Without it, that is an error. */
  readonly onCut?: (message: string) => void;
}

export type SampleType = 'float32' | 'float64';

export interface SaveOptions {
  /** Of series and spectrograms, for a format that `takesFloat32`. Default: `float64`. */
  readonly dtype?: SampleType;
  /** Where the file will be once it is whole. */
  readonly path: string;
  /** Tells the user of something that the format could not keep. */
  readonly warn: (message: string) => void;
}

export const EVERYTHING = ['timeseries', 'complex', 'spectrogram', 'spectrum', 'table', 'result'] as const;

/** What a format can be given to write. */
export type Holds = (typeof EVERYTHING)[number];

export interface Format {
  /** Its name in the `format` option, such as `gwf`. */
  readonly name: string;
  /** Its name for people, such as `GWF frames`. */
  readonly title: string;
  /** In lower case, with the dot. They pick the format for writing. */
  readonly extensions: readonly string[];
  /** `head` is the file's first 4096 bytes, or all of a shorter one. */
  detect?(head: Buffer, path: string): boolean;
  /** Reads no more than it needs to list the channels. Whatever it leaves open, `close` releases. */
  open?(path: string, options: OpenOptions): Content | Promise<Content>;
  /** What `save` takes. Default: `timeseries` alone. */
  readonly holds?: readonly Holds[];
  readonly takesFloat32?: boolean;
  /** Loads what `save` needs, so that a run fails at its start if that cannot be had. */
  prepare?(): Promise<unknown>;
  /**
   * Writes to `target`, which the caller then renames. `content.read` gives just the span asked for, tiled with data
   * and gaps: take it in slices, to keep memory bounded. The same content must give the same bytes.
   */
  save?(target: string, content: Content, options: SaveOptions): void | Promise<void>;
}
