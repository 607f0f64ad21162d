// What a Bruco result holds, how results merge, and their layout in files.
import { NOT_IN_DATA } from '../../core/element/channels.js';
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { ChannelList } from '../../series/channels/list.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { NdArray, Tree } from '../../series/result.js';
import { type Evidence, mergeEvidence } from './evidence.js';
import { conclude, type Conclusions, type Finding } from './findings.js';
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
  /** The channels left out, sorted, with the reason. */
  readonly skipped: ReadonlyMap<string, string>;
  /** Near-copies of the target, sorted. They are in `top`, but in no finding. */
  readonly unsafe: readonly string[];
  /** The chance that a scan of unrelated channels has any finding. */
  readonly falseAlarm: number;
  /** Only a shard's result keeps it, until it is merged. */
  readonly evidence?: Evidence;
}

export interface BrucoData extends Measured, Conclusions {}

const byName = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number => (a < b ? -1 : 1);

function mergeMeasured(parts: readonly Measured[]): Measured {
  const [{ target, start, end, falseAlarm, top: shape }] = parts;
  const isAlike = ({ target: own, top }: Measured): boolean =>
    own.length === target.length &&
    own.data.every((power, bin) => power === target.data[bin]) &&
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
    averages: Float64Array.from(channels, (name) => counts.get(name) as number),
    skipped: new Map(parts.flatMap(({ skipped }) => [...skipped]).sort(byName)),
    unsafe: parts.flatMap(({ unsafe }) => unsafe).sort(),
  };
}

/** The result of the parts of one scan. A whole run is one part. */
export function concluded(parts: readonly (Measured & { evidence: Evidence })[]): BrucoData {
  const measured = mergeMeasured(parts);
  const evidence = mergeEvidence(parts.map((part) => part.evidence));
  const { target, channels, skipped, falseAlarm } = measured;
  const missing = new ChannelList(evidence.listed).missingFrom([target.name, ...channels, ...skipped.keys()]);
  return {
    ...measured,
    skipped: new Map([...skipped, ...missing.map((name) => [name, NOT_IN_DATA] as const)].sort(byName)),
    ...conclude(evidence, target, measured, falseAlarm),
  };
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
  return {
    ...mergeMeasured(parts),
    threshold,
    effectiveAverages,
    historyEdges,
    falseAlarm: 1 - parts.reduce((none, { falseAlarm }) => none * (1 - falseAlarm), 1),
    findings: parts.flatMap(({ findings }) => findings),
    multipleCoherence: multipleCoherence.map((_, bin) => Math.max(...parts.map((part) => part.multipleCoherence[bin]))),
  };
}

const NUMBERS = {
  low: 'finding_low',
  high: 'finding_high',
  frequency: 'finding_frequency',
  coherence: 'finding_coherence',
  share: 'finding_share',
  rangeGain: 'finding_range_gain',
} as const;
const NUMBER_KEYS = Object.keys(NUMBERS) as (keyof typeof NUMBERS)[];

function findingsTree({ findings, historyEdges }: BrucoData): Tree {
  const owners = (list: 'witnesses' | 'present'): Int32Array =>
    Int32Array.from(findings.flatMap((finding, index) => finding[list].map(() => index)));
  const times = (side: number): Float64Array =>
    Float64Array.from(findings.flatMap(({ present }) => present.map((span) => span[side])));
  return {
    finding_kind: findings.map(({ kind }) => kind),
    finding_channel: findings.map(({ channel }) => channel),
    ...Object.fromEntries(
      NUMBER_KEYS.map((key) => [NUMBERS[key], tabulate(findings.length, (at) => findings[at][key])]),
    ),
    witness_finding: owners('witnesses'),
    witness_channel: findings.flatMap(({ witnesses }) => witnesses),
    history_edges: historyEdges,
    history_coherence: {
      data: concatenate(findings.map(({ history }) => history)),
      shape: [findings.length, Math.max(0, historyEdges.length - 1)],
    },
    present_finding: owners('present'),
    present_start: times(0),
    present_end: times(1),
  };
}

function findingsFrom(tree: Tree): Finding[] {
  const numbers = (name: string): number[] => Array.from(tree[name] as ArrayLike<number>);
  const { data, shape } = tree.history_coherence as NdArray;
  const findings = Array.from(tree.finding_channel as string[], (channel, index) => ({
    kind: (tree.finding_kind as Finding['kind'][])[index],
    channel,
    ...(Object.fromEntries(NUMBER_KEYS.map((key) => [key, (tree[NUMBERS[key]] as Float64Array)[index]])) as Record<
      keyof typeof NUMBERS,
      number
    >),
    history: Float64Array.from(data.subarray(index * shape[1], (index + 1) * shape[1])),
    witnesses: [] as string[],
    present: [] as [number, number][],
  }));
  const starts = numbers('present_start');
  const ends = numbers('present_end');
  numbers('witness_finding').forEach((owner, at) =>
    findings[owner].witnesses.push((tree.witness_channel as string[])[at]),
  );
  numbers('present_finding').forEach((owner, at) => findings[owner].present.push([starts[at], ends[at]]));
  return findings;
}

export function treeOf(data: BrucoData): Tree {
  const { target, top, skipped } = data;
  const shape = [target.length, top.topN];
  return {
    frequencies: target.frequencies,
    target_psd: target.data,
    channels: data.channels,
    top_coherence: { data: top.coherence, shape },
    top_channel: { data: top.channel, shape },
    target: target.name,
    target_unit: target.unit,
    target_averages: target.averages ?? 0,
    start: data.start.toString(),
    end: data.end.toString(),
    averages: data.averages,
    skipped: [...skipped.keys()],
    skipped_reasons: [...skipped.values()],
    unsafe: data.unsafe,
    false_alarm: data.falseAlarm,
    threshold: data.threshold,
    effective_averages: data.effectiveAverages,
    multiple_coherence: data.multipleCoherence,
    ...findingsTree(data),
  };
}

export function dataFrom(tree: Tree): BrucoData {
  const [coherence, channel] = [tree.top_coherence, tree.top_channel] as NdArray[];
  const start = Ratio.from(tree.start as string);
  // A file may not keep the type of an empty list.
  const texts = (name: string): string[] => Array.from(tree[name] as string[]);
  const reasons = texts('skipped_reasons');
  return {
    target: new FrequencySeries(tree.target_psd as Float64Array, {
      name: tree.target as string,
      unit: tree.target_unit as string,
      averages: tree.target_averages as number,
      quantity: 'psd',
      epoch: start,
      frequencies: tree.frequencies as Float64Array,
    }),
    start,
    end: Ratio.from(tree.end as string),
    channels: texts('channels'),
    averages: Float64Array.from(tree.averages as Float64Array),
    top: {
      topN: coherence.shape[1],
      coherence: Float64Array.from(coherence.data),
      channel: Int32Array.from(channel.data),
    },
    skipped: new Map(texts('skipped').map((name, index) => [name, reasons[index]])),
    unsafe: texts('unsafe'),
    falseAlarm: tree.false_alarm as number,
    findings: findingsFrom(tree),
    threshold: tree.threshold as number,
    effectiveAverages: tree.effective_averages as number,
    multipleCoherence: tree.multiple_coherence as Float64Array,
    historyEdges: Float64Array.from(tree.history_edges as Float64Array),
  };
}
