// From coherent bins to findings: bands and lines, each with its witnesses, its cost and its history.

import { sum } from '../../dsp/statistics.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { sensemonGain } from '../range/gain.js';
import type { Measured } from './data.js';
import { chancePerTrial, type Evidence, meanOf, SumHistory } from './evidence.js';
import { type History, historyOf, observedBy } from './history.js';
import type { Cell } from './interim.js';
import { parted, type Region } from './regions.js';
import { estimatedMultipleCoherence, seesSameSource } from './witnesses.js';

/** One source of noise in one band. Frequencies are in hertz, and times in seconds from the start of the scan. */
export interface Finding extends History {
  /** A line is narrow: a few bins hold nearly all its power. */
  readonly kind: 'band' | 'line';
  /** Its first and last bin. */
  readonly low: number;
  /** The frequency of its last bin, as `low` is of its first. */
  readonly high: number;
  /** The centre of a line, or where a band is most coherent. */
  readonly frequency: number;
  /** Its best witness. */
  readonly channel: string;
  /** Other channels that see the same source there. */
  readonly witnesses: readonly string[];
  /** The largest, magnitude squared. */
  readonly coherence: number;
  /** The fraction of the target's power in the band that it explains. */
  readonly share: number;
  /** The fraction by which the SenseMon range would grow without it. */
  readonly rangeGain: number;
}

export interface Conclusions {
  /** The most telling first. */
  readonly findings: readonly Finding[];
  /** The coherence above which a channel with no gaps of its own is significant. */
  readonly threshold: number;
  /** Independent segments of such a channel. */
  readonly effectiveAverages: number;
  /** In each bin, the share of the target's power that all the findings' channels explain together. */
  readonly multipleCoherence: Float64Array;
  /** False if that is estimated where a bin has several witnesses. It then errs low. */
  readonly isExact: boolean;
  /** The fraction by which the SenseMon range would grow without all the findings. */
  readonly totalGain: number;
  /** For each channel: the coherence above which it is significant, by its own number of averages. */
  readonly thresholds: Float64Array;
  /** The edges of the intervals of each finding's `history`, in seconds from the start. */
  readonly historyEdges: Float64Array;
}

interface Candidate extends Region {
  readonly cells: readonly Cell[];
  /** The sum of −ln(1 − coherence) over its bins, by which candidates are ranked. */
  readonly weight: number;
  readonly witnesses: Set<string>;
}

// Bins on each side of a line that hold nearly all its power, under any usual window.
const LOBE = 2;
// The most witnesses of one bin that count towards its multiple coherence.
const MAX_TOGETHER = 12;

function candidatesOf(sums: SumHistory, chance: number): Candidate[] {
  return sums.evidence.regions
    .flatMap((region) => parted(region, sums.within(region)))
    .flatMap((region) => {
      const cells = sums.within(region);
      if (!cells.some(({ coherence, count }) => coherence > sums.chanceOf(count).level(chance))) return [];
      const weight = cells.reduce((all, { coherence }) => all - Math.log(Math.max(1 - coherence, 1e-12)), 0);
      return { ...region, cells, weight, witnesses: new Set<string>() };
    })
    .sort((a, b) => b.weight - a.weight);
}

function belongsTo(sums: SumHistory, leader: Candidate, { from, to, cells }: Candidate): boolean {
  const overlap = Math.min(to, leader.to) - Math.max(from, leader.from);
  if (2 * overlap < to - from) return false;
  const shared = cells.filter(({ bin }) => bin >= leader.from && bin < leader.to);
  const lead = meanOf(
    shared,
    ({ bin, coherence }) => (sums.past({ channel: leader.channel, bin }).at(-1)?.coherence ?? 0) - coherence,
  );
  // A line with a better witness of its own is not lost in a band that happens to pick it up.
  return (lead > 0 || 2 * overlap >= leader.to - leader.from) && seesSameSource(sums, leader.channel, shared);
}

/** Keeps the strongest candidate for each source, and lists the others that see that source as its witnesses. */
function grouped(sums: SumHistory, candidates: readonly Candidate[], chance: number): Candidate[] {
  const leaders: Candidate[] = [];
  for (const candidate of candidates) {
    const at = leaders.findIndex((earlier) => belongsTo(sums, earlier, candidate));
    if (at < 0) {
      leaders.push(candidate);
      continue;
    }
    // The finding grows to hold every significant bin of its witnesses.
    const bins = candidate.cells.filter(({ coherence, count }) => coherence > sums.chanceOf(count).level(chance));
    const { channel, from, to, witnesses } = leaders[at];
    const region = { channel, from: Math.min(from, bins[0].bin), to: Math.max(to, bins[bins.length - 1].bin + 1) };
    leaders[at] = { ...leaders[at], ...region, cells: sums.within(region) };
    if (candidate.channel !== channel) witnesses.add(candidate.channel);
  }
  return leaders;
}

/** Adds the witnesses that are not among their bins' leaders, as most of a site's dozens of mains monitors are not. */
function addOutranked(
  sums: SumHistory,
  leaders: readonly Candidate[],
  unsafe: readonly string[],
  chance: number,
): void {
  const regions = sums.evidence.regions.toSorted((a, b) => (b.peak?.coherence ?? 0) - (a.peak?.coherence ?? 0));
  for (const { channel, peak } of regions) {
    if (!peak || unsafe.includes(channel) || !(peak.coherence > sums.chanceOf(peak.count).level(chance))) continue;
    const { bin } = peak;
    if (sums.past({ channel, bin }).length > 0) continue;
    const coherenceOf = (leader: Candidate): number =>
      sums.past({ channel: leader.channel, bin }).at(-1)?.coherence ?? 0;
    // Separate sources cannot explain more than all of the noise.
    leaders
      .find((one) => one.from <= bin && bin < one.to && coherenceOf(one) + peak.coherence > 1.1)
      ?.witnesses.add(channel);
  }
}

/** For each bin of a finding: the channels of all the findings that hold it, the best witnesses first. */
export function witnessesByBin(findings: readonly Finding[], { frequencies }: FrequencySeries): Map<number, string[]> {
  const byBin = new Map<number, Set<string>>();
  for (const list of ['channel', 'witnesses'] as const) {
    for (const finding of findings) {
      const last = Math.round(finding.high / frequencies[1]);
      for (let bin = Math.round(finding.low / frequencies[1]); bin <= last; bin++) {
        byBin.set(bin, new Set([...(byBin.get(bin) ?? []), ...[finding[list]].flat().slice(0, MAX_TOGETHER)]));
      }
    }
  }
  return new Map(Array.from(byBin, ([bin, names]) => [bin, [...names].slice(0, MAX_TOGETHER)]));
}

/** The gain in range without what the findings explain together, less what each witness adds to that by chance. */
export function totalGainOf(
  data: Pick<Conclusions, 'findings' | 'multipleCoherence' | 'effectiveAverages'> & { target: FrequencySeries },
): number {
  const { findings, target, multipleCoherence, effectiveAverages: averages } = data;
  const shares = Array.from(witnessesByBin(findings, target), ([bin, { length }]) => {
    const share = averages > length ? (multipleCoherence[bin] * averages - length) / (averages - length) : 0;
    return { bin, share };
  });
  return sensemonGain(target)(shares);
}

function shapeOf({ from, to, cells }: Candidate, target: FrequencySeries): Pick<Finding, 'kind' | 'frequency'> {
  const { frequencies, data } = target;
  const power = ({ bin, coherence }: Cell): number => coherence * data[bin];
  const largest = (size: (cell: Cell) => number): Cell => cells.reduce((a, b) => (size(b) > size(a) ? b : a));
  const peak = largest(power).bin;
  const lobe = cells.filter(({ bin }) => Math.abs(bin - peak) <= LOBE);
  // A loud line leaks into many bins, but evenly on both sides. A band on a steep slope is peaked too, but at one end.
  const isCentred = Math.abs((from + to - 1) / 2 - peak) <= Math.max(LOBE + 1, (to - from) / 6);
  const isPeaked = lobe.length * meanOf(lobe, power) > 0.95 * cells.length * meanOf(cells, power);
  if (to - from > 2 * LOBE + 1 && !(isCentred && isPeaked)) {
    return { kind: 'band', frequency: frequencies[largest(({ coherence }) => coherence).bin] };
  }
  const centre = meanOf(lobe, (cell) => power(cell) * frequencies[cell.bin]) / meanOf(lobe, power);
  return { kind: 'line', frequency: centre || frequencies[peak] };
}

export function conclude(evidence: Evidence, span: Measured): Conclusions {
  const { target, falseAlarm } = span;
  const sums = new SumHistory(evidence);
  const chance = chancePerTrial(falseAlarm, evidence.trials);
  const leaders = grouped(sums, candidatesOf(sums, chance), chance);
  addOutranked(sums, leaders, span.unsafe, chance);

  const times = evidence.interims.slice(0, -1).map(({ time }) => time);
  const edges = evidence.forgets ? [] : [span.start, ...times, span.end];
  const historyEdges = Float64Array.from(edges, (time) => time.minus(span.start).toNumber());
  const gainWithout = sensemonGain(target);

  const findings = leaders.map((candidate): Finding => {
    const { channel, from, to, cells, witnesses } = candidate;
    const shares = cells.map(({ bin, coherence, count }) => ({
      bin,
      share: sums.chanceOf(count).unbiased(coherence),
    }));
    const explained = shares.reduce((all, { bin, share }) => all + share * target.data[bin], 0);
    return {
      ...shapeOf(candidate, target),
      low: target.frequencies[from],
      high: target.frequencies[to - 1],
      channel,
      witnesses: [...witnesses],
      coherence: cells.reduce((most, { coherence }) => Math.max(most, coherence), 0),
      share: explained / sum(target.data.subarray(from, to)) || 0,
      rangeGain: gainWithout(shares),
      ...(evidence.forgets
        ? { history: new Float64Array(0), present: [] }
        : historyOf(sums, cells, historyEdges, observedBy(channel, span))),
    };
  });

  const multipleCoherence = new Float64Array(target.length);
  const byBin = witnessesByBin(findings, target);
  for (const [bin, channels] of byBin) {
    const cells = channels.flatMap((channel) => sums.past({ channel, bin }).at(-1) ?? []);
    if (cells.length > 0) multipleCoherence[bin] = estimatedMultipleCoherence(sums, cells);
  }
  const thresholdAt = (count: number): number => Math.min(sums.chanceOf(count).level(chance), 1);
  const effectiveAverages = sums.chanceOf(target.averages ?? 0).averages;
  return {
    findings,
    effectiveAverages,
    multipleCoherence,
    historyEdges,
    threshold: thresholdAt(target.averages ?? 0),
    thresholds: span.averages.map(thresholdAt),
    isExact: [...byBin.values()].every(({ length }) => length === 1),
    totalGain: totalGainOf({ findings, target, multipleCoherence, effectiveAverages }),
  };
}
