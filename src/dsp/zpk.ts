// Filters as zeros, poles and gain, and the way from there to second-order sections.
import { Complex } from './complex.js';
import { StrainflowError } from './errors.js';

export interface Zpk {
  readonly zeros: readonly Complex[];
  readonly poles: readonly Complex[];
  readonly gain: number;
}

/** The response at a point of the s plane or, for a digital filter, the z plane. */
export function responseAt({ zeros, poles, gain }: Zpk, point: Complex): Complex {
  let response = new Complex(gain);
  // Zeros and poles alternate, so that a high order cannot overflow.
  for (let index = 0; index < Math.max(zeros.length, poles.length); index++) {
    if (index < zeros.length) response = response.times(point.minus(zeros[index]));
    if (index < poles.length) response = response.over(point.minus(poles[index]));
  }
  return response;
}

/** The digital filter for s = c·(z − 1)/(z + 1). */
export function bilinear(analog: Zpk, c: number): Zpk {
  const { zeros, poles } = analog;
  if (zeros.length > poles.length) {
    throw new StrainflowError(
      `With ${zeros.length} zeros and ${poles.length} poles, the filter's gain grows without end. Add poles above the band that you need.`,
    );
  }
  const centre = new Complex(c);
  const mapped = (root: Complex): Complex => centre.plus(root).over(centre.minus(root));
  const atNyquist = poles.slice(zeros.length).map(() => new Complex(-1));
  return { zeros: [...zeros.map(mapped), ...atNyquist], poles: poles.map(mapped), gain: responseAt(analog, centre).re };
}

/** Moves each analogue root so that `bilinear` leaves it at its own frequency. The gain at zero frequency stays. */
export function prewarp({ zeros, poles, gain }: Zpk, rate: number): Zpk {
  const warpFactor = ({ abs }: Complex): number => {
    if (abs >= Math.PI * rate) {
      throw new StrainflowError(
        `A root at ${(abs / (2 * Math.PI)).toPrecision(4)} Hz is not below the Nyquist frequency of ${rate / 2} Hz. Leave it out, or resample to a higher rate.`,
      );
    }
    return abs === 0 ? 1 : Math.tan(abs / (2 * rate)) / (abs / (2 * rate));
  };
  const product = (roots: readonly Complex[]): number => roots.reduce((all, root) => all * warpFactor(root), 1);
  const moved = (roots: readonly Complex[]): Complex[] => roots.map((root) => root.times(warpFactor(root)));
  return { zeros: moved(zeros), poles: moved(poles), gain: (gain * product(poles)) / product(zeros) };
}

/** Roots in twos whose polynomial is real: conjugates, or neighbouring real roots. An odd one out is paired with 0. */
function inPairs(roots: readonly Complex[]): [Complex, Complex][] {
  const isReal = ({ im, abs }: Complex): boolean => Math.abs(im) <= 1e-12 * abs;
  const real = roots.filter(isReal).sort((a, b) => b.re - a.re);
  const rest = roots.filter((root) => !isReal(root));
  const pairs: [Complex, Complex][] = [];
  while (real.length > 0) pairs.push([real.shift() as Complex, real.shift() ?? new Complex(0)]);
  for (let root = rest.pop(); root; root = rest.pop()) {
    const mirror = root.conjugate();
    const partner = rest.findIndex((other) => other.minus(mirror).abs <= 1e-9 * mirror.abs);
    if (partner < 0)
      throw new StrainflowError('A complex root lacks its conjugate, so the output would not be real. List both.');
    pairs.push([root, rest.splice(partner, 1)[0]]);
  }
  return pairs;
}

/** A digital filter as sections of `b0 b1 b2 a1 a2`. Each pair of poles takes its nearest zeros; the sharpest runs last. */
export function toSections({ zeros, poles, gain }: Zpk): Float64Array {
  const order = Math.max(zeros.length, poles.length, 1);
  const padded = (roots: readonly Complex[]): Complex[] =>
    Array.from({ length: order }, (_, at) => roots[at] ?? new Complex(0));
  const polynomial = ([a, b]: [Complex, Complex]): number[] => [-a.plus(b).re, a.times(b).re];
  const free = inPairs(padded(zeros));
  const sections = inPairs(padded(poles))
    .sort((a, b) => b[0].abs - a[0].abs)
    .map((pair) => {
      const distance = (roots: Complex[]): number => Math.min(...roots.map((root) => root.minus(pair[0]).abs));
      free.sort((a, b) => distance(a) - distance(b));
      return [1, ...polynomial(free.shift() as [Complex, Complex]), ...polynomial(pair)];
    });
  return Float64Array.from(sections.reverse().flat(), (value, at) => (at < 3 ? value * gain : value));
}
