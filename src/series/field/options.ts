// What a field is made from, and sliced by.
import type { TimeLike } from '../../core/time/gps.js';
import type { RatioLike } from '../../core/time/ratio.js';
import type { Alignment } from '../matrix/align.js';
import type { ValuesMetadata } from '../values.js';
import type { AxisSelection, SpaceAxis, SpaceDirection } from './axes.js';

/** `x`, `y` and `z` are the positions along each axis, in metres. One that is left out has a single point, at 0. */
export interface FieldInit extends ValuesMetadata, Partial<Record<SpaceDirection, ArrayLike<number> | SpaceAxis>> {
  /** Samples per second. */
  readonly rate?: RatioLike;
  /** In hertz, in place of `rate`, for a field of spectra. */
  readonly frequencies?: ArrayLike<number>;
  /** GPS time of the first sample. Default: 0. */
  readonly start?: TimeLike;
}

/** Along an axis that holds wavenumbers, `x`, `y` and `z` are those. */
export interface FieldSelection extends Partial<Record<SpaceDirection | 'frequency', AxisSelection>> {
  /** In GPS seconds, or dates. */
  readonly time?: AxisSelection<TimeLike>;
}

/** How sensors are made into a field. */
export interface SensorOptions {
  /** Default: `intersection`. */
  readonly align?: Alignment;
  /** What stands in for missing samples, such as 0 after an impulse response has ended. Default: they are gaps. */
  readonly fill?: number;
  /** Of the field. */
  readonly name?: string;
}
