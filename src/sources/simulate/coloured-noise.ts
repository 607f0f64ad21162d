import { tabulate } from '../../dsp/arrays.js';
import { cached } from '../../dsp/cache.js';
import { irfft } from '../../dsp/fft.js';
import { gaussianNoise, type RandomKey } from '../../dsp/random.js';

/** One random process in a channel. Channels that use the same key are coherent, whatever their rates. */
export interface NoiseComponent {
  readonly key: RandomKey;
  /** The amplitude spectral density that it contributes, against hertz. */
  readonly asd: (frequency: number) => number;
  /** In seconds. */
  readonly delay?: number;
}

/** Seconds between blocks, each of which is twice as long. */
export const HOP = 4;
// The number of random values reserved for each block, which is enough for any rate.
const PER_BLOCK = 2 ** 20;

/**
 * Gaussian noise with a given spectrum, against the absolute index of a sample. It is made of independent blocks under
 * sine windows, whose squares add up to 1, so it is stationary and any span can be made alone. `rate` is a whole number.
 */
export function colouredNoise(
  components: readonly NoiseComponent[],
  rate: number,
): (first: number, count: number) => Float64Array {
  const hop = HOP * rate;
  const window = tabulate(2 * hop, (index) => Math.sin((Math.PI * index) / (2 * hop)));
  const responses = components.map(({ asd, delay = 0 }) => {
    const response = tabulate(2 * hop, (at) => {
      const frequency = (at >> 1) / (2 * HOP);
      const phase = -2 * Math.PI * frequency * delay;
      return frequency && asd(frequency) * Math.sqrt((hop * rate) / 2) * (at % 2 ? Math.sin(phase) : Math.cos(phase));
    });
    return response.subarray(0, (response.findLastIndex((value) => value !== 0) | 1) + 1);
  });
  const block = cached((index: number) => {
    const spectrum = new Float64Array(2 * hop + 2);
    responses.forEach((response, which) => {
      const white = gaussianNoise(components[which].key, index * PER_BLOCK, response.length);
      for (let at = 0; at < response.length; at += 2) {
        spectrum[at] += white[at] * response[at] - white[at + 1] * response[at + 1];
        spectrum[at + 1] += white[at] * response[at + 1] + white[at + 1] * response[at];
      }
    });
    return irfft(spectrum);
  }, 3);
  return (first, count) => {
    const samples = new Float64Array(count);
    for (let index = Math.floor(first / hop); index * hop < first + count; index++) {
      const fading = block(index - 1);
      const rising = block(index);
      const lead = index * hop - first;
      for (let at = Math.max(0, -lead); at < Math.min(hop, count - lead); at++) {
        samples[lead + at] = fading[hop + at] * window[hop + at] + rising[at] * window[at];
      }
    }
    return samples;
  };
}
