// A Bruco result's layout in files. What the first release did not save reads as unknown.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { concatenate, tabulate } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { NdArray, Tree } from '../../series/result.js';
import { allRows, type Curves } from './curves.js';
import type { BrucoData } from './data.js';
import type { Finding } from './findings.js';
import type { LoudTime } from './times.js';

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

const EPISODE_NUMBERS = ['low', 'high', 'frequency', 'coherence'] as const;

function spansTree(prefix: string, spans: readonly Segment[]): Tree {
  return {
    [`${prefix}_start`]: spans.map(({ start }) => start.toString()),
    [`${prefix}_end`]: spans.map(({ end }) => end.toString()),
  };
}

function columnsTree<Key extends string>(
  prefix: string,
  rows: readonly Record<Key, number>[],
  keys: readonly Key[],
): Tree {
  return Object.fromEntries(keys.map((key) => [`${prefix}_${key}`, Float64Array.from(rows, (row) => row[key])]));
}

function timesTree({ spans, loudTimes, loudShare, quietShare, episodes }: BrucoData): Tree {
  const shared = loudTimes.flatMap(({ witnesses }, time) => witnesses.map((witness) => ({ ...witness, time })));
  return {
    ...spansTree('span', spans),
    ...spansTree('loud', loudTimes),
    ...columnsTree('loud', loudTimes, ['low', 'high', 'factor']),
    loud_share: loudShare,
    quiet_share: quietShare,
    transient_channel: shared.map(({ channel }) => channel),
    ...columnsTree('transient', shared, ['time', 'excess', 'coherence']),
    ...spansTree('episode', episodes),
    ...columnsTree('episode', episodes, EPISODE_NUMBERS),
    episode_kind: episodes.map(({ kind }) => kind),
    episode_channel: episodes.map(({ channel }) => channel),
    episode_current: Int32Array.from(episodes, ({ isCurrent }) => Number(isCurrent)),
  };
}

function timesFrom(
  tree: Tree,
  whole: Segment,
): Pick<BrucoData, 'spans' | 'loudTimes' | 'loudShare' | 'quietShare' | 'episodes'> {
  const texts = (name: string): string[] => Array.from((tree[name] ?? []) as string[]);
  const spansOf = (prefix: string): Segment[] => {
    const ends = texts(`${prefix}_end`);
    return texts(`${prefix}_start`).map((start, at) => ({ start: Ratio.from(start), end: Ratio.from(ends[at]) }));
  };
  const row = <Key extends string>(prefix: string, keys: readonly Key[], at: number): Record<Key, number> =>
    Object.fromEntries(keys.map((key) => [key, (tree[`${prefix}_${key}`] as Float64Array)[at]])) as Record<Key, number>;
  const loudTimes = spansOf('loud').map((span, at) => ({
    ...span,
    ...row('loud', ['low', 'high', 'factor'], at),
    witnesses: [] as LoudTime['witnesses'][number][],
  }));
  for (const [at, channel] of texts('transient_channel').entries()) {
    const { time, ...sizes } = row('transient', ['time', 'excess', 'coherence'], at);
    loudTimes[time].witnesses.push({ channel, ...sizes });
  }
  const episodes = spansOf('episode').map((span, at) => ({
    ...span,
    ...row('episode', EPISODE_NUMBERS, at),
    kind: texts('episode_kind')[at] as Finding['kind'],
    channel: texts('episode_channel')[at],
    isCurrent: row('episode', ['current'], at).current === 1,
  }));
  return {
    spans: 'span_start' in tree ? spansOf('span') : [whole],
    loudTimes,
    episodes,
    loudShare: (tree.loud_share ?? 0) as number,
    quietShare: (tree.quiet_share ?? 0) as number,
  };
}

function curvesFrom({ coherence_curves: all, coherence_curve_step: step }: Tree): Curves | undefined {
  if (all === undefined) return undefined;
  const { data, shape } = all as NdArray;
  const rows = Array.from({ length: shape[0] }, (_, at) =>
    (data as Float64Array).subarray(at * shape[1], (at + 1) * shape[1]),
  );
  return { step: step as number, rows };
}

export function treeOf(data: BrucoData): Tree {
  const { target, top, skipped, curves } = data;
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
    multiple_coherence_exact: data.isExact,
    total_range_gain: data.totalGain,
    thresholds: data.thresholds,
    excluded: data.excluded,
    ...(curves && {
      coherence_curves: {
        data: allRows(curves),
        shape: [curves.rows.length, Math.ceil(target.length / curves.step)],
      },
      coherence_curve_step: curves.step,
    }),
    ...findingsTree(data),
    ...timesTree(data),
  };
}

export function dataFrom(tree: Tree): BrucoData {
  const [coherence, channel] = [tree.top_coherence, tree.top_channel] as NdArray[];
  const start = Ratio.from(tree.start as string);
  const end = Ratio.from(tree.end as string);
  // A file may not keep the type of an empty list.
  const texts = (name: string): string[] => Array.from((tree[name] ?? []) as string[]);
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
    end,
    ...timesFrom(tree, { start, end }),
    curves: curvesFrom(tree),
    excluded: texts('excluded'),
    isExact: Boolean(tree.multiple_coherence_exact),
    totalGain: (tree.total_range_gain ?? NaN) as number,
    thresholds: Float64Array.from(
      (tree.thresholds ?? texts('channels').map(() => tree.threshold)) as ArrayLike<number>,
    ),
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
