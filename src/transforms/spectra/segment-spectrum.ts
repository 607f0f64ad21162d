import type { Track } from '../../core/stream/track.js';
import type { Offset, Ratio } from '../../core/time/ratio.js';
import { Welch } from '../../dsp/welch.js';
import type { WindowName } from '../../dsp/windows.js';
import { advanced, segmentLength } from '../coherence/alignment.js';

/**
 * The DFT of a channel's segment, with phases counted from `start` whatever its grid, as `SegmentTransform.spectra` lays
 * it out. Undefined if the segment holds a gap.
 */
export function segmentSpectrum(
  track: Track,
  start: Offset,
  duration: Ratio,
  window: WindowName,
): Float64Array | undefined {
  const { grid } = track;
  const first = grid.indexAt(start);
  const length = segmentLength(duration, grid.rate);
  const parts = track.views(first, first + length);
  if (!parts) return undefined;
  const { transform } = new Welch({ length, hop: length, window, rate: grid.rate.toNumber() });
  const [spectrum] = transform.spectra({ parts, count: 1, hop: 0 });
  return advanced(spectrum, start.minus(grid.timeAt(first)).over(duration).toNumber());
}
