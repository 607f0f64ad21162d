// Random numbers by counter: a value depends only on its key and index, so any span can be made alone.

/** 64 bits that select one infinite sequence. */
export type RandomKey = readonly [number, number];

function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return value ^ (value >>> 15);
}

/** The key for a seed and any labels, such as a channel's name. */
export function randomKey(...labels: readonly (string | number)[]): RandomKey {
  let a = 0x243f6a88;
  let b = 0x13198a2e;
  for (const character of labels.join('\n')) {
    a = mix(a + (character.codePointAt(0) as number));
    b = mix(b ^ a) + 0x9e3779b9;
  }
  return [mix(a), mix(b)];
}

/** A sequence of random numbers (the sfc32 generator), for a key and a whole number such as a run's index. */
export class Random {
  private readonly words: Int32Array;
  private spare = NaN;

  constructor([a, b]: RandomKey, index = 0) {
    const low = index % 2 ** 32;
    this.words = Int32Array.of(mix(a ^ mix(low)), mix(b + Math.floor(index / 2 ** 32)), mix(a + b + low), 1);
    for (let round = 0; round < 12; round++) this.uniform();
  }

  /** Between 0 and 1, and never either. */
  uniform(): number {
    const { words } = this;
    const result = (words[0] + words[1] + words[3]++) | 0;
    words[0] = words[1] ^ (words[1] >>> 9);
    words[1] = words[2] + (words[2] << 3);
    words[2] = ((words[2] << 21) | (words[2] >>> 11)) + result;
    return ((result >>> 0) + 0.5) / 2 ** 32;
  }

  /** Gaussian, with mean 0 and variance 1, by Marsaglia's polar method. */
  normal(): number {
    const { spare } = this;
    this.spare = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const u = 2 * this.uniform() - 1;
      const v = 2 * this.uniform() - 1;
      const square = u * u + v * v;
      if (square >= 1) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spare = v * factor;
      return u * factor;
    }
  }
}

// Samples that come from one generator.
const BLOCK = 256;

/** Samples `from` up to `from + count` of a key's white Gaussian noise, of variance 1. */
export function gaussianNoise(key: RandomKey, from: number, count: number): Float64Array {
  const samples = new Float64Array(count);
  for (let block = Math.floor(from / BLOCK); block * BLOCK < from + count; block++) {
    const random = new Random(key, block);
    const first = block * BLOCK - from;
    for (let at = first; at < Math.min(first + BLOCK, count); at++) {
      const value = random.normal();
      if (at >= 0) samples[at] = value;
    }
  }
  return samples;
}
