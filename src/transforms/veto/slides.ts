// The chance of a witness's coincidences by short time slides. Unlike Poisson's, it holds for triggers that come in
// bursts, and for rates that rise together.
import { firstWhere } from '../../dsp/arrays.js';
import type { Candidate } from './candidates.js';
import type { Remaining } from './remaining.js';
import { logTailOfTrials } from './significance.js';
import { Spans } from './spans.js';

// The slides reach at least this many windows.
const LEAST_WINDOWS = 4;
// Seconds that one event, such as a lock loss, may last. Its coincidences prove nothing, however many they are.
export const ONE_EVENT = 60;
// Where a burst's windows meet this many times over in the slides, every slide is taken to have a coincidence.
const SATURATED = 20;

// Room for the starts, and then the ends, of the slides at which one burst has a coincidence.
let shifts = new Float64Array(64);

/** Triggers of the target that lie close in time. They slide together, and count as one. */
interface Burst {
  readonly first: number;
  readonly last: number;
  /** The windows around them. */
  readonly windows: Spans;
}

/** Each burst lasts at most `length`, and ends at the longest pause that reaches into the second half of that. */
function burstsOf(times: Float64Array, length: number, window: number): Burst[] {
  const bursts: Burst[] = [];
  const pauseAfter = (at: number): number => (times[at + 1] ?? Infinity) - times[at];
  for (let from = 0; from < times.length;) {
    let last = from;
    while (times[last + 1] < times[from] + length / 2) last++;
    for (let at = last + 1; times[at] <= times[from] + length; at++) if (pauseAfter(at) > pauseAfter(last)) last = at;
    const windows = Spans.around(times.subarray(from, last + 1), window);
    bursts.push({ first: times[from], last: times[last], windows });
    from = last + 1;
  }
  return bursts;
}

/** Seconds of slide that give a burst a coincidence, backwards and forwards; and whether it has one as it lies. */
function slid(
  { first, last, windows }: Burst,
  witness: Spans,
  window: number,
  reach: number,
): { back: number; forth: number; coincides: boolean } {
  const from = witness.indexAt(first - reach);
  let to = from;
  while (witness.starts[to] <= last + reach) to++;
  const count = (to - from) * windows.length;
  if (count * window > SATURATED * 2 * reach) return { back: reach, forth: reach, coincides: true };
  if (2 * count > shifts.length) shifts = new Float64Array(4 * count);
  for (let at = from, pair = 0; at < to; at++) {
    for (let own = 0; own < windows.length; own++, pair++) {
      shifts[pair] = witness.starts[at] - windows.ends[own] + window / 2;
      shifts[count + pair] = witness.ends[at] - windows.starts[own] - window / 2;
    }
  }
  // Intervals cover the same when their starts and their ends are sorted apart.
  if (windows.length > 1) for (const half of [0, count]) shifts.subarray(half, half + count).sort();
  const found = { back: 0, forth: 0, coincides: false };
  for (let pair = 0, covered = -reach; pair < count; pair++) {
    const end = Math.min(shifts[count + pair], reach);
    const start = Math.min(Math.max(shifts[pair], covered), end);
    found.back += Math.min(end, 0) - Math.min(start, 0);
    found.forth += Math.max(end, 0) - Math.max(start, 0);
    found.coincides ||= shifts[pair] <= 0 && end >= 0;
    covered = Math.max(covered, end);
  }
  return found;
}

/** The coincidences, without the most that one event can hold. */
function withoutOneEvent<Hit extends { time: number }>(hits: readonly Hit[]): Hit[] {
  let most = { from: 0, count: 0 };
  for (let from = 0, to = 0; from < hits.length; from++) {
    while (hits[to]?.time <= hits[from].time + ONE_EVENT) to++;
    if (to - from > most.count) most = { from, count: to - from };
  }
  return hits.toSpliced(most.from, most.count);
}

/** The slides of one round. */
export class Slides {
  private readonly bursts = new Map<number, Burst[]>();

  constructor(
    private readonly remaining: Remaining,
    /** In seconds. */
    private readonly maxSlide: number,
  ) {}

  /** The chance that an unrelated channel with these triggers coincides with so many bursts, in one trial. */
  chanceOf({ witness, threshold, window }: Candidate): number {
    const { remaining } = this;
    const { unsearched } = remaining.witnesses[witness];
    const reach = Math.max(this.maxSlide, LEAST_WINDOWS * window);
    const bursts = this.bursts.get(window) ?? burstsOf(remaining.target, reach, window);
    this.bursts.set(window, bursts);
    const windows = Spans.around(remaining.timesOf(witness, threshold), window);
    const hits: { time: number; chance: number }[] = [];
    const chances: number[] = [];
    let next = 0;
    for (const [start, end] of windows) {
      if (bursts[next]?.last < start - reach)
        next = firstWhere(bursts.length, (at) => bursts[at].last >= start - reach);
      for (; bursts[next]?.first <= end + reach; next++) {
        const { first, last } = bursts[next];
        if (unsearched.touches(first, last)) continue;
        const { back, forth, coincides } = slid(bursts[next], windows, window, reach);
        const before = this.searchedBetween(first - reach, first, unsearched);
        const after = this.searchedBetween(first, first + reach, unsearched);
        // At the edge of a rough spell only the rough side tells the rate. A side that a gap cuts short tells little.
        const rougher = Math.max(back / Math.max(before, reach / 2), forth / Math.max(after, reach / 2));
        const chance = Math.min(Math.max(rougher, (back + forth) / (before + after) || 0), 1);
        if (coincides) hits.push({ time: first, chance });
        else chances.push(chance);
      }
    }
    const counted = withoutOneEvent(hits);
    for (const { chance } of counted) chances.push(chance);
    return Math.exp(logTailOfTrials(counted.length, Float64Array.from(chances)));
  }

  private searchedBetween(from: number, to: number, unsearched: Spans): number {
    const { livetime } = this.remaining;
    let seconds = livetime.between(from, to);
    for (let at = unsearched.indexAt(from); unsearched.starts[at] < to; at++)
      seconds -= livetime.between(Math.max(from, unsearched.starts[at]), Math.min(to, unsearched.ends[at]));
    return Math.max(seconds, 0);
  }
}
