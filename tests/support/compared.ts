import { irfft, rfft } from '../../src/dsp/fft.js';
import { gaussianNoise, Random, randomKey } from '../../src/dsp/random.js';
import * as sf from '../../src/index.js';

export const RATE = 128;
export const START = 1e9;

export const seriesOf = (data: Float64Array, unit = '') => new sf.TimeSeries(data, { rate: RATE, start: START, unit });

export const white = (seconds: number, ...labels: (string | number)[]) =>
  gaussianNoise(randomKey(...labels), 0, seconds * RATE);

/** What lies in a band, by a sharp cut of the whole record's spectrum. */
export function inBand(samples: Float64Array, low: number, high: number) {
  const spectrum = rfft(samples);
  const frequencyOf = (at: number) => ((at >> 1) * RATE) / samples.length;
  return irfft(spectrum.map((value, at) => (frequencyOf(at) >= low && frequencyOf(at) < high ? value : 0)));
}

/** The good time is the first `split` seconds, and the bad time is the rest. */
export function compared(channels: Record<string, Float64Array>, split: number, options: object = {}) {
  const dict = new sf.TimeSeriesDict(Object.entries(channels).map(([name, data]) => [name, seriesOf(data)] as const));
  const end = START + channels.target.length / RATE;
  return dict.apply(
    sf.compareTimes({ target: 'target', good: [[START, START + split]], bad: [[START + split, end]], ...options }),
  );
}

export interface Unsteadiness {
  /** Bursts a second, with SNRs from 6 to 600. */
  glitches?: number;
  /** The seconds in which the level of a band forgets itself. It varies by 30% in amplitude. */
  memory?: number;
}

/** Noise whose law is the same at all times. */
export function unsteady(seconds: number, seed: number | string, { glitches = 0, memory }: Unsteadiness) {
  const random = new Random(randomKey('unsteady', seed));
  const samples = white(seconds, 'noise', seed);
  if (memory) {
    const band = inBand(white(seconds, 'band', seed), 10, 30);
    const decay = Math.exp(-1 / (memory * RATE));
    for (let at = 0, level = random.normal(); at < samples.length; at++) {
      level = decay * level + Math.sqrt(1 - decay ** 2) * random.normal();
      samples[at] += 2 * band[at] * Math.exp(0.3 * level);
    }
  }
  const wait = () => -Math.log(random.uniform()) / glitches;
  for (let time = wait(); time < seconds; time += wait()) {
    const frequency = 8 + 40 * random.uniform();
    const width = (0.5 + 3 * random.uniform()) / frequency;
    const amplitude = Math.min(6 / random.uniform(), 600) / Math.sqrt(0.627 * width * RATE);
    const last = Math.min((time + 4 * width) * RATE, samples.length);
    for (let at = Math.max(Math.ceil((time - 4 * width) * RATE), 0); at < last; at++) {
      const t = at / RATE - time;
      samples[at] += amplitude * Math.exp(-((t / width) ** 2)) * Math.cos(2 * Math.PI * frequency * t);
    }
  }
  return samples;
}
