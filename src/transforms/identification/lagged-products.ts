import { storable } from '../../core/state/state.js';
import { nextPowerOfTwo, tabulate } from '../../dsp/arrays.js';
import { irfft, rfft } from '../../dsp/fft.js';

// The input, the output, and a mask that is 1 where they have data. Its products let the means be removed at the end.
const INPUT = 0;
const OUTPUT = 1;
const MASK = 2;
const SIGNALS = [INPUT, OUTPUT, MASK];

/** The auto- and cross-correlations of a stream of pairs, by FFTs of blocks. No product reaches across a gap. */
export class LaggedProducts {
  /** Pairs. */
  count = 0;
  /** For the input and the output: true once it has differed from its first value. */
  readonly varies = [false, false];
  private first = [0, 0];
  /** For each signal: `lags` earlier samples, and then the block that is being filled. */
  private readonly windows: Float64Array[];
  private filled: number;
  private isBroken = false;
  /** At 3a + b: the spectrum of Σ a[t + lag]·b[t]. */
  private readonly sums: Float64Array[];

  constructor(
    readonly lags: number,
    private readonly removeMean: boolean,
  ) {
    const length = nextPowerOfTwo(Math.max(2 * lags, 4096));
    this.windows = SIGNALS.map(() => new Float64Array(length));
    this.sums = Array.from({ length: 9 }, () => new Float64Array(length + 2));
    this.filled = lags;
  }

  add(input: Float64Array, output: Float64Array): void {
    if (this.count === 0) this.first = [input[0], output[0]];
    // As many zeros as lags keep two stretches apart.
    if (this.isBroken) for (let at = 0; at < this.lags; at++) this.put(0, 0, 0);
    this.isBroken = false;
    this.count += input.length;
    [input, output].forEach((values, at) => (this.varies[at] ||= values.some((value) => value !== this.first[at])));
    const [x, y] = this.removeMean ? this.first : [0, 0];
    for (let at = 0; at < input.length; at++) this.put(input[at] - x, output[at] - y, 1);
  }

  /** A gap comes next. */
  interrupt(): void {
    this.isBroken = this.count > 0;
  }

  /** Means over all pairs of x[t]·x[t + lag], y[t]·y[t + lag] and x[t]·y[t + lag], for lags from −`lags` to `lags`. */
  correlations(): Record<'input' | 'output' | 'cross', Float64Array> {
    const { lags, count } = this;
    const spectra = this.sums.map((sum) => sum.slice());
    this.addBlock(spectra);
    const sums = spectra.map((spectrum) => irfft(spectrum));
    const means = SIGNALS.map((signal) => (this.removeMean ? sums[3 * signal + MASK][0] / count : 0));
    const later = (a: number, b: number, lag: number): number => {
      const both = sums[3 * a + b];
      const own = sums[3 * a + MASK];
      const other = sums[3 * MASK + b];
      const pairs = sums[4 * MASK];
      return (both[lag] - means[b] * own[lag] - means[a] * other[lag] + means[a] * means[b] * pairs[lag]) / count;
    };
    const twoSided = (x: number, y: number): Float64Array =>
      tabulate(2 * lags + 1, (at) => (at >= lags ? later(y, x, at - lags) : later(x, y, lags - at)));
    return { input: twoSided(INPUT, INPUT), output: twoSided(OUTPUT, OUTPUT), cross: twoSided(INPUT, OUTPUT) };
  }

  private put(input: number, output: number, mask: number): void {
    const { windows } = this;
    windows[INPUT][this.filled] = input;
    windows[OUTPUT][this.filled] = output;
    windows[MASK][this.filled] = mask;
    if (++this.filled < windows[MASK].length) return;
    this.addBlock(this.sums);
    for (const window of windows) window.copyWithin(0, -this.lags).fill(0, this.lags);
    this.filled = this.lags;
  }

  private addBlock(sums: Float64Array[]): void {
    const earlier = this.windows.map((window) => rfft(window));
    for (const a of SIGNALS) {
      const own = rfft(this.windows[a].slice().fill(0, 0, this.lags));
      for (const b of SIGNALS) {
        const sum = sums[3 * a + b];
        const other = earlier[b];
        for (let at = 0; at < sum.length; at += 2) {
          sum[at] += own[at] * other[at] + own[at + 1] * other[at + 1];
          sum[at + 1] += own[at + 1] * other[at] - own[at] * other[at + 1];
        }
      }
    }
  }
}
storable('LaggedProducts', LaggedProducts);
