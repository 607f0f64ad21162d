import { rounded } from '../../core/text.js';
import type { Finding } from './findings.js';

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function bandOf({ kind, low, high, frequency }: Finding): string {
  // A line's centre is known to a part of its width.
  const digits = Math.max(3, Math.ceil(Math.log10(frequency / (high - low || frequency / 1e4))) + 1);
  return kind === 'line' ? `line at ${rounded(frequency, digits)} Hz` : `${rounded(low, 5)}–${rounded(high, 5)} Hz`;
}

/** When it was present, in seconds from the start; '' if that is not known. */
export function presenceOf({ present }: Finding, edges: Float64Array): string {
  const duration = edges[edges.length - 1];
  if (present.length === 1 && present[0][0] === 0 && present[0][1] === duration) return 'throughout';
  const time = (seconds: number): string => (duration < 20 ? rounded(seconds, 2) : String(Math.round(seconds)));
  return present.map(([start, end]) => `${time(start)}–${time(end)} s`).join(', ');
}
