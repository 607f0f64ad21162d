// Law 6: how much the dashboard keeps.
import type { Context } from '../../../core/element/context.js';

export const LIMITS = {
  traces: 10_000,
  spectrograms: 8,
  spectra: 256,
  results: 32,
  /** Rows of each kind of event, and of each result. */
  events: 1000,
  gaps: 1000,
  raised: 1000,
};

/** Whether one more fits beside `count`. If not, the user is told. */
export function hasRoom(kind: keyof typeof LIMITS, count: number, context: Context): boolean {
  if (count >= LIMITS[kind]) context.warn(`Only the first ${LIMITS[kind]} ${kind} are shown. Pick with channels.`);
  return count < LIMITS[kind];
}
