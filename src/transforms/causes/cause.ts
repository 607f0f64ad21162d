import { rounded } from '../../core/text.js';
import type { Figure } from '../../series/figure.js';
import type { Table } from '../../series/table.js';

/** Spans of time, each as its start and its end in seconds. */
export type Spans = readonly (readonly [start: number, end: number])[];

/** One thing that adds noise to a target. */
export interface Cause {
  /** How it shows: as linear coupling, around a line, as a line, in arches, in glitches, or in the level of a band. */
  readonly kind: 'coherence' | 'sidebands' | 'line' | 'scattering' | 'glitches' | 'trend';
  /** Its best witness. Null if it is plainly there, but no channel explains it. */
  readonly channel: string | null;
  /** Other channels that see the same cause. */
  readonly witnesses: readonly string[];
  /** The lower edge of its band, in hertz. */
  readonly low: number;
  /** The upper edge. */
  readonly high: number;
  /** When it was seen, in GPS seconds. */
  readonly times: readonly (readonly [start: number, end: number])[];
  /** The chance that one of all the unrelated channels tried would match as well. Null without a witness. */
  readonly chance: number | null;
  /** The fraction by which the range would grow without it. For a target that is not strain, its ASD would fall by that. */
  readonly cost: number;
  /** What was measured, in words. */
  readonly evidence: string;
}

/** A cause with what only the run that found it has. */
export interface Found extends Cause {
  readonly figure?: Figure;
  /** How the best channels compare. */
  readonly candidates?: Table;
  /** The same cause as its other witnesses tell it, for when the best is unsafe. */
  readonly alternatives?: readonly Found[];
  /** All the times at which it may show, if `times` lists only those that were tested. */
  readonly suspected?: Spans;
  /** Its other bands. */
  readonly elsewhere?: readonly Found[];
  /** Set for a faint coupling, or a drift that follows an RMS. Another cause in the same channel can bring those about. */
  readonly isWeak?: boolean;
}

export const UNEXPLAINED = { channel: null, witnesses: [], chance: null } as const;

// The most witnesses of one cause that are told in full.
export const MOST_TOLD = 4;

/** One cause from what each of its witnesses tells, the best first. `witnesses` may name more of them. */
export function withAlternatives(
  [best, ...alternatives]: readonly Found[],
  witnesses = alternatives.flatMap(({ channel }) => channel ?? []),
): Found {
  return { ...best, witnesses, alternatives };
}

export function percent(fraction: number): string {
  return `${rounded(100 * fraction, 2)}%`;
}

export function bandOf({ low, high }: Pick<Cause, 'low' | 'high'>): string {
  // Enough digits to tell the edges of a line apart.
  const digits = Math.min(Math.max(3, Math.ceil(Math.log10(high / (high - low))) + 1), 6);
  return low === high ? `${rounded(low, 5)} Hz` : `${rounded(low, digits)}–${rounded(high, digits)} Hz`;
}

export function titleOf(cause: Cause): string {
  return `${cause.kind}, ${bandOf(cause)}: ${cause.channel ?? 'unexplained'}`;
}

/** The spans in order, with those that lie within `reach` of each other joined. */
export function joined(spans: Spans, reach = 0): [number, number][] {
  const all: [number, number][] = [];
  for (const [start, end] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = all.at(-1);
    if (last && start <= last[1] + reach) last[1] = Math.max(last[1], end);
    else all.push([start, end]);
  }
  return all;
}

export function durationOf(spans: Spans): number {
  return spans.reduce((total, [start, end]) => total + end - start, 0);
}
