import type { Kind, Transform } from '../core/element/element.js';
import type { Workable } from '../core/element/kinds.js';
import { StrainflowError } from '../core/errors.js';
import type { Frame } from '../core/stream/frame.js';
import type { TimeLike } from '../core/time/gps.js';
import { Ratio, type RatioLike } from '../core/time/ratio.js';
import type { Segment } from '../core/time/segments.js';
import type { AppliedToMany } from './apply.js';
import { extentOf, framesOf } from './frames.js';
import type { FrequencySeries } from './frequency-series.js';
import { lateBound } from './late-bound.js';
import type { FrequencySeriesMatrix, MatrixOptions, SpectrogramMatrix, TimeSeriesMatrix } from './matrix/matrices.js';
import { entriesOf, type Named, renamed } from './named.js';
import type { AppendOptions } from './series.js';
import type { Spectrogram } from './spectrogram.js';
import { TimeSeries } from './time-series.js';
import type { Values } from './values.js';

/** Series by channel name. */
abstract class Dict<One extends Values, Fed extends Kind> extends Map<string, One> {
  /** In a dict that `apply` gave: the channels that it left out, each with the reason. */
  readonly skipped = new Map<string, string>();

  /** From named series, from pairs of name and series, or from an object with names as keys. */
  constructor(series: Named<One> = []) {
    super();
    for (const [name, one] of entriesOf<One>(series)) {
      if (this.has(name)) throw new StrainflowError(`Two series are named '${name}'. Give each a name of its own.`);
      this.set(name, renamed(one, name));
    }
  }

  /** What `change` makes of each channel, as a new dict. */
  map(change: (series: One, name: string) => One): this {
    const Made = this.constructor as new (series: Named<One>) => this;
    return new Made(Array.from(this, ([name, series]) => [name, change(series, name)] as const));
  }

  /** Runs transforms on the channels together. Results for each channel come by name. */
  apply<const Stages extends readonly Transform[]>(
    ...stages: Stages & Workable<Stages, Fed>
  ): AppliedToMany<Stages, Fed> {
    return lateBound.applyToMany(this, stages) as AppliedToMany<Stages, Fed>;
  }
}

/** Spectra by channel name. */
export class FrequencySeriesDict extends Dict<FrequencySeries, 'spectrum'> {
  /** Aligned on one frequency axis: by default one column, labelled by channel. */
  toMatrix(options?: MatrixOptions): FrequencySeriesMatrix {
    return lateBound.FrequencySeriesMatrix.from(this, options);
  }
}

/** Spectrograms by channel name. */
export class SpectrogramDict extends Dict<Spectrogram, 'spectrogram'> {
  /** Aligned on one time axis: by default one column, labelled by channel. */
  toMatrix(options?: MatrixOptions): SpectrogramMatrix {
    return lateBound.SpectrogramMatrix.from(this, options);
  }
}

/** Time series by channel name. They may differ in rate and span. */
export class TimeSeriesDict extends Dict<TimeSeries, 'timeseries'> {
  /** Every channel of a frame. */
  static fromFrame({ channels }: Frame): TimeSeriesDict {
    return new TimeSeriesDict([...channels].map(([name, buffers]) => TimeSeries.fromBuffers(buffers, name)));
  }

  /** From the first sample of any channel to the end of the last; undefined if there are none. */
  get span(): Segment | undefined {
    return extentOf(this.values());
  }

  /** Aligned on one time axis, at the slowest rate: by default one column, labelled by channel. */
  toMatrix(options?: MatrixOptions): TimeSeriesMatrix {
    return lateBound.TimeSeriesMatrix.from(this, options);
  }

  /** The channels as frames of `duration` seconds, by default one frame. */
  toFrames(duration?: RatioLike): Frame[] {
    return [...framesOf(this, duration === undefined ? undefined : Ratio.from(duration))];
  }

  /** Each channel from `start` up to, but not including, `end`. */
  crop(start?: TimeLike, end?: TimeLike): TimeSeriesDict {
    return this.map((series) => series.crop(start, end));
  }

  /** Each channel followed by the one of the same name in `other`. Channels that only one has are kept as they are. */
  append(other: TimeSeriesDict, options?: AppendOptions): TimeSeriesDict {
    const joined = new TimeSeriesDict(this);
    for (const [name, later] of other) joined.set(name, this.get(name)?.append(later, options) ?? later);
    return joined;
  }

  /** `other` followed by this dict. */
  prepend(other: TimeSeriesDict, options?: AppendOptions): TimeSeriesDict {
    return other.append(this, options);
  }
}
