// A Bruco result in a few lines.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { strainRange } from '../range/gain.js';
import type { BrucoData } from './data.js';
import { QUIET } from './levels.js';
import { bandOf, counted, ordered, presenceOf, timesOf, whyLoud } from './words.js';

// The most findings that a summary lists.
const LISTED = 12;
const UNSAFE = 'a near-copy of the target, which may carry the signal';

// The most loud times, and couplings that have gone, that it lists.
const LISTED_TIMES = 5;

// Past these shares, of a band's power and of the time, the result is not that of the steady noise.
const DOUBTFUL = { loud: 0.3, quiet: 0.05 };

/** Why the averages may not be those of the target's steady noise. */
export function doubtsOf({ loudShare, quietShare }: BrucoData): string[] {
  const fewCarry =
    `A few loud FFT segments carry the average: up to ${rounded(100 * loudShare, 2)}% of the power in a band. ` +
    "The coherences and thresholds are not those of the steady noise. With outliers set to 'drop', a plain scan leaves them out.";
  const twoStates =
    `The target has two states: for ${rounded(100 * quietShare, 2)}% of the time it is over ${QUIET} times quieter in some band. ` +
    'This result is about the louder state. If that is a lock loss, scan only the quiet time.';
  return [...(loudShare > DOUBTFUL.loud ? [fewCarry] : []), ...(quietShare > DOUBTFUL.quiet ? [twoStates] : [])];
}

export const secondsIn = (spans: readonly Segment[]): string => rounded(new SegmentList(spans).duration.toNumber(), 6);

export function andMore(lines: readonly string[], count: number): string[] {
  return [...lines, ...(count > lines.length ? [`and ${count - lines.length} more`] : [])];
}

export function outcomeOf(data: BrucoData): string {
  const { channels, target, findings, unsafe } = data;
  const nothing = unsafe.length > 0 ? 'Only unsafe channels are coherent' : 'Nothing is significant';
  const scanned = `${counted(channels.length, 'channel')} against ${target.name}`;
  return `${findings.length > 0 ? counted(findings.length, 'finding') : nothing} in ${scanned}, over ${secondsIn(data.spans)} s of ${describeSpan(data)}.`;
}

export function chanceOf({ threshold, falseAlarm, effectiveAverages }: BrucoData): string {
  const odds = `unrelated channels would pass it in ${rounded(100 * falseAlarm)}% of scans`;
  return `With ${rounded(effectiveAverages)} effective averages the threshold is a coherence of ${rounded(threshold, 2)}: ${odds}.`;
}

export function verdict(data: BrucoData): string {
  return `${outcomeOf(data)} ${chanceOf(data)}`;
}

/** What a reader must know beside the findings. */
export function remarksOf(data: BrucoData): string[] {
  const { findings, totalGain, isExact, unsafe, excluded, curves } = data;
  const range = strainRange(data.target);
  const remarks = [
    range &&
      findings.length > 1 &&
      totalGain > 0 &&
      `All together: ${isExact ? '' : 'at least '}+${rounded(range * totalGain, 2)} Mpc without them.`,
    !isExact &&
      findings.length > 0 &&
      'Where several channels explain one bin, what they explain together is an estimate, and errs low.',
    unsafe.length > 0 &&
      `Unsafe: ${listNames(unsafe, 4)}: ${UNSAFE}. To take such a channel as a witness, give --allow-unsafe, or set unsafeCoherence to 2.`,
    excluded.length > 0 && `Excluded: ${listNames(excluded, 4)}.`,
    curves &&
      curves.step > 1 &&
      `Outside each bin's top ${data.top.topN}, a channel's coherence is kept as the largest of every ${curves.step} bins.`,
  ];
  return [...doubtsOf(data), ...remarks.filter((remark) => typeof remark === 'string')];
}

function timeLines({ loudTimes, episodes }: BrucoData): string[] {
  const gone = episodes.filter(({ isCurrent }) => !isCurrent);
  const goneLines = gone
    .slice(-LISTED_TIMES)
    .map((one) => `Gone: ${bandOf(one)}: ${one.channel}, coherence up to ${one.coherence.toFixed(2)}, ${timesOf(one)}`);
  const loudest = new Set(
    loudTimes.toSorted((a, b) => (b.factor || Infinity) - (a.factor || Infinity) || 0).slice(0, LISTED_TIMES),
  );
  const loudLines = loudTimes
    .filter((time) => loudest.has(time))
    .map((time) => {
      const names = listNames(
        time.witnesses.map(({ channel }) => channel),
        3,
      );
      return `Left out ${describeSpan(time)}: ${whyLoud(time)}${time.witnesses.length > 0 ? `. A transient, also seen by ${names}` : ''}`;
    });
  const all =
    loudTimes.length > 1
      ? [`In all, ${secondsIn(loudTimes)} s are left out, in ${counted(loudTimes.length, 'loud time')}.`]
      : [];
  return [...andMore(goneLines, gone.length), ...loudLines, ...all];
}

export function summaryOf(data: BrucoData): string[] {
  const range = strainRange(data.target);
  const lines = ordered(data, range)
    .slice(0, LISTED)
    .map((finding) => {
      const { channel, witnesses, coherence, share, rangeGain } = finding;
      const when = presenceOf(finding, data);
      return [
        `${bandOf(finding)}: ${channel}${witnesses.length > 0 ? ` (also seen by ${listNames(witnesses, 3)})` : ''}`,
        `coherence ${coherence.toFixed(2)}`,
        `${rounded(100 * share, 2)}% of the noise there`,
        ...(range && rangeGain > 0 ? [`+${rounded(range * rangeGain, 2)} Mpc without it`] : []),
        ...(when === 'throughout' || when === '' ? [] : [`present ${when} after the start`]),
      ].join(', ');
    });
  return [...andMore(lines, data.findings.length), ...remarksOf(data), ...timeLines(data), verdict(data)];
}
