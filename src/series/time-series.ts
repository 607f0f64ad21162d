import type { Transform } from '../core/element/element.js';
import type { Workable } from '../core/element/kinds.js';
import { storable } from '../core/state/state.js';
import type { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import type { TimeLike } from '../core/time/gps.js';
import type { AppliedToOne } from './apply.js';
import { buffersOf } from './frames.js';
import { lateBound } from './late-bound.js';
import { joinBuffers, Series, type SeriesInit } from './series.js';
import { type Scalar, scalarAt } from './values.js';

/** One channel's samples in memory. */
export class TimeSeries extends Series {
  constructor(data: ArrayLike<number>, init: SeriesInit) {
    super(data, init);
  }

  /** Joins buffers. Gaps, and holes between the buffers, become NaN. */
  static fromBuffers(buffers: readonly SeriesBuffer[], name?: string): TimeSeries {
    const [data, init] = joinBuffers(buffers);
    return new TimeSeries(data, { ...init, name });
  }

  /** One channel of a frame. Its name may be left out if there is no other. */
  static fromFrame(frame: Frame, channel?: string): TimeSeries {
    return TimeSeries.fromBuffers(...buffersOf(frame, channel));
  }

  /** The last sample at or before a GPS time; NaN in a gap. */
  valueAt(time: TimeLike): Scalar {
    return scalarAt(this, this.lastIndexAt(time));
  }

  /** Runs transforms on the series, one after another, and gives the result. */
  apply<const Stages extends readonly Transform[]>(
    ...stages: Stages & Workable<Stages, 'timeseries'>
  ): AppliedToOne<Stages, 'timeseries'> {
    return lateBound.applyToOne(this, stages) as AppliedToOne<Stages, 'timeseries'>;
  }
}
storable('TimeSeries', TimeSeries);
