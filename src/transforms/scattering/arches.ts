// The ridges of a low-frequency spectrogram, which scattered light draws as arches.
import { mean, tabulate } from '../../dsp/arrays.js';
import { irfft, rfft } from '../../dsp/fft.js';
import { select } from '../../dsp/order.js';
import { faded } from '../../dsp/whitening.js';
import type { SlowWindow } from '../causes/slow-windows.js';
import { floorOf, hannTransform } from '../causes/spectra.js';

/** Seconds: a window, and the fade at each of its ends. */
export const LENGTH = 32;
export const FADE = 2;
/** Columns of the spectrogram in a second and in a window. The first is centred on the end of the fade. */
export const COLUMN_RATE = 8;
export const COLUMNS = (LENGTH - 2 * FADE) * COLUMN_RATE;
/** Hertz in a bin, and the bins that are kept. */
export const DF = 2;
export const BINS = 100;

// In hertz: the rate of the whitened data, and the lowest ridge.
const RATE = 512;
const LOWEST = 8;
// Lines are cut down to this much power over the floor, as their beats would make ridges.
const LINE = 20;
// The least power of a ridge over the noise, which noise reaches in one cell in 3000.
const RIDGE = 8;
// An arch has at least this many columns, moves by at least so many hertz in all, and by at most so many in a column.
const ARCH = { columns: 6, sweep: 2.5, step: 9 };

/** One column of one ridge. */
export interface Point {
  readonly column: number;
  readonly frequency: number;
}

export interface Arches {
  /** Power over the noise, as `[column, bin]`. */
  readonly ratios: Float64Array;
  readonly ridges: readonly (readonly Point[])[];
}

export const columnsOf = (points: readonly Point[]): number[] => [...new Set(points.map(({ column }) => column))];

/** The window at `RATE`, with a flat spectrum. Short transforms would leak from the seismic wall without that. */
function whitened({ target, rate }: SlowWindow): Float64Array {
  const fade = Math.floor(FADE * rate);
  const spectrum = rfft(faded(target, mean(target), 2 * fade, { lead: 0, atEnd: true }));
  const bins = Math.min(Math.floor(0.9 * (spectrum.length / 2)), (RATE * LENGTH) / 2);
  const power = tabulate(bins, (bin) => spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  const floor = floorOf(power, 1 / LENGTH);
  const pairs = new Float64Array(RATE * LENGTH + 2);
  for (let bin = (LOWEST / 2) * LENGTH; bin < bins; bin++) {
    const scale = 1 / Math.sqrt(Math.max(floor[bin], power[bin] / LINE));
    pairs[2 * bin] = spectrum[2 * bin] * scale;
    pairs[2 * bin + 1] = spectrum[2 * bin + 1] * scale;
  }
  return irfft(pairs);
}

function spectrogramOf(window: SlowWindow): Float64Array {
  const length = RATE / DF;
  const parts = [whitened(window).subarray(FADE * RATE - length / 2)];
  const rows = hannTransform(length).powers({ parts, count: COLUMNS, hop: RATE / COLUMN_RATE }, 1);
  const ratios = new Float64Array(COLUMNS * BINS);
  for (let bin = LOWEST / DF - 1; bin < Math.min(BINS, (0.43 * window.rate) / DF); bin++) {
    const powers = tabulate(COLUMNS, (column) => rows[column][bin]);
    // Arches may fill a low bin for most of the time, so its noise is judged by its lower quartile.
    const noise = select(powers, COLUMNS / 4) / Math.log(4 / 3);
    for (let column = 0; column < COLUMNS; column++) ratios[column * BINS + bin] = rows[column][bin] / noise;
  }
  return ratios;
}

/** The frequencies of a column's few highest peaks. */
function peaksIn(row: Float64Array): number[] {
  const bins: number[] = [];
  for (let bin = LOWEST / DF; bin < BINS - 1; bin++)
    if (row[bin] > RIDGE && row[bin] > row[bin - 1] && row[bin] >= row[bin + 1] && row[bin + 1] > 0) bins.push(bin);
  return bins
    .sort((a, b) => row[b] - row[a])
    .slice(0, 3)
    .map((bin) => {
      const [below, at, above] = [-1, 0, 1].map((offset) => Math.log(row[bin + offset]));
      return DF * (bin + (below - above) / (2 * (below - 2 * at + above)));
    });
}

function isArch(ridge: readonly Point[]): boolean {
  const frequencies = ridge.map(({ frequency }) => frequency);
  return ridge.length >= ARCH.columns && Math.max(...frequencies) - Math.min(...frequencies) >= ARCH.sweep;
}

export function archesIn(window: SlowWindow): Arches {
  const ratios = spectrogramOf(window);
  const ridges: Point[][] = [];
  let open: Point[][] = [];
  for (let column = 0; column < COLUMNS; column++) {
    const earlier = open;
    open = peaksIn(ratios.subarray(column * BINS, (column + 1) * BINS)).map((frequency) => {
      const distanceOf = (ridge: Point[]): number => Math.abs(ridge[ridge.length - 1].frequency - frequency);
      earlier.sort((a, b) => distanceOf(a) - distanceOf(b));
      const goesOn = earlier.length > 0 && distanceOf(earlier[0]) <= ARCH.step;
      const ridge = goesOn ? (earlier.shift() as Point[]) : ridges[ridges.push([]) - 1];
      ridge.push({ column, frequency });
      return ridge;
    });
  }
  return { ratios, ridges: ridges.filter(isArch) };
}
