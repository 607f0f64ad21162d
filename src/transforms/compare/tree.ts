// A comparison's layout in files.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { Leaf, Tree } from '../../series/result.js';
import { fieldsOf, treeOf as leavesOf } from '../../series/result-fields.js';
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

type Row<Key extends string> = Readonly<Record<Key, number | boolean | string | Ratio>>;

/** Rows as one array for each key, whose names begin with `prefix`. */
function columns<Key extends string>(
  prefix: string,
  rows: readonly Row<NoInfer<Key>>[],
  numbers: readonly Key[],
  texts: readonly Key[] = [],
): Tree {
  const entries: [string, Leaf][] = [
    ...numbers.map((key): [string, Leaf] => [`${prefix}_${key}`, Float64Array.from(rows, (row) => Number(row[key]))]),
    ...texts.map((key): [string, Leaf] => [`${prefix}_${key}`, rows.map((row) => row[key].toString())]),
  ];
  return leavesOf(Object.fromEntries(entries));
}

/** The reverse of `columns`. */
function rowsOf<Made>(tree: Tree, prefix: string): Made[] {
  const own = Object.entries(tree).filter(([name]) => name.startsWith(`${prefix}_`));
  const named = Object.fromEntries(own.map(([name, leaf]) => [name.slice(prefix.length + 1), leaf]));
  const all = Object.entries(fieldsOf<Record<string, ArrayLike<unknown>>>(named));
  return Array.from(all[0][1], (_, row) => Object.fromEntries(all.map(([key, values]) => [key, values[row]])) as Made);
}

export function treeOf(data: ComparisonData): Tree {
  const { psd } = data.good;
  const times = TIMES.flatMap((name) => {
    const { psd, effectiveAverages, spans, loudSpans, loudShare } = data[name];
    return Object.entries({
      [`${name}_psd`]: psd.data,
      [`${name}_averages`]: psd.averages as number,
      [`${name}_effective_averages`]: effectiveAverages,
      [`${name}_transient_share`]: loudShare,
      ...columns(`${name}_span`, spans, [], SPAN_TEXTS),
      ...columns(`${name}_loud`, loudSpans, [], SPAN_TEXTS),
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
    ...columns('band', data.changes, BAND_NUMBERS),
    ...columns('coupling', couplings, COUPLING_NUMBERS, COUPLING_TEXTS),
    channels: data.channels,
    skipped: [...data.skipped.keys()],
    skipped_reasons: [...data.skipped.values()],
    unsafe: data.unsafe,
  };
}

export function dataFrom(tree: Tree): ComparisonData {
  const texts = (name: string): string[] => Array.from(tree[name] as string[]);
  const spansOf = (prefix: string): Segment[] =>
    rowsOf<Record<keyof Segment, string>>(tree, prefix).map(({ start, end }) => ({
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
  const changes = rowsOf<BandChange>(tree, 'band').map((change) => ({
    ...change,
    isSignificant: Boolean(change.isSignificant),
    couplings: [] as CouplingChange[],
  }));
  for (const { band, ...coupling } of rowsOf<CouplingChange & { band: number }>(tree, 'coupling')) {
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
