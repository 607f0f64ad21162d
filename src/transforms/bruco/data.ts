// What a Bruco result holds, and how results merge.
import { NOT_IN_DATA } from '../../core/element/channels.js';
import { StrainflowError } from '../../core/errors.js';
import type { Segment } from '../../core/time/segments.js';
import { ChannelList } from '../../series/channels/list.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { type Curves, mergeCurves } from './curves.js';
import type { Episode } from './episodes.js';
import { type Evidence, mergeEvidence } from './evidence.js';
import { conclude, type Conclusions, totalGainOf } from './findings.js';
import { clearest, type LoudTime } from './times.js';
import { emptyTop, offer, type TopN } from './top.js';

/** What a scan measures. */
export interface Measured extends Segment {
  /** The target's PSD, under its name. */
  readonly target: FrequencySeries;
  /** The channels scanned, sorted, with the number of FFT segments averaged for each. */
  readonly channels: readonly string[];
  readonly averages: Float64Array;
  /** Magnitude-squared coherence. */
  readonly top: TopN;
  /** Absent from a result that was saved without them. */
  readonly curves?: Curves;
  /** The times that are in the sums, and those that are left out of them. */
  readonly spans: readonly Segment[];
  readonly loudTimes: readonly LoudTime[];
  /** The largest share, in any band, of the target's averaged power that comes from loud FFT segments. */
  readonly loudShare: number;
  /** The largest share, in any band, of the averaged FFT segments in which the target is far quieter than usual. */
  readonly quietShare: number;
  /** For a scan that forgets: the couplings of its whole run. */
  readonly episodes: readonly Episode[];
  /** The channels that the user's options left out, sorted. */
  readonly excluded: readonly string[];
  /** The channels that could not be scanned, sorted, with the reason. */
  readonly skipped: ReadonlyMap<string, string>;
  /** Near-copies of the target, sorted. They are in `top`, but in no finding. */
  readonly unsafe: readonly string[];
  /** The chance that a scan of unrelated channels has any finding. */
  readonly falseAlarm: number;
  /** Only a shard's result keeps it, until it is merged. */
  readonly evidence?: Evidence;
}

export interface BrucoData extends Measured, Conclusions {}

export const byName = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number => (a < b ? -1 : 1);

/** Shards may have run on different processors, whose FFTs agree to 1e-12 of the largest amplitude. */
function agreeToRounding(a: Float64Array, b: Float64Array): boolean {
  const tolerance = 1e-12 * Math.sqrt(a.reduce((most, power) => Math.max(most, power), 0));
  return (
    a === b || a.every((power, bin) => power === b[bin] || Math.abs(Math.sqrt(power) - Math.sqrt(b[bin])) <= tolerance)
  );
}

function mergeMeasured(parts: readonly Measured[], curveBins?: number): Measured {
  // A part without curves is from a release whose spectrum of the target was a median, and which listed no times.
  const [first] = parts.toSorted((a, b) => Number(!a.curves) - Number(!b.curves));
  const { target, start, end, falseAlarm, top: shape, spans, loudShare, quietShare, episodes } = first;
  const isAlike = ({ target: own, top, curves }: Measured): boolean =>
    own.length === target.length &&
    own.averages === target.averages &&
    (!curves !== !first.curves || agreeToRounding(own.data, target.data)) &&
    top.topN === shape.topN;
  if (!parts.every(isAlike)) {
    throw new StrainflowError('The scans differ in their target, span or options. Merge only parts of one scan.');
  }
  const counts = new Map(parts.flatMap((part) => part.channels.map((name, at) => [name, part.averages[at]] as const)));
  if (counts.size < parts.reduce((count, { channels }) => count + channels.length, 0)) {
    throw new StrainflowError('Some channels are in more than one of the scans. Give each part once.');
  }
  const channels = [...counts.keys()].sort();
  const indices = new Map(channels.map((name, index) => [name, index]));
  const top = emptyTop(target.length, shape.topN);
  for (const { top: own, channels: names } of parts) {
    own.channel.forEach((index, at) => {
      if (index >= 0) offer(top, Math.floor(at / top.topN), own.coherence[at], indices.get(names[index]) as number);
    });
  }
  return {
    target,
    start,
    end,
    falseAlarm,
    channels,
    top,
    spans,
    loudShare,
    quietShare,
    episodes,
    curves: mergeCurves(parts, channels, target.length, curveBins),
    loudTimes: first.loudTimes.map((time, at) => ({
      ...time,
      witnesses: clearest(parts.flatMap(({ loudTimes }) => loudTimes[at]?.witnesses ?? [])),
    })),
    excluded: [...new Set(parts.flatMap(({ excluded }) => excluded))].filter((name) => !counts.has(name)).sort(),
    averages: Float64Array.from(channels, (name) => counts.get(name) as number),
    skipped: new Map(parts.flatMap(({ skipped }) => [...skipped]).sort(byName)),
    unsafe: parts.flatMap(({ unsafe }) => unsafe).sort(),
  };
}

/** What each result was drawn from, for as long as another pass over the data may need it. */
export const evidenceOf = new WeakMap<BrucoData, Evidence>();

/** The result of the parts of one scan. A whole run is one part. */
export function concluded(parts: readonly (Measured & { evidence: Evidence })[]): BrucoData {
  const evidence = mergeEvidence(parts.map((part) => part.evidence));
  const measured = mergeMeasured(parts, evidence.curveBins);
  const { target, channels, skipped } = measured;
  const missing = new ChannelList(evidence.listed).missingFrom([target.name, ...channels, ...skipped.keys()]);
  const data = {
    ...measured,
    skipped: new Map([...skipped, ...missing.map((name) => [name, NOT_IN_DATA] as const)].sort(byName)),
    ...conclude(evidence, measured),
  };
  evidenceOf.set(data, evidence);
  return data;
}

/**
 * Shards merge into what one run would give. Separate scans have kept no evidence, so their findings are only listed
 * together, and each bin takes the largest of their multiple coherences.
 */
export function mergeData(parts: readonly BrucoData[]): BrucoData {
  if (parts.every((part): part is BrucoData & { evidence: Evidence } => part.evidence !== undefined)) {
    return concluded(parts);
  }
  const [{ threshold, effectiveAverages, multipleCoherence, historyEdges }] = parts;
  const measured = mergeMeasured(parts);
  const thresholds = new Map(
    parts.flatMap(({ channels, thresholds }) => channels.map((name, at) => [name, thresholds[at]])),
  );
  const findings = parts.flatMap((part) => part.findings);
  const data = {
    ...measured,
    threshold,
    effectiveAverages,
    historyEdges,
    findings,
    falseAlarm: 1 - parts.reduce((none, { falseAlarm }) => none * (1 - falseAlarm), 1),
    thresholds: Float64Array.from(measured.channels, (name) => thresholds.get(name) as number),
    multipleCoherence: multipleCoherence.map((_, bin) => Math.max(...parts.map((part) => part.multipleCoherence[bin]))),
    isExact: parts.every(({ isExact }) => isExact) && parts.filter((part) => part.findings.length > 0).length <= 1,
  };
  return { ...data, totalGain: totalGainOf(data) };
}
