// The kinds of auxiliary channel. A witness and its look-alikes are of one kind, and differ only in their label.
import { nextPowerOfTwo, tabulate } from '../../../dsp/arrays.js';
import { gaussianNoise, randomKey } from '../../../dsp/random.js';
import { colouredNoise } from '../coloured-noise.js';
import { designAsd } from '../planted.js';
import { inBand, modulo, type Samples } from '../shapes.js';
import { glitchesOf, seenByWitness, withGlitches } from './glitches.js';
import { lockState } from './lock-loss.js';
import { angle, drift, type Motion, position, randomWalk } from './motion.js';
import { type Draws, type Plan, SITE } from './plan.js';
import { CULPRIT, steadyLine, sumOf } from './strain.js';

export interface Sensor {
  readonly rate: number;
  /** Its unit if it is calibrated, and how many of them the signal's 1 then is. */
  readonly calibration?: readonly [unit: string, scale: number];
  /** The RMS of the white noise that is added to the signal. Without it the signal is recorded just as it is. */
  readonly noise?: number;
  /** Sets up the signal. */
  signal(strain: Samples): Samples;
}

export type SensorKind = (plan: Plan, label: string, draws: Draws) => Sensor;

const silence: Samples = (_, count) => new Float64Array(count);

/** The RMS of white noise whose amplitude spectral density is 1. */
const unitNoise = (rate: number): number => Math.sqrt(rate / 2);

const rateAbove = (frequency: number, draws: Draws): number =>
  Math.min(nextPowerOfTwo(2.5 * frequency) * draws.oneOf([1, 2]), 2048);

const fastUnit = (draws: Draws): Sensor['calibration'] =>
  draws.oneOf([
    ['m / s2', 1e-6],
    ['Pa', 1e-4],
    ['T', 1e-11],
    ['V', 1e-5],
  ] as const);

function slowSensor(draws: Draws, motion: () => Motion): Sensor {
  const rate = draws.oneOf([1, 1, 16]);
  const calibration = draws.oneOf([
    ['K', 0.05],
    ['Hz', 0.2],
    ['Pa', 3],
    ['V', 0.1],
  ] as const);
  return { rate, calibration, noise: draws.spread(0.02, 0.08), signal: () => motion()(rate) };
}

/** Hears a disturbance that is loudest in the coupled band, with noise of its own that is `floor` times as loud. */
export const vibration =
  (floor: number): SensorKind =>
  ({ seed, coherence: { band } }, label, draws) => {
    const rate = rateAbove(band[1], draws);
    const asd = (frequency: number): number => 0.3 + 0.7 * inBand(frequency, [band[0] - 8, band[1] + 8], 8);
    return {
      rate,
      calibration: fastUnit(draws),
      noise: floor * draws.between(0.8, 1.2) * unitNoise(rate),
      signal: () => colouredNoise([{ key: randomKey(seed, 'disturbance', label), asd }], rate),
    };
  };

export const angular: SensorKind = (plan, label, draws) => {
  const rate = draws.oneOf([16, 64, 256]);
  const noise = draws.spread(0.005, 0.02) * unitNoise(rate);
  return { rate, calibration: ['urad', draws.spread(0.01, 1)], noise, signal: () => angle(plan, label)(rate) };
};

export const drifting =
  (cause: 'line' | 'trend'): SensorKind =>
  (plan, label, draws) =>
    slowSensor(draws, () => drift(plan, `${cause} ${label}`).slope);

export const walking: SensorKind = (plan, label, draws) => slowSensor(draws, () => randomWalk(plan, label));

/** Rises for hours, and then falls. */
export const ramp: SensorKind = (_plan, _label, draws) => {
  const period = Math.round(draws.between(20000, 40000));
  return slowSensor(
    draws,
    () => (rate) => (first, count) =>
      tabulate(count, (at) => Math.abs(modulo((first + at) / rate, period) - period / 2) / 200),
  );
};

/** Has a steady line at the mean frequency of the one that wanders in the strain. */
export const humming: SensorKind = ({ line }, _label, draws) => {
  const rate = rateAbove(line.frequency, draws);
  const signal = (): Samples => steadyLine(line.frequency, line.level, rate);
  return { rate, calibration: fastUnit(draws), noise: unitNoise(rate), signal };
};

/** The ground moves every optic, so each shares a part of its motion with the one that scatters. */
export const optic: SensorKind = (plan, label, draws) => {
  const rate = draws.oneOf([16, 64, 256]);
  const shared = label === CULPRIT ? 1 : draws.between(0.3, 0.8);
  const size = label === CULPRIT ? 1 : draws.spread(0.6, 1.5);
  const part = (source: string, share: number): Samples => {
    const motion = position(plan, source)(rate);
    return (first, count) => motion(first, count).map((moved) => size * share * moved);
  };
  const signal = (): Samples => sumOf(part(CULPRIT, shared), part(label, Math.sqrt(1 - shared ** 2)));
  return { rate, calibration: ['um', 1], noise: 1e-4 * unitNoise(rate), signal };
};

/** The witness also has glitches that do not reach the strain, so that it glitches as often as its look-alikes. */
export const glitching: SensorKind = (plan, label, draws) => {
  const { witnessed, seen } = plan.glitches;
  const rate = draws.oneOf([512, 1024, 2048]);
  const frequency = draws.spread(40, rate / 5);
  const perSecond = witnessed.perSecond * (label === CULPRIT ? 1 - seen : 1);
  const signal = (): Samples => {
    const own = withGlitches(silence, rate, glitchesOf(plan, { ...witnessed, label, frequency, perSecond }), () => 1);
    return label === CULPRIT ? withGlitches(own, rate, seenByWitness(plan, frequency), () => 1) : own;
  };
  return { rate, calibration: fastUnit(draws), noise: unitNoise(rate), signal };
};

/** The power in the arms, which falls to nothing while the lock is lost. */
export const armPower: SensorKind = ({ seed }) => ({
  rate: 1,
  calibration: ['W', 3e5],
  noise: 0.002,
  signal: () => (first, count) => lockState(seed, 1)(first, count).map((state) => (state / SITE.locked) ** 4),
});

/** The error signal that the strain is made from. It follows all that the strain does, and causes none of it. */
export const strainCopy = (rate: number): Sensor => {
  const floor = designAsd(200);
  return {
    rate,
    noise: 0.03 * unitNoise(rate),
    signal: (strain) => (first, count) => strain(first, count).map((value) => value / floor),
  };
};

export const dead: SensorKind = () => ({ rate: 256, signal: () => silence });

/** A whole number that changes every minute or so. */
export const stepping: SensorKind = (plan, label) => ({
  rate: 16,
  signal() {
    const motion = drift(plan, label, 100).slope(16);
    return (first, count) => motion(first, count).map((moved) => Math.round(10 + moved));
  },
});

/** Whole counts, which a slow swing drives into the limits of a 16-bit converter. */
export const saturating: SensorKind = (plan, label) => ({
  rate: 512,
  signal() {
    const swing = position(plan, label)(512);
    const gain = (2e4 * 4 * Math.PI * plan.scattering.microseism * plan.scattering.harmonic) / plan.scattering.fringe;
    return (first, count) => {
      const noise = gaussianNoise(randomKey(plan.seed, label), first, count);
      const counts = swing(first, count).map((moved, at) => Math.round(gain * moved + 300 * noise[at]));
      return counts.map((value) => Math.max(-32768, Math.min(value, 32767)));
    };
  },
});

/** Has no data for 3 s in every 97. */
export const droppingOut: SensorKind = (_plan, _label, draws) => ({
  rate: 256,
  calibration: fastUnit(draws),
  noise: 1,
  signal: () => (first, count) => tabulate(count, (at) => (modulo(first + at, 97 * 256) < 3 * 256 ? NaN : 0)),
});

export const plain =
  (rate: number): SensorKind =>
  (_plan, _label, draws) => ({ rate, calibration: fastUnit(draws), noise: unitNoise(rate), signal: () => silence });
