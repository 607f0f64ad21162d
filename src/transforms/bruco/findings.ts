// From coherent bins to findings: bands and lines, each with its witnesses, its cost and its history.
import type { Segment } from '../../core/time/segments.js';
import { sum } from '../../dsp/statistics.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { sensemonGain } from '../range/gain.js';
import { chancePerTrial, type Evidence, meanOf, SumHistory } from './evidence.js';
import { type History, historyOf } from './history.js';
import type { Cell } from './interim.js';
import type { Region } from './regions.js';
import { multipleCoherence, seesSameSource } from './witnesses.js';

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

function candidatesOf(sums: SumHistory, chance: number): Candidate[] {
  return sums.evidence.regions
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
function grouped(sums: SumHistory, candidates: readonly Candidate[]): Candidate[] {
  const leaders: Candidate[] = [];
  for (const candidate of candidates) {
    const leader = leaders.find((earlier) => belongsTo(sums, earlier, candidate));
    if (leader) leader.witnesses.add(candidate.channel);
    else leaders.push(candidate);
  }
  return leaders;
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

/** `falseAlarm` is the chance that a scan of unrelated channels has any finding. */
export function conclude(evidence: Evidence, target: FrequencySeries, span: Segment, falseAlarm: number): Conclusions {
  const sums = new SumHistory(evidence);
  const chance = chancePerTrial(falseAlarm, evidence.trials);
  const candidates = candidatesOf(sums, chance);
  const times = evidence.interims.slice(0, -1).map(({ time }) => time);
  const edges = evidence.forgets ? [] : [span.start, ...times, span.end];
  const historyEdges = Float64Array.from(edges, (time) => time.minus(span.start).toNumber());
  const gainWithout = sensemonGain(target);

  const findings = grouped(sums, candidates).map((candidate): Finding => {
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
      ...(evidence.forgets ? { history: new Float64Array(0), present: [] } : historyOf(sums, cells, historyEdges)),
    };
  });

  const byBin = new Map<number, Cell[]>();
  for (const cell of candidates.flatMap(({ cells }) => cells))
    byBin.set(cell.bin, [...(byBin.get(cell.bin) ?? []), cell]);
  const total = new Float64Array(target.length);
  for (const [bin, cells] of byBin) total[bin] = multipleCoherence(sums, cells);
  const whole = sums.chanceOf(target.averages ?? 0);
  const threshold = Math.min(whole.level(chance), 1);
  return { findings, threshold, effectiveAverages: whole.averages, multipleCoherence: total, historyEdges };
}
