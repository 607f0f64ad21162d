// The target's spectrum in one window, its smooth floor, and what is usual for it.
import type { Stateful } from '../../core/state/state.js';
import { interpolate, tabulate } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { cached } from '../../dsp/cache.js';
import { median } from '../../dsp/statistics.js';
import { makeWindow } from '../../dsp/windows.js';
import { type SlowWindow, STRIDE } from './slow-windows.js';

/** In hertz: a slower target has no lines or bands to look at. */
export const LEAST_RATE = 32;
// Law 6: the most periodograms that are kept.
const MOST_ROWS = 64;
// In hertz: the narrowest and the widest block of a floor.
const BLOCK = { least: 4, most: 16 };

/** Transforms segments of one length under a Hann window. */
export const hannTransform = cached((length: number) => backend().fftSegments(makeWindow('hann', length)), 8);

/** Hertz from one bin of `periodogram` to the next. */
export function binWidth(rate: number): number {
  return rate / Math.floor(STRIDE * rate);
}

/** What turns a squared bin of `hannTransform` into a PSD. The mean square of the window is 3/8. */
export const densityScale = (length: number, rate: number): number => 16 / (3 * rate * length);

/** The PSD of one stride, which ends `before` seconds ahead of the window's end. */
export function periodogram({ target, rate }: SlowWindow, before = 0): Float64Array {
  const length = Math.floor(STRIDE * rate);
  const end = target.length - Math.floor(before * rate);
  const parts = [target.subarray(end - length, end)];
  return hannTransform(length).powerTable({ parts, count: 1, hop: length }, densityScale(length, rate));
}

/** Bins from `bin` to the top of a parabola through the logs of its power and its neighbours'. */
export function peakOffset(power: Float64Array, bin: number): number {
  const [below, at, above] = [-1, 0, 1].map((offset) => Math.log(power[bin + offset]));
  return (below - above) / (2 * (below - 2 * at + above));
}

/** True if the target is constant for a second of the window, as when a dropout has been filled. */
export function isStuck({ target, rate }: SlowWindow): boolean {
  for (let at = 1, run = 1; at < target.length; at++) {
    run = target[at] === target[at - 1] ? run + 1 : 1;
    if (run >= rate) return true;
  }
  return false;
}

/** The level of a spectrum without its lines: the medians of blocks of bins, joined by straight lines in the log. */
export function floorOf(power: Float64Array, df: number): Float64Array {
  const centres: number[] = [];
  const medians: number[] = [];
  for (let from = 0; from < power.length;) {
    const width = Math.ceil(Math.min(Math.max((from * df) / 5, BLOCK.least), BLOCK.most) / df);
    const to = from + 1.5 * width > power.length ? power.length : from + width;
    centres.push((from + to - 1) / 2);
    medians.push(median(power.subarray(from, to)));
    from = to;
  }
  const logs = Float64Array.from(medians, (level) => Math.log(level / medians[0]));
  const bins = tabulate(power.length, (bin) => bin);
  return interpolate(bins, Float64Array.from(centres), logs).map((log) => medians[0] * Math.exp(log));
}

/** A median of periodograms that are spread evenly over the run, so that glitches and lock losses do not move it. */
export class UsualSpectrum implements Stateful {
  readonly state = { rows: [] as Float64Array[], seen: 0, every: 1 };

  add(window: SlowWindow): void {
    const { state } = this;
    if (state.seen++ % state.every !== 0) return;
    if (state.rows.push(periodogram(window)) < MOST_ROWS) return;
    state.rows = state.rows.filter((_, at) => at % 2 === 0);
    state.every *= 2;
  }

  /** The PSD. Undefined before the first window. */
  get power(): Float64Array | undefined {
    const { rows } = this.state;
    if (rows.length === 0) return undefined;
    return backend()
      .columnMedians(rows)
      .map((value) => value / Math.LN2);
  }
}
