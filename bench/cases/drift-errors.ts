// How often `slowCauses` names the driver of a drift, and how often an innocent channel, for each shape of drift.
import { slowCauses, TimeSeries, TimeSeriesDict } from 'strainflow';
import { noise } from '../data.js';
import { report } from '../measure.js';

const SECONDS = 1200;
const INNOCENT = 30;
const TRIALS = 20;
// As in the survey.
const FALSE_ALARM = 0.004;
// The noise of each sample, against a drift whose RMS is 1.
const NOISE = { target: 0.2, channel: 0.02 };

type Wave = (time: number) => number;

interface Draws {
  readonly normal: () => number;
  readonly between: (low: number, high: number) => number;
}

const oscillation = ({ between }: Draws): Wave => {
  const period = between(150, 1050);
  const phase = between(0, 2 * Math.PI);
  return (time) => Math.sin((2 * Math.PI * time) / period + phase);
};

function event(shape: Wave): (draws: Draws) => Wave {
  return ({ between }) => {
    const centre = between(200, 1000);
    const length = between(20, 200);
    return (time) => shape((time - centre) / length);
  };
}

const SHAPES: Readonly<Record<string, (draws: Draws) => Wave>> = {
  'A random walk': ({ normal }) => {
    let sum = 0;
    return () => (sum += normal());
  },
  'Four oscillations': (draws) => {
    const waves = [draws, draws, draws, draws].map(oscillation);
    return (time) => waves.reduce((sum, wave) => sum + wave(time), 0);
  },
  'One oscillation': oscillation,
  'A soft step': event(Math.tanh),
  'A bump': event((place) => Math.exp(-place * place)),
  'A settling': ({ between }) => {
    const length = between(100, 600);
    return (time) => Math.exp(-time / length);
  },
};

function drift(wave: Wave): Float64Array {
  const values = Float64Array.from({ length: SECONDS }, (_, time) => wave(time));
  const mean = values.reduce((sum, value) => sum + value) / SECONDS;
  const rms = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / SECONDS);
  return values.map((value) => value / rms);
}

export default async function run(): Promise<void> {
  const pool = await noise(2 ** 22);
  let next = 0;
  // The period is a prime, so that no trial repeats another.
  const normal = (): number => pool[next++ % 4194301];
  const draws: Draws = { normal, between: (low, high) => low + (high - low) * ((1e3 * Math.abs(normal())) % 1) };
  const channel = (name: string, values: Float64Array, level = NOISE.channel): TimeSeries =>
    new TimeSeries(
      values.map((value) => value + level * normal()),
      { name, rate: 1 },
    );
  const namedIn = (shape: string, others: string, hasDriver: boolean): (string | null)[] => {
    const own = drift(SHAPES[shape](draws));
    const innocent = Array.from({ length: INNOCENT }, (_, at) => channel(`${at}`, drift(SHAPES[others](draws))));
    const all = [channel('target', own, NOISE.target), ...(hasDriver ? [channel('driver', own)] : []), ...innocent];
    const { findings } = new TimeSeriesDict(all).apply(slowCauses({ target: 'target', falseAlarm: FALSE_ALARM }));
    return findings.map((one) => one.channel);
  };
  const count = (isSo: () => boolean): number => Array.from({ length: TRIALS }).filter(isSo).length;
  for (const shape of Object.keys(SHAPES)) {
    const [amongWalks, amongAlike] = ['A random walk', shape].map((others) =>
      count(() => namedIn(shape, others, true).includes('driver')),
    );
    const wrong = count(() => namedIn(shape, shape, false).some(Boolean));
    report(
      shape,
      `found in ${amongWalks} of ${TRIALS} among walks, ${amongAlike} among its like; without it, ${wrong} wrong`,
    );
  }
}
