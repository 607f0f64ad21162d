// One cause may show in several searches. These rules keep the finding that says the most about it.
import { firstWhere } from '../../dsp/arrays.js';
import { type Cause, type Found, type Spans, UNEXPLAINED } from '../causes/cause.js';

// In hertz: how well the edge of a band is known, and a wander that sidebands could not be.
const BLUR = 1;
const WANDER = 1;

type Band = Pick<Cause, 'low' | 'high'>;

/** Its band, and those of its other lines or couplings. */
export const placesOf = (cause: Found): Band[] => [cause, ...(cause.elsewhere ?? [])];

/** Whether a time lies within `reach` of one of some spans, which are in order. */
export function isWithin(time: number, spans: Spans, reach = 0): boolean {
  const next = firstWhere(spans.length, (at) => spans[at][1] + reach >= time);
  return next < spans.length && spans[next][0] - reach <= time;
}

/** Whether at least half of a band lies in those of a cause. */
function liesIn({ low, high }: Band, cause: Found): boolean {
  // Arches are seen only down to the seismic wall, and their skirts reach past their tops.
  const places = cause.kind === 'scattering' ? [{ low: 0, high: 1.3 * cause.high }] : placesOf(cause);
  const parts = places.map((place) => Math.min(high, place.high + BLUR) - Math.max(low, place.low - BLUR));
  return parts.some((part) => part >= 0) && parts.reduce((all, part) => all + Math.max(part, 0), 0) >= (high - low) / 2;
}

const sees = ({ channel, witnesses }: Cause, name: string | null): boolean =>
  name !== null && (channel === name || witnesses.includes(name));

/** Whether `cause` is only another face of `other`. */
function isFaceOf(cause: Found, other: Found): boolean {
  const { kind, channel } = cause;
  if (kind === 'glitches')
    return (
      other.kind === 'coherence' &&
      !other.isWeak &&
      other.channel === channel &&
      channel !== null &&
      liesIn(cause, other)
    );
  if (other.kind === 'glitches') return kind === 'coherence' && cause.isWeak === true && sees(other, channel);
  if (kind === 'line' && other.kind === 'sidebands' && channel !== null)
    return sees(other, channel) && cause.high - cause.low < WANDER && liesIn(cause, other);
  if (kind === 'sidebands')
    return other.kind === 'line' && sees(other, channel) && other.high - other.low >= WANDER && liesIn(other, cause);
  if ((kind === other.kind && (channel !== null || other.channel === null)) || !liesIn(cause, other)) return false;
  switch (kind) {
    case 'coherence':
      // A bump is whatever else is found there. A sensor that picks up a line or arches is one more witness of them.
      if (channel === null) return other.kind !== 'line' || other.low < other.high;
      if (other.kind === 'line') return other.channel !== null && other.high - other.low >= WANDER / 2;
      return (
        (other.kind === 'scattering' || other.kind === 'sidebands') && cause.isWeak === true && sees(other, channel)
      );
    case 'line':
      return (
        channel === null &&
        other.channel !== null &&
        (other.kind === 'sidebands' ||
          (other.kind === 'coherence' && cause.low === cause.high) ||
          (other.kind === 'coherence' && liesIn(other, cause)))
      );
    case 'trend':
      if (other.kind === 'scattering') return channel === null || cause.isWeak === true || sees(other, channel);
      return other.channel !== null && (channel === null ? other.kind === 'coherence' : sees(other, channel));
    default:
      return false;
  }
}

/** A cause as its best witness that is not `unsafe` tells it. */
export function safely(cause: Found, unsafe: ReadonlySet<string>): Found {
  const isSafe = (name: string | null): boolean => name === null || !unsafe.has(name);
  const [best, ...alternatives] = [cause, ...(cause.alternatives ?? [])].filter(({ channel }) => isSafe(channel)) as (
    Found | undefined
  )[];
  if (!best)
    return { ...cause, ...UNEXPLAINED, evidence: 'Only a near-copy of the target follows it.', figure: undefined };
  const witnesses = cause.witnesses.filter((name) => isSafe(name) && name !== best.channel);
  return { ...cause, ...best, witnesses, alternatives: alternatives as Found[] };
}

/** Each cause once. A coupling that is dropped leaves its channels as witnesses of the cause that stays. */
export function distinct(causes: readonly Found[]): Found[] {
  const kept = [...causes];
  for (const cause of causes) {
    const at = kept.findIndex((other) => other !== cause && isFaceOf(cause, other));
    if (at < 0 || !kept.includes(cause)) continue;
    const other = kept[at];
    const added = cause.kind === 'coherence' && cause.channel !== null ? [cause.channel, ...cause.witnesses] : [];
    const witnesses = [...new Set([...other.witnesses, ...added])].filter((name) => name !== other.channel);
    const remark = cause.kind === 'glitches' ? ` ${cause.evidence}` : '';
    Object.assign(other, { witnesses, evidence: other.evidence + remark });
    // Another witness of a drift may be what drives the channel that was dropped.
    const next = cause.kind === 'trend' && cause.alternatives?.find((one) => !one.isWeak && !isFaceOf(one, other));
    kept.splice(kept.indexOf(cause), 1, ...(next ? [next] : []));
  }
  return kept;
}
