// Counts the coincidences of every witness, threshold and window in one pass over the triggers.
import type { Remaining } from './remaining.js';
import { significanceOf } from './significance.js';

/** What a round tries. */
export interface Trials {
  /** Rising. */
  readonly snrThresholds: readonly number[];
  /** In seconds, rising. */
  readonly windows: readonly number[];
}

export interface Candidate {
  readonly witness: number;
  readonly threshold: number;
  readonly window: number;
  readonly coincidences: number;
  readonly expected: number;
  readonly significance: number;
  /** The index of the first of the target's triggers that it coincides with. */
  readonly first: number;
  /** The sum of the SNRs with which it saw them. */
  readonly loudness: number;
}

/** Each array has a place for each witness, then window, then the highest threshold that is reached. */
interface Tally {
  readonly counts: Int32Array;
  readonly firsts: Int32Array;
  readonly snrs: Float64Array;
}

function levelOf(snr: number, thresholds: readonly number[]): number {
  let level = 0;
  while (snr >= thresholds[level + 1]) level++;
  return level;
}

function tallied({ target, times, snrs, owners, witnesses }: Remaining, { snrThresholds, windows }: Trials): Tally {
  const size = witnesses.length * windows.length * snrThresholds.length;
  const tally = {
    counts: new Int32Array(size),
    firsts: new Int32Array(size).fill(target.length),
    snrs: new Float64Array(size),
  };
  const loudest = new Float64Array(witnesses.length * windows.length);
  const reach = windows[windows.length - 1] / 2;
  const touched: number[] = [];
  for (let index = 0, from = 0; index < target.length; index++) {
    const time = target[index];
    // hveto looks no further than the target's neighbouring triggers, so a witness's trigger counts at most twice.
    while (times[from] < time - reach || times[from] < target[index - 1]) from++;
    for (let at = from; times[at] <= time + reach && !(times[at] >= target[index + 1]); at++) {
      for (let step = windows.length - 1; step >= 0; step--) {
        if (times[at] < time - windows[step] / 2 || times[at] > time + windows[step] / 2) break;
        const place = owners[at] * windows.length + step;
        if (loudest[place] === 0) touched.push(place);
        loudest[place] = Math.max(loudest[place], snrs[at]);
      }
    }
    for (let place; (place = touched.pop()) !== undefined; loudest[place] = 0) {
      const { unsearched } = witnesses[Math.floor(place / windows.length)];
      if (unsearched.length > 0 && unsearched.contains(time)) continue;
      const cell = place * snrThresholds.length + levelOf(loudest[place], snrThresholds);
      tally.counts[cell]++;
      tally.firsts[cell] = Math.min(tally.firsts[cell], index);
      tally.snrs[cell] += loudest[place];
    }
  }
  return tally;
}

/** Ties go as in hveto, which leaves the last to chance. Here the channel that saw the glitches loudest then wins. */
function byRank(a: Candidate, b: Candidate): number {
  return (
    b.significance - a.significance ||
    b.window - a.window ||
    a.threshold - b.threshold ||
    a.first - b.first ||
    b.loudness - a.loudness ||
    a.witness - b.witness
  );
}

/** Those with any coincidence, the best first; and how many were tried. Thresholds that pass the same triggers are one. */
export function candidatesIn(remaining: Remaining, trials: Trials): { ranked: Candidate[]; tried: number } {
  const { snrThresholds, windows } = trials;
  const { witnesses, snrs, owners } = remaining;
  const levels = snrThresholds.length;
  const atLevel = new Int32Array(witnesses.length * levels);
  for (let at = 0; at < snrs.length; at++) atLevel[owners[at] * levels + levelOf(snrs[at], snrThresholds)]++;
  const tally = tallied(remaining, trials);
  const ranked: Candidate[] = [];
  for (const witness of witnesses.keys()) {
    const shared = remaining.sharedWith(witness);
    for (const [step, window] of windows.entries()) {
      const sums = { coincidences: 0, first: Infinity, loudness: 0 };
      for (let level = levels - 1, triggers = 0; level >= 0; level--) {
        const cell = (witness * windows.length + step) * levels + level;
        triggers += atLevel[witness * levels + level];
        sums.coincidences += tally.counts[cell];
        sums.first = Math.min(sums.first, tally.firsts[cell]);
        sums.loudness += tally.snrs[cell];
        const isSameAsLower = level > 0 && atLevel[witness * levels + level - 1] === 0;
        if (sums.coincidences === 0 || isSameAsLower) continue;
        const expected = (shared.triggers * triggers * window) / shared.seconds;
        const significance = significanceOf(sums.coincidences, expected);
        ranked.push({ witness, threshold: snrThresholds[level], window, expected, significance, ...sums });
      }
    }
  }
  return { ranked: ranked.sort(byRank), tried: atLevel.filter((count) => count > 0).length * windows.length };
}
