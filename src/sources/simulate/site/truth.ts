// What is planted in a site, to hold an analysis against.
import { rounded } from '../../../core/text.js';
import { START } from '../planted.js';
import type { Band } from '../shapes.js';
import { type Glitch, glitchesOf } from './glitches.js';
import { LOCK_CYCLE, type LockLoss, lockLossOf } from './lock-loss.js';
import { type Cause, CAUSES, type GlitchFamily, type Plan, planOf, SITE, type SiteOptions } from './plan.js';
import { type Role, rosterOf } from './roster.js';

export interface PlantedCause {
  readonly kind: Cause;
  /** The best witness. Null if the cause has none, or if the site has too few channels to hold it. */
  readonly channel: string | null;
  /** Poorer witnesses of the same cause. */
  readonly otherWitnesses: readonly string[];
  /** Where it shows in the strain. */
  readonly band: Band;
  /** For scattering: the witness's units in a micrometre. */
  readonly scale?: number;
  /** For glitches: those that come while the detector is locked. */
  readonly glitches?: readonly Glitch[];
}

export interface SiteTruth {
  readonly causes: readonly PlantedCause[];
  /** The channels that cause nothing, by role. They include the witnesses of what is not planted. */
  readonly innocent: Readonly<Partial<Record<Role, readonly string[]>>>;
  /** In GPS seconds. */
  readonly lockLosses: readonly LockLoss[];
  /** Every number that was drawn, also for what is not planted. */
  readonly plan: Plan;
}

/** The options of `simulate`, with times as GPS seconds. */
export type TruthOptions = Partial<SiteOptions> & { readonly start?: number; readonly duration?: number };

function lockLossesIn(seed: number, start: number, end: number): LockLoss[] {
  const { time, unlocked, relocked, settled } = lockLossOf(seed);
  const losses: LockLoss[] = [];
  for (let cycle = LOCK_CYCLE * Math.ceil((start - settled) / LOCK_CYCLE); cycle + time < end; cycle += LOCK_CYCLE) {
    losses.push({
      time: cycle + time,
      unlocked: cycle + unlocked,
      relocked: cycle + relocked,
      settled: cycle + settled,
    });
  }
  return losses;
}

const around = (frequency: number, reach: number): Band => [frequency - reach, frequency + reach];
const bandOfFamily = ({ frequency }: GlitchFamily): Band => [0.85 * frequency, 1.18 * frequency];

/** Random motions seldom pass three times their RMS. */
function bandsOf({ coherence, sidebands, line, scattering, glitches, trend }: Plan): Record<Cause, Band> {
  return {
    coherence: coherence.band,
    sidebands: around(sidebands.carrier.frequency, 3),
    line: around(line.frequency, 3 * Math.abs(line.swing)),
    scattering: [0, 3 * scattering.fringe],
    glitches: bandOfFamily(glitches.witnessed),
    trend: trend.band,
  };
}

/** What `simulate` plants with `scenario: site` and these options, which have the same defaults. */
export function siteTruth(options: TruthOptions = {}): SiteTruth {
  const {
    seed = 0,
    planted = CAUSES,
    auxChannels = SITE.auxChannels,
    start = START,
    duration = SITE.duration,
  } = options;
  const plan = planOf(seed);
  // No name or role depends on the rates.
  const roster = rosterOf(plan, { seed, planted, auxChannels, rate: SITE.rate, auxRates: [SITE.rate] });
  const lockLosses = lockLossesIn(seed, start, start + duration);
  const whileLocked = (family: GlitchFamily): Glitch[] =>
    glitchesOf(plan, family)(start, start + duration).filter(({ time }) =>
      lockLosses.every((loss) => time < loss.time || time >= loss.relocked),
    );
  const kinds = CAUSES.filter((kind) => planted.includes(kind));
  const causes = kinds.flatMap((kind): PlantedCause[] => {
    const witnesses = roster.filter(({ role, isWitness }) => isWitness && role === kind);
    const [channel = null, ...otherWitnesses] = witnesses.map(({ name }) => name);
    const cause = { kind, channel, otherWitnesses, band: bandsOf(plan)[kind] };
    if (kind === 'scattering') return [{ ...cause, scale: witnesses.at(0)?.scale }];
    if (kind !== 'glitches') return [cause];
    const { witnessed, unexplained } = plan.glitches;
    return [
      { ...cause, glitches: whileLocked(witnessed) },
      { kind, channel: null, otherWitnesses: [], band: bandOfFamily(unexplained), glitches: whileLocked(unexplained) },
    ];
  });
  const innocent: Partial<Record<Role, string[]>> = {};
  for (const { name, role, isWitness } of roster) {
    if (!isWitness || !kinds.includes(role as Cause)) (innocent[role] ??= []).push(name);
  }
  return { causes, innocent, lockLosses, plan };
}

function describe({ kind, band, scale, glitches }: PlantedCause, { sidebands, scattering }: Plan): string {
  const where = `${rounded(band[0], 4)}–${rounded(band[1], 4)} Hz`;
  if (kind === 'sidebands') return `sidebands in the ${sidebands.modulation} of ${sidebands.carrier.frequency} Hz`;
  if (kind === 'scattering') {
    const calibration = scale === undefined || scale === 1 ? '' : `, ${rounded(scale)} counts to a µm`;
    return `scattering up to about ${Math.round(band[1])} Hz (harmonic ${scattering.harmonic}${calibration})`;
  }
  return `${glitches ? `${glitches.length} ` : ''}${kind} at ${where}`;
}

/** The truth, for a run's summary. */
export function truthLines({ causes, innocent, lockLosses, plan }: SiteTruth): string[] {
  const planted = causes.map((cause) => {
    const others = cause.otherWitnesses.map((name) => `, and less well by ${name}`).join('');
    return `Planted: ${describe(cause, plan)}, seen by ${cause.channel ?? 'no channel'}${others}`;
  });
  const steady = plan.lines.map(({ frequency }) => frequency).join(' and ');
  return [
    ...planted,
    planted.length > 0 ? `The lines at ${steady} Hz are the mains and a calibration line.` : 'No cause is planted.',
    ...(innocent.unsafe ?? []).map((name) => `${name} is a copy of the strain.`),
    ...lockLosses.slice(0, 1).map(({ time, relocked }) => `Lock is lost at GPS ${time.toFixed(1)}, until ${relocked}.`),
  ];
}
