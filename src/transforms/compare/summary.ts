// A comparison in words.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { finiteValues, median } from '../../dsp/statistics.js';
import { andMore, secondsIn } from '../bruco/summary.js';
import { bandOf, counted } from '../bruco/words.js';
import { strainRange } from '../range/gain.js';
import type { CouplingChange } from './couplings.js';
import { type BandChange, type ComparisonData, TIMES } from './data.js';

// The most bands that a summary lists of each sort, and the most channels for each.
const LISTED = { bands: 12, doubtful: 4, channels: 3 };
// A band of up to this many bins is a line.
const LINE_BINS = 5;
// Past these shares, of a time and of a band's power, loud FFT segments are worth a warning.
const DOUBTFUL = { leftOut: 0.15, keptIn: 0.3 };

export function bandName(change: BandChange, { good }: ComparisonData): string {
  const isLine = change.high - change.low < (LINE_BINS + 0.5) * good.psd.frequencies[1];
  return bandOf({ ...change, kind: isLine ? 'line' : 'band' });
}

function factor(ratio: number, more: string, less: string): string {
  return `${rounded(Math.max(ratio, 1 / ratio), ratio > 0.5 && ratio < 2 ? 3 : 2)} times ${ratio > 1 ? more : less}`;
}

export const sizeOf = ({ ratio }: BandChange): string => factor(ratio, 'louder', 'quieter');

/** Tells a louder witness from a stronger coupling. */
export function causeOf({ kind, cause, witnessRatio, couplingRatio }: CouplingChange): string {
  const flatTime = witnessRatio === Infinity ? 'good' : witnessRatio === 0 && 'bad';
  const witness = `the witness is ${flatTime ? `flat in the ${flatTime} time` : factor(witnessRatio, 'louder', 'quieter')}`;
  const direction = kind === 'appeared' || kind === 'grew' ? 'stronger' : 'weaker';
  const coupling = `the coupling is ${couplingRatio > 0 ? factor(couplingRatio, 'stronger', 'weaker') : direction}`;
  if (cause === 'unclear') return 'the data cannot tell whether the witness or the coupling has changed';
  if (cause === 'both') return `${witness} and ${coupling}`;
  return cause === 'witness' ? witness : coupling;
}

function changeLines(change: BandChange, data: ComparisonData): string[] {
  const { rangeLost, couplings, isSignificant } = change;
  const cost =
    Math.abs(rangeLost) >= 0.005 ? `, ${rounded(Math.abs(rangeLost), 2)} Mpc ${rangeLost > 0 ? 'lost' : 'gained'}` : '';
  const heading = `${isSignificant ? '' : 'Doubtful: '}${bandName(change, data)}: ${sizeOf(change)}${cost}`;
  if (couplings.length === 0) return [data.channels.length > 0 ? `${heading}, and no channel explains it` : heading];
  const lines = couplings
    .slice(0, LISTED.channels)
    .map((one) => `${one.channel} ${one.kind}, ${Math.round(100 * one.share)}% of the change: ${causeOf(one)}`);
  return [heading, ...andMore(lines, couplings.length).map((line) => `  ${line}`)];
}

const durationOf = (spans: readonly Segment[]): number => new SegmentList(spans).duration.toNumber();

/** Why the spectra may not show what makes the bad time bad. */
export function doubtsOf(data: ComparisonData): string[] {
  return TIMES.flatMap((name) => {
    const loud = durationOf(data[name].loudSpans);
    const share = loud / (loud + durationOf(data[name].spans));
    const { loudShare } = data[name];
    const leftOut =
      `${Math.round(100 * share)}% of the ${name} time is left out, as far louder than the rest of it. ` +
      "If those bursts are what you are after, narrow the time to them, or set outliers to 'keep'.";
    const keptIn =
      `Loud FFT segments carry up to ${Math.round(100 * loudShare)}% of a band's power in the ${name} time. ` +
      'Its spectrum is not that of the steady noise there, and a change may be missed.';
    return [...(share > DOUBTFUL.leftOut ? [leftOut] : []), ...(loudShare > DOUBTFUL.keptIn ? [keptIn] : [])];
  });
}

/** What the comparison has found, and what that rests on. */
export function verdictOf(data: ComparisonData): string[] {
  const { good, changes, trials, falseAlarm, threshold, channels, unsafe } = data;
  const count = changes.filter(({ isSignificant }) => isSignificant).length;
  const times = TIMES.map((name) => {
    const { psd, spans, loudSpans, effectiveAverages } = data[name];
    const range = strainRange(psd);
    const extent = new SegmentList([...spans, ...loudSpans]).extent as Segment;
    return [
      `The ${name} time: ${secondsIn(spans)} s of ${describeSpan(extent)}`,
      ...(loudSpans.length > 0
        ? [`without ${secondsIn(loudSpans)} s in ${counted(loudSpans.length, 'loud time')}`]
        : []),
      `${rounded(effectiveAverages)} effective averages${range ? `, a range of ${rounded(range)} Mpc` : ''}.`,
    ].join(', ');
  });
  const doubtful =
    'A doubtful band differs by no more than its noise varies within the two times. Longer or steadier times may settle it.';
  return [
    `${count > 0 ? counted(count, 'band') : 'No band'} of ${good.psd.name} changed significantly, of ${trials} tried, with ${counted(channels.length, 'channel')} compared. ` +
      `Two times of the same noise would differ in ${rounded(100 * falseAlarm)}% of comparisons, or more if it drifts over a tenth of their length or longer. ` +
      `One bin alone needs a ratio of about ${rounded(median(finiteValues(threshold)))}.`,
    ...times,
    ...(count < changes.length ? [doubtful] : []),
    ...(unsafe.length > 0 ? [`Unsafe: ${listNames(unsafe, 4)}: a near-copy of the target, which is never named.`] : []),
  ];
}

export function summaryOf(data: ComparisonData): string[] {
  const listed = (isSignificant: boolean, most: number): string[] => {
    const all = data.changes.filter((change) => change.isSignificant === isSignificant);
    const lines = all.slice(0, most).flatMap((change) => changeLines(change, data));
    return andMore(lines, lines.length + all.length - most);
  };
  return [...listed(true, LISTED.bands), ...listed(false, LISTED.doubtful), ...doubtsOf(data), ...verdictOf(data)];
}
