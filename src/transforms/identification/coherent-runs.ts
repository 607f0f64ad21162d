// Where a response is measured, and its phase there.
import { unwrap } from '../../dsp/elementwise.js';

/** Bins from the first up to, but not including, the second. */
export type BinRun = [from: number, to: number];

// The most bins that a phase is followed across, as at a mains line or a notch.
const BRIDGE = 4;

/** The runs of neighbouring bins that pass a test. */
export function runsWhere(count: number, passes: (bin: number) => boolean): BinRun[] {
  const runs: BinRun[] = [];
  for (let bin = 0; bin < count; bin++) {
    if (!passes(bin)) continue;
    const last = runs.at(-1);
    if (last?.[1] === bin) last[1]++;
    else runs.push([bin, bin + 1]);
  }
  return runs;
}

/** The angle, moved by whole turns to lie nearest to another. */
const nearest = (angle: number, to: number): number => angle + 2 * Math.PI * Math.round((to - angle) / (2 * Math.PI));

/**
 * Unwraps radians along each run, which lies within ±π at its first anchor, or else at its first bin. The turns made in
 * the noise between runs are unknown, so they are carried over only a few bins, and only if the phase is slow.
 */
export function unwrapRuns(
  wrapped: Float64Array,
  runs: readonly BinRun[],
  isAnchor: (bin: number) => boolean,
): Float64Array {
  const phase = wrapped.slice();
  runs.forEach(([from, to], index) => {
    const run = unwrap(wrapped.subarray(from, to));
    const [first, end] = runs[index - 1] ?? [0, 0];
    const steps = Math.min(end - first - 1, BRIDGE);
    const last = phase[end - 1];
    const slope = steps > 0 ? (last - phase[end - 1 - steps]) / steps : Infinity;
    const isBridged = from - end <= BRIDGE && Math.abs(slope) * (from - end + 1) < Math.PI / 2;
    const anchor = Math.max(
      0,
      run.findIndex((_, at) => isAnchor(from + at)),
    );
    const offset = isBridged ? nearest(run[0], last) - run[0] : wrapped[from + anchor] - run[anchor];
    phase.set(
      run.map((angle) => angle + offset),
      from,
    );
    for (let bin = end; isBridged && bin < from; bin++) phase[bin] = nearest(wrapped[bin], last);
  });
  return phase;
}
