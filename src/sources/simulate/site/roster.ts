// Which auxiliary channels a site has, and the names and units that the seed gives them.
import { type Cause, Draws, type Plan, type SiteOptions } from './plan.js';
import * as sensors from './sensors.js';
import { CULPRIT } from './strain.js';

/** What a channel is there for: a cause that it witnesses or resembles, or a fault that an analysis must survive. */
export type Role = Cause | 'unsafe' | 'dead' | 'stepping' | 'saturating' | 'dropouts' | 'plain';

export interface SiteChannel {
  readonly name: string;
  readonly role: Role;
  /** Whether it reads what reaches the strain when its cause is planted. */
  readonly isWitness: boolean;
  readonly sensor: sensors.Sensor;
  readonly unit: string;
  /** It records `offset` plus `scale` times its signal. */
  readonly scale: number;
  readonly offset: number;
  readonly feelsLockLoss: boolean;
}

type Entry = readonly [role: Role, kind: sensors.SensorKind, label?: typeof CULPRIT];

const LOOK_ALIKES: readonly Entry[] = [
  ['coherence', sensors.vibration(0.1)],
  ['sidebands', sensors.angular],
  ['line', sensors.drifting('line')],
  ['scattering', sensors.optic],
  ['glitches', sensors.glitching],
  ['trend', sensors.drifting('trend')],
  ['trend', sensors.walking],
  ['trend', sensors.ramp],
];

/** The witnesses come first, so that a site with few channels still has them. */
function firstEntries(rate: number): Entry[] {
  return [
    ['coherence', sensors.vibration(0.1), CULPRIT],
    ['sidebands', sensors.angular, CULPRIT],
    ['line', sensors.drifting('line'), CULPRIT],
    ['scattering', sensors.optic, CULPRIT],
    ['glitches', sensors.glitching, CULPRIT],
    ['trend', sensors.drifting('trend'), CULPRIT],
    ['coherence', sensors.vibration(0.9), CULPRIT],
    ...LOOK_ALIKES,
    ['line', sensors.humming],
    ['trend', sensors.armPower],
    ['unsafe', () => sensors.strainCopy(rate)],
    ['dead', sensors.dead],
    ['stepping', sensors.stepping],
    ['saturating', sensors.saturating],
    ['dropouts', sensors.droppingOut],
    ...LOOK_ALIKES,
    ...LOOK_ALIKES,
  ];
}

const SYSTEMS = ['ASC', 'LSC', 'SUS', 'ISI', 'HPI', 'PEM', 'PSL', 'IMC', 'OMC', 'TCS', 'SQZ', 'ALS'];
const PLACES = ['ETMX', 'ETMY', 'ITMX', 'ITMY', 'BS', 'PRM', 'SRM', 'MC1', 'MC2', 'HAM2', 'HAM6', 'CS', 'EX', 'EY'];
const SIGNALS = ['MON', 'SENS', 'ADC', 'AUX', 'CH'];
const ENDINGS = ['OUT_DQ', 'IN1_DQ', 'OUTPUT', 'INMON'];

function drawName(draws: Draws): string {
  const signal = `${draws.oneOf(SIGNALS)}${Math.ceil(draws.between(0, 8))}`;
  return `X1:${draws.oneOf(SYSTEMS)}-${draws.oneOf(PLACES)}_${signal}_${draws.oneOf(ENDINGS)}`;
}

/** The auxiliary channels. Past the first 38, one in three is a further look-alike and the others are white noise. */
export function rosterOf(plan: Plan, { rate, auxChannels, auxRates }: SiteOptions): SiteChannel[] {
  const entries = firstEntries(rate);
  const names = new Set<string>();
  return Array.from({ length: auxChannels }, (_, index) => {
    const further: Entry =
      index % 3
        ? ['plain', sensors.plain(auxRates[index % auxRates.length])]
        : LOOK_ALIKES[(index / 3) % LOOK_ALIKES.length];
    const [role, kind, label = `channel ${index}`] = entries[index] ?? further;
    const draws = new Draws(plan.seed, 'channel', index);
    const drawn = drawName(draws);
    const name = names.has(drawn) ? `${drawn}_${index}` : drawn;
    names.add(name);
    const isCalibrated = draws.uniform() < 0.6;
    const counts = [draws.oneOf(['ct', 'ct', '']), draws.spread(0.3, 300)] as const;
    const offset = draws.between(0, 100);
    const isShaken = draws.uniform() < 0.6;
    const sensor = kind(plan, label, draws);
    const [unit, scale] = (isCalibrated && sensor.calibration) || counts;
    const feelsLockLoss = isShaken && sensor.rate > 16 && role !== 'unsafe';
    return { name, role, isWitness: label === CULPRIT, sensor, unit, scale, offset: offset * scale, feelsLockLoss };
  });
}
