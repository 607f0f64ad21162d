// One cause may show in several searches. These rules keep the finding that says the most about it.
import { firstWhere } from '../../dsp/arrays.js';
import { type Cause, type Found, type Spans, UNEXPLAINED } from '../causes/cause.js';

// In hertz: how well the edge of a band is known, a wander that sidebands could not be, and the skirts of a loud line.
const BLUR = 1;
const WANDER = 1;
const NARROW = 16;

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

const widthOf = ({ low, high }: Band): number => high - low;
const isNamed = ({ channel }: Cause): boolean => channel !== null;

/** Whether the bands of a cause begin and end about where another's does. */
function sharesEdges(cause: Found, other: Found): boolean {
  const places = placesOf(cause).filter(({ low, high }) => high > other.low - BLUR && low < other.high + BLUR);
  const offsets = [
    Math.min(...places.map(({ low }) => low)) - other.low,
    Math.max(...places.map(({ high }) => high)) - other.high,
  ];
  return liesIn(cause, other) && offsets.every((offset) => Math.abs(offset) < 2 * BLUR + widthOf(other) / 5);
}

type Rule = (cause: Found, other: Found) => boolean;

/** A bump is whatever else is found in its band. */
const isBumpIn: Rule = (cause, other) => !isNamed(cause) && liesIn(cause, other);
/** A faint coupling is a trace of another cause in the same channel. */
const isTraceOf: Rule = (cause, other) => cause.isWeak === true && sees(other, cause.channel);
const followsWitness: Rule = (cause, other) => sees(other, cause.channel) && liesIn(cause, other);

/** By the kind of a cause, and then that of another: when the first is only a face of the second. */
const FACES: Readonly<Record<Cause['kind'], Partial<Record<Cause['kind'], Rule>>>> = {
  coherence: {
    coherence: (cause, other) => isNamed(other) && isBumpIn(cause, other),
    sidebands: (cause, other) => isBumpIn(cause, other) || (isTraceOf(cause, other) && liesIn(cause, other)),
    scattering: (cause, other) => isBumpIn(cause, other) || (isTraceOf(cause, other) && liesIn(cause, other)),
    trend: isBumpIn,
    glitches: isTraceOf,
    // A sensor that picks up a wandering line is one more witness of it. A band that the line only passes through is not.
    line: (cause, other) =>
      widthOf(other) >= WANDER / 2 &&
      (isNamed(cause) ? isNamed(other) && sharesEdges(cause, other) : liesIn(cause, other)),
  },
  // A slow modulation of phase is a wander, and a quick wander makes sidebands.
  sidebands: { line: (cause, other) => widthOf(other) >= WANDER && sees(other, cause.channel) && liesIn(other, cause) },
  line: {
    sidebands: (cause, other) =>
      liesIn(cause, other) && (!isNamed(cause) || (widthOf(cause) < WANDER && sees(other, cause.channel))),
    // A line that merely lies in a coherent band is not that band's.
    coherence: (cause, other) =>
      !isNamed(cause) &&
      isNamed(other) &&
      placesOf(other).some(
        (place) => widthOf(place) < widthOf(cause) + NARROW && liesIn(cause, { ...other, ...place, elsewhere: [] }),
      ),
  },
  scattering: {},
  glitches: { coherence: (cause, other) => !other.isWeak && followsWitness(cause, other) },
  trend: {
    // Arches come and go with the ground's RMS.
    scattering: (cause, other) => liesIn(cause, other) && (cause.isWeak === true || sees(other, cause.channel)),
    coherence: (cause, other) => isNamed(other) && (isBumpIn(cause, other) || followsWitness(cause, other)),
    sidebands: followsWitness,
    line: (cause, other) => cause.isWeak === true && followsWitness(cause, other),
  },
};

const isFaceOf: Rule = (cause, other) => FACES[cause.kind][other.kind]?.(cause, other) ?? false;

/** A cause as its best witness that is not `unsafe` tells it. */
export function safely(cause: Found, unsafe: ReadonlySet<string>): Found {
  const isSafe = (name: string | null): boolean => name === null || !unsafe.has(name);
  const told = [cause, ...(cause.alternatives ?? [])].filter(({ channel }) => isSafe(channel));
  if (told.length === 0)
    return { ...cause, ...UNEXPLAINED, evidence: 'Only a near-copy of the target follows it.', figure: undefined };
  const witnesses = cause.witnesses.filter((name) => isSafe(name) && name !== told[0].channel);
  return { ...cause, ...told[0], witnesses, alternatives: told.slice(1) };
}

/** `other`, with what one of its faces adds to it. */
function absorbing(other: Found, face: Found): Found {
  const added = face.kind === 'coherence' && face.channel !== null ? [face.channel, ...face.witnesses] : [];
  const witnesses = [...new Set([...other.witnesses, ...added])].filter((name) => name !== other.channel);
  return {
    ...other,
    witnesses,
    evidence: face.kind === 'glitches' ? `${other.evidence} ${face.evidence}` : other.evidence,
  };
}

/** Each cause once. */
export function distinct(causes: readonly Found[]): Found[] {
  const kept = [...causes];
  for (let at = 0; at < kept.length;) {
    const cause = kept[at];
    const other = kept.findIndex((one) => one !== cause && isFaceOf(cause, one));
    if (other < 0) {
      at++;
      continue;
    }
    kept[other] = absorbing(kept[other], cause);
    // Another witness of a drift may be what drives the channel that is dropped.
    const next = cause.kind === 'trend' ? cause.alternatives?.find((one) => !one.isWeak) : undefined;
    kept.splice(at, 1, ...(next ? [next] : []));
  }
  return kept;
}
