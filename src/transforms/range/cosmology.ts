// Flat ΛCDM with Planck's 2015 parameters, as in LAL. Distances are in megaparsecs.
import { gaussLegendre } from '../../dsp/quadrature.js';

/** In metres per second. */
export const LIGHT_SPEED = 299792458;
/** In metres. */
export const MEGAPARSEC = 3.085677581491367e22;
/** GM☉/c³, in seconds. */
export const SOLAR_TIME = 1.3271244e20 / LIGHT_SPEED ** 3;

const HUBBLE_DISTANCE = LIGHT_SPEED / 67.9e3;
const MATTER = 0.3065;

const integrate = gaussLegendre(20);

function expansionRate(redshift: number): number {
  return Math.sqrt(MATTER * (1 + redshift) ** 3 + 1 - MATTER);
}

function comovingDistance(redshift: number): number {
  // The integral is over ln(1 + z), in which the integrand is smooth at any redshift.
  return HUBBLE_DISTANCE * integrate((log) => Math.exp(log) / expansionRate(Math.expm1(log)), Math.log1p(redshift));
}

export function luminosityDistance(redshift: number): number {
  return (1 + redshift) * comovingDistance(redshift);
}

/**
 * The radius of the Euclidean sphere that holds as many events a year as are detected out to the redshift `horizon`.
 * `seen` gives the fraction that is detected at each redshift.
 */
export function sensitiveRadius(horizon: number, seen: (redshift: number) => number): number {
  // A shell's comoving volume, times the 1/(1 + z) by which its clocks run slow, is this much per step of ln(1 + z).
  const shell = (redshift: number): number =>
    (HUBBLE_DISTANCE * comovingDistance(redshift) ** 2 * seen(redshift)) / expansionRate(redshift);
  return Math.cbrt(3 * integrate((log) => shell(Math.expm1(log)), Math.log1p(horizon)));
}
