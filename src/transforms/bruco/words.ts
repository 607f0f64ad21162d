import { rounded } from '../../core/text.js';
import type { BrucoData } from './data.js';
import type { Episode } from './episodes.js';
import type { Finding } from './findings.js';
import { observedBy } from './history.js';
import type { LoudTime } from './times.js';

// The most spans of time that are written out.
const MAX_SPANS = 4;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function bandOf({ kind, low, high, frequency }: Pick<Finding, 'kind' | 'low' | 'high' | 'frequency'>): string {
  // A line's centre is known to a part of its width.
  const digits = Math.max(3, Math.ceil(Math.log10(frequency / (high - low || frequency / 1e4))) + 1);
  return kind === 'line' ? `line at ${rounded(frequency, digits)} Hz` : `${rounded(low, 5)}–${rounded(high, 5)} Hz`;
}

/** When it was present, in seconds from the start; '' if that is not known. */
export function presenceOf({ channel, present }: Finding, data: BrucoData): string {
  const { start, end } = data;
  const scanned = observedBy(channel, data);
  if (present.length > 0 && JSON.stringify(present) === JSON.stringify(scanned)) return 'throughout';
  const duration = end.minus(start).toNumber();
  const time = (seconds: number): string => (duration < 20 ? rounded(seconds, 2) : String(Math.round(seconds)));
  const shown = present.length > MAX_SPANS ? [[present[0][0], present[present.length - 1][1]]] : present;
  return (
    (shown === present ? '' : 'at times in ') + shown.map(([from, to]) => `${time(from)}–${time(to)} s`).join(', ')
  );
}

export function whyLoud({ low, high, factor }: LoudTime): string {
  if (factor === 0) return 'the target was constant';
  if (Number.isNaN(factor)) return 'it was averaged with loud times before the usual level was known';
  return `the target had up to ${rounded(factor, 2)} times its usual power, at ${rounded(low)}–${rounded(high)} Hz`;
}

export function timesOf({ start, end, isCurrent }: Episode): string {
  return isCurrent ? `since about GPS ${start.round()}` : `from about GPS ${start.round()} to ${end.round()}`;
}

/** If the target is strain, and so has a `range`, the findings that cost the most range come first. */
export function ordered({ findings }: BrucoData, range: number | undefined): readonly Finding[] {
  return range ? findings.toSorted((a, b) => b.rangeGain - a.rangeGain) : findings;
}
