// Small detectors whose causes are known from their formulas.
import { TimeSeries, TimeSeriesDict } from '../../../src/index.js';
import { noise } from '../../support/numbers.js';

export const START = 1e9;
export const RATE = 256;
export const DURATION = 400;
export const TARGET = 'X1:TARGET';

export type Wave = (time: number) => number;

/** Sinusoids of random frequencies in a band, with an RMS of 1. `integral` is its own from time 0, up to a constant. */
export function motion(seed: string, low: number, high: number, count = 12) {
  const draws = noise(2 * count, seed).map((value) => (1e3 * Math.abs(value)) % 1);
  const waves = Array.from({ length: count }, (_, at) => ({
    angular: 2 * Math.PI * (low + (high - low) * draws[2 * at]),
    phase: 2 * Math.PI * draws[2 * at + 1],
  }));
  const sumOf = (term: (angle: number, angular: number) => number) => (time: number) =>
    waves.reduce((sum, { angular, phase }) => sum + term(angular * time + phase, angular), 0) * Math.sqrt(2 / count);
  return Object.assign(sumOf(Math.sin), { integral: sumOf((angle, angular) => -Math.cos(angle) / angular) });
}

export function sensor(name: string, rate: number, wave: Wave, noiseLevel = 0.01, unit = 'ct') {
  const data = noise(DURATION * rate, name).map((value, at) => noiseLevel * value + wave(at / rate));
  return new TimeSeries(data, { name, rate, unit, start: START });
}

/** White noise of variance 1 times `level`, with something added. From 150 to 180 s it has lost lock, or has a gap. */
export function target(added: Wave, level: Wave = () => 1, lost: 'junk' | 'gap' = 'junk') {
  const data = noise(DURATION * RATE, TARGET).map((value, at) => {
    const time = at / RATE;
    if (time >= 150.3 && time < 180) return lost === 'gap' ? NaN : 1e3 * value;
    return level(time) * value + added(time);
  });
  return new TimeSeries(data, { name: TARGET, rate: RATE, unit: 'm', start: START });
}

/** Four innocent channels that move like a witness. */
export const lookAlikes = (rate: number, low: number, high: number, unit?: string) =>
  ['A', 'B', 'C', 'D'].map((name) => sensor(`X1:LIKE-${name}`, rate, motion(name, low, high), 0.01, unit));

const angle = motion('angle', 0.3, 2);
const heat = motion('heat', 0.003, 0.02);
const optic = motion('optic', 0.1, 0.25);

/** The witness is `X1:CAUSE`. Without it only look-alikes are left. */
export const SITES = {
  sidebands: (depth = 0.1, isPhase = false) => [
    target((time) => {
      const phase = 2 * Math.PI * 60.03 * time;
      return 5 * (isPhase ? Math.sin(phase + depth * angle(time)) : (1 + depth * angle(time)) * Math.sin(phase));
    }),
    sensor('X1:CAUSE', 64, angle, 0.2),
    ...lookAlikes(16, 0.3, 2),
  ],
  line: (swing = 2) => [
    target(
      (time) => Math.sin(2 * Math.PI * (70 * time + swing * heat.integral(time))) + Math.sin(2 * Math.PI * 30 * time),
    ),
    sensor('X1:CAUSE', 1, (time) => 20 + heat(time + 0.5)),
    ...lookAlikes(1, 0.003, 0.02),
  ],
  scattering: (unit = 'um', scale = 1) => [
    target((time) => 1.5 * Math.sin((2 * 4 * Math.PI * 5 * optic(time)) / 1.064), undefined, 'gap'),
    sensor('X1:CAUSE', 16, (time) => 5 * scale * optic(time), 0.01 * scale, unit),
    ...lookAlikes(16, 0.1, 0.25, 'um'),
  ],
  trend: () => [
    target(
      () => 0,
      (time) => Math.exp(-0.2 * heat(time)),
    ),
    sensor('X1:CAUSE', 16, (time) => 20 + heat(time)),
    ...lookAlikes(1, 0.003, 0.02),
  ],
};

export const dictOf = (series: TimeSeries[], without?: string) =>
  new TimeSeriesDict(series.filter(({ name }) => name !== without));
