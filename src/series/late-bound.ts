// `apply` on a series can give any class of series or dict, and dicts and matrices make each other. So that imports run
// one way (series, dicts, `apply.ts`, matrices), calls in the other direction go through this object.
import type { Transform } from '../core/element/element.js';
import type { Offset, Ratio } from '../core/time/ratio.js';
import type { FrequencySeriesMatrix, SpectrogramMatrix, TimeSeriesMatrix } from './matrix/matrices.js';
import type { Values } from './values.js';

/** Samples at a rate, one of which lies at `start`. */
export interface Grid {
  readonly rate: Ratio;
  readonly start: Offset;
}

interface LateBound {
  ontoGrid(grid: Grid): Transform<'timeseries'>;
  applyToOne(series: Values, stages: readonly Transform[]): unknown;
  applyToMany(series: ReadonlyMap<string, Values>, stages: readonly Transform[]): unknown;
  TimeSeriesMatrix: typeof TimeSeriesMatrix;
  FrequencySeriesMatrix: typeof FrequencySeriesMatrix;
  SpectrogramMatrix: typeof SpectrogramMatrix;
}

/** `apply.ts`, `matrix/matrices.ts` and the resampler fill this in as they load. `index.ts` loads them all. */
export const lateBound = {} as LateBound;
