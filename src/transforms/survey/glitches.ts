// The rounds of glitch witnesses as causes, without the triggers that other causes have made.
import { rounded } from '../../core/text.js';
import { quantiles } from '../../dsp/statistics.js';
import type { Figure } from '../../series/figure.js';
import { groupBy } from '../../series/group-by.js';
import { counted } from '../bruco/words.js';
import { type Cause, durationOf, type Found, joined, percent, type Spans, UNEXPLAINED } from '../causes/cause.js';
import { triggerPanel } from '../veto/figures.js';
import type { GlitchWitnesses } from '../veto/result.js';
import { isWithin, placesOf } from './overlap.js';

// Seconds that a glitch costs a search at the least.
const SPOILT = 1;
// The fewest glitches without a witness that are listed as a cause.
const PLAIN = 4;
// Glitches whose frequencies have a gap of this factor between them are of two families.
const APART = 1.35;
// Seconds: in a long run only some arches are traced, and only the glitches this near to them tell.
const AROUND = 16;

type Glitch = Record<'time' | 'frequency' | 'snr' | 'duration' | 'bandwidth', number>;

const spanOf = ({ time, duration }: Glitch): [number, number] => {
  const half = Math.max(duration || 0, SPOILT) / 2;
  return [time - half, time + half];
};

/** Whether a trigger is only another face of a cause: an arch, or a line that whitening has not kept up with. */
function isPartOf({ time, frequency, bandwidth }: Glitch, cause: Found): boolean {
  if (cause.kind === 'scattering')
    return frequency < 1.5 * cause.high + 10 && isWithin(time, cause.suspected ?? cause.times, SPOILT);
  if ((cause.kind !== 'line' && cause.kind !== 'sidebands') || bandwidth > frequency / 8) return false;
  return placesOf(cause).some(({ low, high }) => frequency > low - bandwidth && frequency < high + bandwidth);
}

/** Arches may fill most of the time, so a witness's glitches must fall in them more often than any others would. */
function followArches(glitches: readonly Glitch[], { times, high }: Found): boolean {
  const [during, around] = [SPOILT / 2, AROUND].map((margin) =>
    joined(times.map(([start, end]) => [start - margin, end + margin])),
  );
  const near = glitches.filter(({ time }) => isWithin(time, around));
  const on = near.filter(({ time, frequency }) => frequency < 1.3 * high && isWithin(time, during));
  return on.length > Math.min((1 + durationOf(during) / durationOf(around)) / 2, 0.9) * near.length;
}

function described(
  glitches: readonly Glitch[],
  livetime: number,
): Pick<Cause, 'kind' | 'low' | 'high' | 'times' | 'cost'> {
  const edgeAt = (side: number): number =>
    quantiles(
      Float64Array.from(glitches, ({ frequency, bandwidth }) => frequency + (side * (bandwidth || 0)) / 4 || 0),
      [0.5 + 0.45 * side],
    )[0];
  const [low, high] = [-1, 1].map(edgeAt);
  const times = joined(glitches.map(spanOf));
  // Time that is lost takes as many events as a range that is shorter by the cube root.
  const cost = Math.cbrt(1 / (1 - Math.min(durationOf(times) / livetime, 0.9))) - 1;
  return { kind: 'glitches', low, high, times, cost };
}

function sizeOf(glitches: readonly Glitch[]): string {
  const loudest = glitches.reduce((most, { snr }) => Math.max(most, snr), 0);
  return `${glitches.length} ${glitches.length === 1 ? 'glitch' : 'glitches'} of SNR up to ${rounded(loudest, 3)}`;
}

function familyFigure(family: readonly Glitch[], { data }: GlitchWitnesses): Figure {
  const times = new Set(family.map(({ time }) => time));
  const triggers = { ...data.triggers, round: data.triggers.time.map((time) => Number(times.has(time))) };
  const panel = triggerPanel({ ...data, triggers }, 1, ['This family', 'Other triggers']);
  return { name: 'glitches', title: `Glitches in ${data.target} that have no witness`, panels: [panel] };
}

function familiesOf(glitches: readonly Glitch[]): Glitch[][] {
  const families: Glitch[][] = [];
  for (const [at, glitch] of glitches.toSorted((a, b) => a.frequency - b.frequency).entries()) {
    const family = families[families.length - 1];
    if (at === 0 || glitch.frequency > APART * family[family.length - 1].frequency) families.push([glitch]);
    else family.push(glitch);
  }
  return families;
}

/** `lost` has the times in which the detector was out of its usual state. */
export function glitchesOf(
  result: GlitchWitnesses,
  others: readonly Found[],
  lost: Spans,
): { findings: Found[]; notes: string[] } {
  const livetime = result.livetime.duration.toNumber();
  const isApartFrom =
    (causes: readonly Found[]) =>
    (glitch: Glitch): boolean =>
      !isWithin(glitch.time, lost) && !causes.some((cause) => isPartOf(glitch, cause));
  const arches = others.filter(({ kind }) => kind === 'scattering');
  const isOwn = isApartFrom(others.filter((cause) => !arches.includes(cause)));
  const rounds = result.rounds.map((round, index) => ({ ...round, index, glitches: round.vetoed.rows() }));
  const findings = groupBy(rounds, ({ channel }) => channel).flatMap((own): Found[] => {
    const [{ channel, chance, significance, runnersUp, window, index }] = own;
    const glitches = own.flatMap((round) => round.glitches);
    if (glitches.filter(isOwn).length < glitches.length / 2) return [];
    if (arches.some((cause) => followArches(glitches, cause))) return [];
    const deadTime = own.reduce((total, round) => total + round.deadTime, 0);
    return [
      {
        ...described(glitches, livetime),
        channel,
        witnesses: runnersUp.map((one) => one.channel),
        chance,
        evidence:
          `It glitches within ${window / 2} s of ${sizeOf(glitches)}, at a significance of ${rounded(significance)}. ` +
          `Its vetoes take ${percent(deadTime)} of the time.`,
        figure: result.roundFigure(index),
      },
    ];
  });
  // The glitches that a witness has missed are like those that it has seen.
  const isMissed = (family: readonly Glitch[]): boolean => {
    const { low, high } = described(family, livetime);
    return findings.some((one) => low > one.low / 1.2 && high < 1.2 * one.high && 2 * family.length < one.times.length);
  };
  const unvetoed = result.unvetoed.rows();
  // Where most triggers are arches, so are the rest, which were too faint or too short to be traced.
  const isRest = (family: readonly Glitch[]): boolean => {
    const { low, high } = described(family, livetime);
    const alike = unvetoed.filter(({ frequency }) => frequency >= low / APART && frequency <= high * APART);
    return alike.filter((glitch) => others.some((cause) => isPartOf(glitch, cause))).length > alike.length / 2;
  };
  const families = familiesOf(unvetoed.filter(isApartFrom(others)));
  const plain = families.filter((family) => family.length >= PLAIN && !isMissed(family) && !isRest(family));
  const unexplained = plain.map((family) => ({
    ...described(family, livetime),
    ...UNEXPLAINED,
    evidence: `No channel glitches with these ${sizeOf(family)}.`,
    figure: familyFigure(family, result),
  }));
  const stray = families.filter((family) => !plain.includes(family)).flat();
  const rest =
    stray.length > 0 ? ` Not listed, as they are few or like those that have a witness: ${sizeOf(stray)}.` : '';
  const triggers = counted(result.data.triggers.time.length, 'trigger');
  const note = `Glitches: ${triggers} against ${counted(result.channels.length, 'channel')}.${rest}`;
  return { findings: [...findings, ...unexplained], notes: [note] };
}
