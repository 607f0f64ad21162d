// A comparison's layout in files.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { Tree } from '../../series/result.js';
import { leavesOfRows, rowsOfLeaves } from '../support/row-leaves.js';
import type { CouplingChange } from './couplings.js';
import { type BandChange, type ComparedTime, type ComparisonData, ratioOf, TIMES } from './data.js';

const BAND_NUMBERS = ['low', 'high', 'frequency', 'ratio', 'chance', 'isSignificant', 'rangeLost'] as const;
const COUPLING_TEXTS = ['channel', 'kind', 'cause'] as const;
const COUPLING_NUMBERS = [
  'band',
  'share',
  'goodCoherence',
  'badCoherence',
  'witnessRatio',
  'couplingRatio',
  'chance',
] as const;
const SPAN_TEXTS = ['start', 'end'] as const;

export function treeOf(data: ComparisonData): Tree {
  const { psd } = data.good;
  const times = TIMES.flatMap((name) => {
    const { psd, effectiveAverages, spans, loudSpans, loudShare } = data[name];
    return Object.entries({
      [`${name}_psd`]: psd.data,
      [`${name}_averages`]: psd.averages as number,
      [`${name}_effective_averages`]: effectiveAverages,
      [`${name}_transient_share`]: loudShare,
      ...leavesOfRows(`${name}_span`, spans, SPAN_TEXTS, []),
      ...leavesOfRows(`${name}_loud`, loudSpans, SPAN_TEXTS, []),
    });
  });
  const couplings = data.changes.flatMap((change, band) => change.couplings.map((one) => ({ ...one, band })));
  return {
    target: psd.name,
    unit: psd.unit,
    frequencies: psd.frequencies,
    ratio: ratioOf(data).data,
    threshold: data.threshold,
    trials: data.trials,
    false_alarm: data.falseAlarm,
    ...Object.fromEntries(times),
    ...leavesOfRows('band', data.changes, [], BAND_NUMBERS),
    ...leavesOfRows('coupling', couplings, COUPLING_TEXTS, COUPLING_NUMBERS),
    channels: data.channels,
    skipped: [...data.skipped.keys()],
    skipped_reasons: [...data.skipped.values()],
    unsafe: data.unsafe,
  };
}

export function dataFrom(tree: Tree): ComparisonData {
  const texts = (name: string): string[] => Array.from(tree[name] as string[]);
  const spansOf = (prefix: string): Segment[] =>
    rowsOfLeaves<Record<keyof Segment, string>>(prefix, tree).map(({ start, end }) => ({
      start: Ratio.from(start),
      end: Ratio.from(end),
    }));
  const [good, bad] = TIMES.map((name): ComparedTime => {
    const spans = spansOf(`${name}_span`);
    const psd = new FrequencySeries(tree[`${name}_psd`] as Float64Array, {
      name: tree.target as string,
      unit: tree.unit as string,
      quantity: 'psd',
      frequencies: tree.frequencies as Float64Array,
      averages: tree[`${name}_averages`] as number,
      epoch: spans.at(0)?.start,
    });
    const effectiveAverages = tree[`${name}_effective_averages`] as number;
    return {
      psd,
      effectiveAverages,
      spans,
      loudSpans: spansOf(`${name}_loud`),
      loudShare: tree[`${name}_transient_share`] as number,
    };
  });
  const changes = rowsOfLeaves<BandChange>('band', tree).map((change) => ({
    ...change,
    isSignificant: Boolean(change.isSignificant),
    couplings: [] as CouplingChange[],
  }));
  for (const { band, ...coupling } of rowsOfLeaves<CouplingChange & { band: number }>('coupling', tree)) {
    changes[band].couplings.push(coupling);
  }
  const reasons = texts('skipped_reasons');
  return {
    good,
    bad,
    changes,
    threshold: tree.threshold as Float64Array,
    trials: tree.trials as number,
    falseAlarm: tree.false_alarm as number,
    channels: texts('channels'),
    skipped: new Map(texts('skipped').map((name, at) => [name, reasons[at]])),
    unsafe: texts('unsafe'),
  };
}
