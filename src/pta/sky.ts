// The sky as HEALPix pixels, and functions on it as real spherical harmonics.
import { tabulate } from '../dsp/arrays.js';
import { dot } from '../dsp/statistics.js';

/** A direction on the sky. */
export interface SkyDirection {
  /** From the north pole, in radians. */
  readonly theta: number;
  /** Around it, in radians. */
  readonly phi: number;
}

/** The centres of the 12·nside² pixels of equal area, in ring order (Górski et al. 2005). */
export function pixelCenters(nside: number): SkyDirection[] {
  const centres: SkyDirection[] = [];
  for (let ring = 1; ring < 4 * nside; ring++) {
    const fromPole = Math.min(ring, 4 * nside - ring);
    const inCap = fromPole < nside;
    const height = inCap ? 1 - fromPole ** 2 / (3 * nside ** 2) : (2 * (2 * nside - fromPole)) / (3 * nside);
    const theta = Math.acos(ring > 2 * nside ? -height : height);
    const count = 4 * Math.min(fromPole, nside);
    const shift = inCap || (ring - nside) % 2 === 0 ? 0.5 : 0;
    for (let pixel = 0; pixel < count; pixel++) centres.push({ theta, phi: (2 * Math.PI * (pixel + shift)) / count });
  }
  return centres;
}

/** The place of a harmonic in the order ℓ = 0, 1, … and m = −ℓ … ℓ. */
export function harmonicIndex(l: number, m: number): number {
  return l * (l + 1) + m;
}

/** The reverse of `harmonicIndex`. */
export function harmonicAt(index: number): { l: number; m: number } {
  const l = Math.floor(Math.sqrt(index));
  return { l, m: index - l * (l + 1) };
}

/** The real orthonormal harmonics up to `lmax`, in the order of `harmonicIndex`. Those of ℓ = 1 go as y, z and x. */
export function realHarmonics(lmax: number, { theta, phi }: SkyDirection): Float64Array {
  const values = new Float64Array((lmax + 1) ** 2);
  let diagonal = 1 / Math.sqrt(4 * Math.PI);
  for (let m = 0; m <= lmax; m++) {
    if (m > 0) diagonal *= Math.sqrt(1 + 1 / (2 * m)) * Math.sin(theta);
    // The recurrence is on normalised Legendre functions, which neither overflow nor need factorials.
    const weight = (l: number): number => Math.sqrt((l * l - m * m) / (4 * l * l - 1));
    let before = 0;
    let legendre = diagonal;
    for (let l = m; l <= lmax; l++) {
      if (l > m) {
        const next = (Math.cos(theta) * legendre - weight(l - 1) * before) / weight(l);
        before = legendre;
        legendre = next;
      }
      values[harmonicIndex(l, -m)] = Math.SQRT2 * legendre * Math.sin(m * phi);
      values[harmonicIndex(l, m)] = m === 0 ? legendre : Math.SQRT2 * legendre * Math.cos(m * phi);
    }
  }
  return values;
}

/** Σ c·Y at each pixel. There is a coefficient for each harmonic up to some degree. */
export function skyMap(coefficients: Float64Array, nside: number): Float64Array {
  const centres = pixelCenters(nside);
  const { l } = harmonicAt(coefficients.length - 1);
  return tabulate(centres.length, (pixel) => dot(coefficients, realHarmonics(l, centres[pixel])));
}
