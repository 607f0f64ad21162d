// The windows by name, as SciPy's `get_window` takes them.
import { StrainflowError } from './errors.js';
import * as shapes from './window-shapes.js';

/** A window's parameter, which lies from `least` to `most`. */
export interface WindowParameter {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  /** Without it, the parameter must be given. */
  readonly usual?: number;
  readonly isInteger?: boolean;
}

interface Entry {
  readonly shape: shapes.Shape;
  /** The fraction by which GWpy overlaps it. Default: half. */
  readonly overlap?: number;
  readonly parameters?: readonly WindowParameter[];
}

function cosines(...weights: number[]): shapes.Shape {
  return (points) => shapes.generalCosine(points, ...weights);
}

const samples = (name: string): WindowParameter => ({ name, least: 1e-3, most: 1e12 });
const decibels = (name: string): WindowParameter => ({ name, least: 1, most: 300 });

const WINDOWS = {
  hann: { shape: cosines(0.5, 0.5) },
  hamming: { shape: cosines(0.54, 0.46) },
  blackman: { shape: cosines(0.42, 0.5, 0.08) },
  blackmanharris: { shape: cosines(0.35875, 0.48829, 0.14128, 0.01168), overlap: 0.661 },
  nuttall: { shape: cosines(0.3635819, 0.4891775, 0.1365995, 0.0106411), overlap: 0.656 },
  flattop: { shape: cosines(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368), overlap: 0.8 },
  bartlett: { shape: shapes.bartlett },
  barthann: { shape: shapes.barthann },
  triang: { shape: shapes.triang },
  boxcar: { shape: cosines(1), overlap: 0 },
  parzen: { shape: shapes.parzen },
  bohman: { shape: shapes.bohman },
  cosine: { shape: shapes.cosine },
  lanczos: { shape: shapes.lanczos },
  tukey: { shape: shapes.tukey, parameters: [{ name: 'alpha', least: 0, most: 1, usual: 0.5 }] },
  kaiser: { shape: shapes.kaiser, parameters: [{ name: 'beta', least: 0, most: 700 }] },
  gaussian: { shape: (points, sigma) => shapes.generalGaussian(points, 1, sigma), parameters: [samples('std')] },
  general_gaussian: {
    shape: shapes.generalGaussian,
    parameters: [{ name: 'p', least: 1e-3, most: 1e3 }, samples('sig')],
  },
  general_hamming: {
    shape: (points, alpha) => shapes.generalCosine(points, alpha, 1 - alpha),
    parameters: [{ name: 'alpha', least: 0, most: 1 }],
  },
  general_cosine: {
    shape: shapes.generalCosine,
    parameters: Array.from({ length: 16 }, (_, at) => ({
      name: `a${at}`,
      least: -1e3,
      most: 1e3,
      usual: at ? 0 : undefined,
    })),
  },
  exponential: {
    shape: shapes.exponential,
    parameters: [
      { name: 'center', least: -1e12, most: 1e12, usual: NaN },
      { ...samples('tau'), usual: 1 },
    ],
  },
  taylor: {
    shape: shapes.taylor,
    parameters: [
      { name: 'nbar', least: 1, most: 100, usual: 4, isInteger: true },
      { ...decibels('sll'), usual: 30 },
    ],
  },
  chebwin: { shape: shapes.chebwin, parameters: [decibels('at')] },
  dpss: { shape: shapes.dpss, parameters: [{ name: 'NW', least: 1e-3, most: 100 }] },
} satisfies Record<string, Entry>;

export type WindowName = keyof typeof WINDOWS;

/** A name, a name with all its parameters, or the weights themselves. */
export type Window = WindowName | readonly [WindowName, ...number[]] | Float64Array;

export const WINDOW_NAMES = Object.keys(WINDOWS) as WindowName[];

const entryOf = (name: WindowName): Entry => WINDOWS[name];

export function parametersOf(name: WindowName): readonly WindowParameter[] {
  return entryOf(name).parameters ?? [];
}

/** The periodic form, which is the one for spectra. Weights are taken as they are. */
export function makeWindow(window: Window, length: number): Float64Array {
  if (window instanceof Float64Array) {
    if (window.length === length) return window;
    throw new StrainflowError(
      `The window has ${window.length} weights, but an FFT segment has ${length} samples. Give one for each, or name a window.`,
    );
  }
  const [name, ...parameters] = typeof window === 'string' ? [window] : window;
  const usual = parametersOf(name).map((parameter, at) => parameters[at] ?? parameter.usual ?? NaN);
  return entryOf(name)
    .shape(length + 1, ...usual)
    .slice(0, length);
}

/** As in GWpy, a window that is given with parameters, or as weights, does not overlap. */
export function recommendedOverlap(window: Window): number {
  return typeof window === 'string' ? (entryOf(window).overlap ?? 0.5) : 0;
}
