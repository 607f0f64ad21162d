// `apply` on a series can give any class of series or dict, and dicts and matrices make each other. So that imports run
// one way (series, dicts, `apply.ts`, matrices), calls in the other direction go through this object.
import type { Transform } from '../core/element/element.js';
import type { FrequencySeriesMatrix, SpectrogramMatrix, TimeSeriesMatrix } from './matrix/matrices.js';
import type { Values } from './values.js';

interface LateBound {
  applyToOne(series: Values, stages: readonly Transform[]): unknown;
  applyToMany(series: ReadonlyMap<string, Values>, stages: readonly Transform[]): unknown;
  TimeSeriesMatrix: typeof TimeSeriesMatrix;
  FrequencySeriesMatrix: typeof FrequencySeriesMatrix;
  SpectrogramMatrix: typeof SpectrogramMatrix;
}

/** `apply.ts` and `matrix/matrices.ts` fill this in as they load. Importing the latter, as `index.ts` does, loads both. */
export const lateBound = {} as LateBound;
