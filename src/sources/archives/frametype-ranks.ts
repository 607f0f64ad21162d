// Which frame types are likely to hold a channel.
import { isGlob } from '../../core/element/channels.js';
import { TREND } from '../../io/nds/names.js';

const MINUTE_TREND = /(^|_)M$/;
const SECOND_TREND = /(^|_)(T|[Tt]rend)$/;
const RAW = /(^|_)(R|raw)$/;
const STRAIN =
  /^([A-Z]\d_(HOFT_C\d\d(_T\d{7}_v\d)?$|GWOSC_O\d+[a-z]?_\d+KHZ_R\d)|(V1|Hoft)Online$|V1O\d+[A-Z]*Repro\d+[A-Z]+$)/;
const COMMISSIONING = /[A-Z]\d_C/;
const AROUND_GRB = /_GRB\d{6}[A-Z]?$/;
const SPARE = /_bck$|^T1200307_V4_EARLY_RECOLORED_V2$/;
// The end of S5, in GPS seconds. Later frames around gamma-ray bursts only repeat what other types hold.
const LAST_GRB_FRAMES = 875232014;

/** The end of a name, such as `,m-trend`, that tells NDS which kind of data is meant. Frames do not store it. */
export function kindSuffix(pattern: string): string {
  return /,(m-trend|s-trend|raw|reduced|online)$/.exec(pattern)?.[0] ?? '';
}

/** Lower is likelier, and undefined is out of the question. */
export function rankOf(type: string, pattern: string): number | undefined {
  // Both kinds of trend store the same names, so the wrong kind would pass for the right one.
  if (pattern.endsWith(',m-trend')) return MINUTE_TREND.test(type) ? 0 : undefined;
  if (pattern.endsWith(',s-trend')) return SECOND_TREND.test(type) ? 0 : undefined;
  const isStatistic = TREND.test(pattern);
  if (SECOND_TREND.test(type)) return isStatistic ? 0 : 6;
  if (MINUTE_TREND.test(type)) return isStatistic ? 1 : 6;
  if (RAW.test(type) && (isGlob(pattern) || pattern.endsWith(',raw')) && !isStatistic) return 0;
  if (STRAIN.test(type)) return 2;
  if (COMMISSIONING.test(type)) return 5;
  return AROUND_GRB.test(type) || SPARE.test(type) ? 6 : 4;
}

/** A site's types in the order in which to look for a name or glob: GWpy's order, but raw frames first for a glob. */
export function likelyTypes(types: readonly string[], pattern: string, time: number): string[] {
  const detector = /^[A-Z]\d(?=:)/.exec(pattern)?.[0];
  const isOthers = (type: string): boolean => !!detector && /^[A-Z]\d_/.test(type) && !type.startsWith(detector);
  return types
    .filter((type) => !isOthers(type) && !(time > LAST_GRB_FRAMES && AROUND_GRB.test(type)))
    .flatMap((type) => {
      const rank = rankOf(type, pattern);
      return rank === undefined ? [] : { type, rank };
    })
    .sort((a, b) => a.rank - b.rank || a.type.length - b.type.length)
    .map(({ type }) => type);
}
