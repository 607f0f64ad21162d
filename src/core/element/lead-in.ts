// What an element needs in order to begin in the middle of a stream, so that a run can be cut in time.
import { Ratio } from '../time/ratio.js';

export interface LeadIn {
  /** How much of the input before a time its output from that time on depends on. */
  readonly seconds: Ratio;
  /** Set if its windows count from the start of a stretch. It must then begin a multiple of this after that start. */
  readonly period?: Ratio;
  /** For an accumulator: how far the last window that begins in a span reaches past the span. */
  readonly overhang?: Ratio;
  /** How its output differs from that of one run, in words. Absent if it is the same to the bit. */
  readonly tolerance?: string;
}

export const NO_LEAD_IN: LeadIn = { seconds: Ratio.ZERO };

/** The tolerance of work whose sums are only taken in another order. */
export const TO_ROUNDING = 'Its values differ from those of one run by rounding: under 1e-9 of the largest.';

/** The shortest time that is a whole multiple of both. */
export function commonPeriod(a: Ratio, b: Ratio): Ratio {
  return a.times(Ratio.of(a.over(b).denominator));
}

function combined(parts: readonly (LeadIn | undefined)[], join: (a: Ratio, b: Ratio) => Ratio): LeadIn | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return parts.reduce(
    (a, b) => ({
      seconds: join(a.seconds, b.seconds),
      period: a.period && b.period ? commonPeriod(a.period, b.period) : (a.period ?? b.period),
      overhang: a.overhang && b.overhang ? Ratio.max(a.overhang, b.overhang) : (a.overhang ?? b.overhang),
      tolerance: b.tolerance ?? a.tolerance,
    }),
    NO_LEAD_IN,
  );
}

/** Of stages in a row. Undefined if one of them has none. */
export function leadInOfSeries(stages: readonly (LeadIn | undefined)[]): LeadIn | undefined {
  return combined(stages, (a, b) => a.plus(b));
}

/** Of channels or branches side by side. Undefined if one of them has none. */
export function longestLeadIn(parts: readonly (LeadIn | undefined)[]): LeadIn | undefined {
  return combined(parts, (a, b) => Ratio.max(a, b));
}

// A claim belongs to a state, so that work which copies a window's methods and adds state of its own does not inherit it.
const claims = new WeakMap<object, LeadIn>();

/** Says what the work on a stretch needs. */
export function withLeadIn<Work extends { readonly state: object }>(work: Work, leadIn: LeadIn | undefined): Work {
  if (leadIn) claims.set(work.state, leadIn);
  return work;
}

export function leadInOf({ state }: { readonly state: object }): LeadIn | undefined {
  return claims.get(state);
}
