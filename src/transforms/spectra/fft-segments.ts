import type { Track } from '../../core/stream/track.js';
import type { Segments } from '../../dsp/backend/backend.js';
import { BATCH, type WelchPlan } from '../../dsp/welch.js';

/**
 * Groups the first indices of whole segments into runs along a track. `first` is a run's place in `starts`. An
 * infinite hop keeps each segment apart.
 */
export function* runsOf(
  track: Track,
  starts: readonly number[],
  { length, hop }: Pick<WelchPlan, 'length' | 'hop'>,
): Generator<Segments & { first: number }> {
  for (let first = 0, count: number; first < starts.length; first += count) {
    for (count = 1; count * hop < BATCH && starts[first + count] === starts[first] + count * hop;) count++;
    const parts = track.views(starts[first], starts[first + count - 1] + length) as Float64Array[];
    yield { parts, count, hop: count > 1 ? hop : 0, first };
  }
}
