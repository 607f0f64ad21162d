// Least squares on columns of complex pairs, by taking out one witness at a time.
import { dot } from './statistics.js';

// A residual below this share of its column's original power is only rounding error.
const NEGLIGIBLE = 1e-20;

/** The real and imaginary parts of Σ conj(a)·b. */
function innerProduct(a: Float64Array, b: Float64Array): [number, number] {
  let real = 0;
  let imaginary = 0;
  for (let at = 0; at < a.length; at += 2) {
    real += a[at] * b[at] + a[at + 1] * b[at + 1];
    imaginary += a[at] * b[at + 1] - a[at + 1] * b[at];
  }
  return [real, imaginary];
}

/** A column of observations, from which what other columns explain can be taken out. */
export class Residual {
  /** Σ|value|² of what is left; zero once that is only rounding. */
  power: number;
  private readonly floor: number;

  /** `pairs` is changed in place. */
  constructor(readonly pairs: Float64Array) {
    this.power = dot(pairs, pairs);
    this.floor = NEGLIGIBLE * this.power;
  }

  /** The magnitude-squared coherence, which is partial with respect to the witnesses removed from both. */
  coherence(other: Residual): number {
    if (this.power === 0 || other.power === 0) return 0;
    const [real, imaginary] = innerProduct(this.pairs, other.pairs);
    return (real / this.power) * (real / other.power) + (imaginary / this.power) * (imaginary / other.power);
  }

  /** Subtracts the least-squares multiple of `witness`. */
  remove(witness: Residual): void {
    if (witness.power === 0) return;
    const { pairs } = this;
    const along = witness.pairs;
    const [real, imaginary] = innerProduct(along, pairs).map((part) => part / witness.power);
    for (let at = 0; at < pairs.length; at += 2) {
      pairs[at] -= real * along[at] - imaginary * along[at + 1];
      pairs[at + 1] -= real * along[at + 1] + imaginary * along[at];
    }
    const power = dot(pairs, pairs);
    this.power = power > this.floor ? power : 0;
  }
}
