import { tabulate } from './arrays.js';

/** A sum of cosines whose signs alternate. */
function cosines(...weights: number[]): (phase: number) => number {
  const signed = weights.map((weight, order) => (order % 2 ? -weight : weight));
  return (phase) => signed.reduce((sum, weight, order) => sum + weight * Math.cos(2 * Math.PI * order * phase), 0);
}

/** Each window against phase from 0 to 1, and the fraction by which GWpy overlaps it. */
const WINDOWS = {
  hann: { shape: cosines(0.5, 0.5), overlap: 0.5 },
  hamming: { shape: cosines(0.54, 0.46), overlap: 0.5 },
  blackman: { shape: cosines(0.42, 0.5, 0.08), overlap: 0.5 },
  blackmanharris: { shape: cosines(0.35875, 0.48829, 0.14128, 0.01168), overlap: 0.661 },
  nuttall: { shape: cosines(0.3635819, 0.4891775, 0.1365995, 0.0106411), overlap: 0.656 },
  flattop: { shape: cosines(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368), overlap: 0.8 },
  bartlett: { shape: (phase: number): number => 1 - Math.abs(2 * phase - 1), overlap: 0.5 },
  barthann: {
    shape: (phase: number): number => 0.62 - 0.48 * Math.abs(phase - 0.5) - 0.38 * Math.cos(2 * Math.PI * phase),
    overlap: 0.5,
  },
  triang: {
    shape: (phase: number, length: number): number =>
      1 - (Math.abs(2 * phase - 1) * length) / (length + 2 - (length % 2)),
    overlap: 0.5,
  },
  boxcar: { shape: (): number => 1, overlap: 0 },
};

export type WindowName = keyof typeof WINDOWS;

export const WINDOW_NAMES = Object.keys(WINDOWS) as WindowName[];

/** The periodic form, which is the one for spectra. */
export function makeWindow(name: WindowName, length: number): Float64Array {
  const { shape } = WINDOWS[name];
  return tabulate(length, (index) => shape(index / length, length));
}

export function recommendedOverlap(name: WindowName): number {
  return WINDOWS[name].overlap;
}
