import { nextPowerOfTwo } from '../arrays.js';
import { irfft, rfft } from '../fft.js';

/** The covariance of x[t] with y[t + lag], added up block by block over the pairs in which neither is NaN. */
export class LaggedSums {
  /** Samples of x in a block. */
  readonly block: number;
  /** The spectra of Σxy, Σx, Σy and Σ1 against lag. The last three let the means be removed afterwards. */
  private readonly spectra: Float64Array[];
  /** Σx² and Σy², at lag 0. */
  private readonly squares = new Float64Array(2);
  /** These are subtracted from x and y first, so that an offset costs no precision. */
  private levels: number[] | undefined;

  constructor(
    readonly maxLag: number,
    private readonly removesMeans: boolean,
  ) {
    const length = nextPowerOfTwo(Math.max(4 * maxLag, 1024));
    this.block = length - 2 * maxLag;
    this.spectra = [0, 1, 2, 3].map(() => new Float64Array(length + 2));
  }

  get isEmpty(): boolean {
    return !this.levels;
  }

  /** `y` reaches `maxLag` samples beyond the block of `x` on either side. */
  add(x: Float64Array, y: Float64Array): void {
    const firsts = [x, y].map((values) => values.find(Number.isFinite));
    if (firsts.includes(undefined)) return;
    const levels = (this.levels ??= this.removesMeans ? (firsts as number[]) : [0, 0]);
    const [xs, ys] = [x, y].map((values, which) => {
      const centred = new Float64Array(y.length);
      const present = new Float64Array(y.length);
      values.forEach((value, at) => {
        if (Number.isNaN(value)) return;
        centred[at] = value - levels[which];
        present[at] = 1;
      });
      return [centred, present];
    });
    for (let at = 0; at < x.length; at++) {
      this.squares[0] += xs[0][at] ** 2 * ys[1][at + this.maxLag];
      this.squares[1] += ys[0][at + this.maxLag] ** 2 * xs[1][at];
    }
    const left = xs.map((one) => rfft(one));
    const right = ys.map((one) => rfft(one));
    this.spectra.forEach((sums, index) => {
      const a = left[index >> 1];
      const b = right[index & 1];
      for (let at = 0; at < sums.length; at += 2) {
        sums[at] += a[at] * b[at] + a[at + 1] * b[at + 1];
        sums[at + 1] += a[at] * b[at + 1] - a[at + 1] * b[at];
      }
    });
  }

  /** From −maxLag to maxLag: the sum of the products, and the count of pairs. `norm` is √(Σx²·Σy²) at lag 0. */
  totals(): { sums: Float64Array; counts: Float64Array; norm: number } {
    const { maxLag } = this;
    const [xy, x, y, ones] = this.spectra.map((spectrum) => irfft(spectrum).subarray(0, 2 * maxLag + 1));
    const counts = ones.map(Math.round);
    const means = [x, y].map((sums) => (this.removesMeans && counts[maxLag] > 0 ? sums[maxLag] / counts[maxLag] : 0));
    const sums = xy.map((sum, at) =>
      counts[at] > 0 ? sum - means[1] * x[at] - means[0] * y[at] + means[0] * means[1] * counts[at] : 0,
    );
    const [a, b] = means.map((mean, which) => Math.sqrt(this.squares[which] - counts[maxLag] * mean ** 2));
    return { sums, counts, norm: a * b };
  }
}
