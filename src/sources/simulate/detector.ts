// The channels of the simulated detector.
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { gaussianNoise, randomKey } from '../../dsp/random.js';
import type { Generated } from '../generated.js';
import { colouredNoise } from './coloured-noise.js';
import { CHIRP, chirpAt, COUPLINGS, CYCLE, designAsd, GLITCHES, MAINS, OUTAGE } from './planted.js';
import { inBand, lazily, modulo, type Samples, sineGaussian } from './shapes.js';

export interface DetectorOptions {
  readonly seed: number;
  /** The strain's sample rate in hertz, which is a whole number. */
  readonly rate: number;
  readonly auxChannels: number;
  readonly auxRates: readonly number[];
  readonly couplings: boolean;
  readonly chirp: boolean;
  readonly glitches: boolean;
  readonly gap: boolean;
}

type Channel = Omit<Generated, 'rate'> & { readonly rate: number };

/** Adds the mains lines, which repeat each second. */
function withLines(samples: Samples, rate: number, size: 'strain' | 'volts'): Samples {
  const lines = MAINS.lines.filter(({ frequency }) => frequency < rate / 2);
  const second = tabulate(rate, (at) =>
    lines.reduce((sum, line) => sum + line[size] * Math.sin((2 * Math.PI * line.frequency * at) / rate), 0),
  );
  return (first, count) => {
    const values = samples(first, count);
    for (let at = 0, phase = modulo(first, rate); at < count; at++) values[at] += second[(phase + at) % rate];
    return values;
  };
}

function strain({ seed, rate, couplings, chirp, glitches }: DetectorOptions): Samples {
  const coupled = COUPLINGS.map(({ band, level, delay }, index) => ({
    key: randomKey(seed, 'disturbance', index),
    asd: (frequency: number) => level * designAsd(frequency) * inBand(frequency, band),
    delay,
  }));
  const own = { key: randomKey(seed, 'strain'), asd: designAsd };
  const noise = colouredNoise(couplings ? [own, ...coupled] : [own], rate);
  const background = couplings ? withLines(noise, rate, 'strain') : noise;
  const planted = GLITCHES.filter(({ frequency }) => glitches && frequency < rate / 2);
  const bursts = planted.map((glitch) => ({ time: glitch.time, at: (t: number) => sineGaussian(glitch, t) }));
  const events = chirp ? [{ time: CHIRP.time, at: chirpAt }, ...bursts] : bursts;
  return (first, count) => {
    const values = background(first, count);
    for (const event of events) {
      for (let at = 0, phase = modulo(first, CYCLE * rate); at < count; at++) {
        const t = ((phase + at) % (CYCLE * rate)) / rate - event.time;
        if (t > -3 && t < 1) values[at] += event.at(t);
      }
    }
    return values;
  };
}

function white(seed: number, name: string, size: number, offset = 0): Samples {
  const key = randomKey(seed, name);
  return (first, count) => {
    const values = gaussianNoise(key, first, count);
    for (let at = 0; at < count; at++) values[at] = offset + size * values[at];
    return values;
  };
}

/** The witnesses of the planted noise and a dead sensor, then as many channels of white noise as are needed. */
function auxiliary({ seed, auxChannels, auxRates }: DetectorOptions): Channel[] {
  const [best, secondBest] = [0, 1].map((rank) =>
    COUPLINGS.flatMap(({ witnesses }, index) =>
      witnesses.slice(rank, rank + 1).map(({ size, noise, ...about }) => {
        const disturbance = { key: randomKey(seed, 'disturbance', index), asd: () => size };
        const own = { key: randomKey(seed, about.name), asd: () => size * noise };
        return { ...about, samples: lazily(() => colouredNoise([disturbance, own], about.rate)) };
      }),
    ),
  );
  const { witness: mains } = MAINS;
  const named: Channel[] = [
    ...best,
    { ...mains, samples: lazily(() => withLines(white(seed, mains.name, 0.5), mains.rate, 'volts')) },
    ...secondBest,
    { name: 'X1:SUS-DEAD_SENSOR', rate: 256, unit: 'ct', samples: (_, count) => new Float64Array(count) },
  ];
  return Array.from({ length: auxChannels }, (_, index) => {
    const name = `X1:AUX-${String(index).padStart(5, '0')}`;
    const rate = auxRates[index % auxRates.length];
    return named[index] ?? { name, rate, unit: 'ct', samples: white(seed, name, 10 ** (index % 4), index % 7) };
  });
}

/** The strain, the state vector, then the auxiliary channels. */
export function detectorChannels(options: DetectorOptions): Generated[] {
  const [from, to] = OUTAGE.notObserving;
  // Bit 0: the data is good. Bit 1: the detector is observing.
  const state: Samples = (first, count) =>
    tabulate(count, (at) => {
      const time = modulo(first + at, 16 * CYCLE) / 16;
      return options.gap && time >= from && time < to ? 1 : 3;
    });
  const channels = [
    { name: 'X1:STRAIN', rate: options.rate, unit: 'strain', samples: lazily(() => strain(options)) },
    { name: 'X1:STATE', rate: 16, unit: '', samples: state },
    ...auxiliary(options),
  ];
  return channels.map((channel) => ({ ...channel, rate: Ratio.of(channel.rate) }));
}
