// The ridges of a low-frequency spectrogram, which scattered light draws as arches.
import { tabulate } from '../../dsp/arrays.js';
import { irfft, rfft } from '../../dsp/fft.js';
import { select } from '../../dsp/order.js';
import { extremes, median } from '../../dsp/statistics.js';
import { faded } from '../../dsp/whitening.js';
import type { SlowWindow } from '../causes/slow-windows.js';
import { floorOf, hannTransform, peakOffset } from '../causes/spectra.js';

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
// An arch has at least so many columns, and so much power over the noise in them. It moves by at most `step` hertz a column.
const ARCH = { columns: 3, power: 50, step: 9 };
// A ridge that lasts so long, and moves by less than this share of its frequency, is a wandering line.
const FLAT = { seconds: 4, share: 0.1 };
// An arch has a sharp top, as a glitch has not: so many bins above it, the power has fallen by this factor.
const TOP = { bins: 4, fall: 4 };
// Bins of the long transform in half a hertz.
const CELL = LENGTH / 2;

/** One column of one ridge. */
export interface Point {
  readonly column: number;
  readonly frequency: number;
  /** Over the noise. */
  readonly power: number;
}

export interface Arches {
  /** Power over the noise, as `[column, bin]`. */
  readonly ratios: Float64Array;
  readonly ridges: readonly (readonly Point[])[];
}

export const columnsOf = (points: readonly Point[]): number[] => [...new Set(points.map(({ column }) => column))];

/** For each cell: twice the highest power from 1 to 3 Hz away. Arches that repeat make a comb, whose teeth are no lines. */
function combLevels(power: Float64Array): Float64Array {
  const peaks = tabulate(Math.ceil(power.length / CELL), (cell) =>
    Math.max(...power.subarray(cell * CELL, (cell + 1) * CELL)),
  );
  return peaks.map(
    (_, cell) =>
      2 *
      Math.max(...peaks.subarray(Math.max(cell - 6, 0), Math.max(cell - 1, 0)), ...peaks.subarray(cell + 2, cell + 7)),
  );
}

/** The window at `RATE`, with a flat spectrum. Short transforms would leak from the seismic wall without that. */
function whitened({ target, rate }: SlowWindow): Float64Array {
  const fade = Math.floor(FADE * rate);
  const spectrum = rfft(faded([target], 2 * fade, { lead: 0, atEnd: true }));
  const bins = Math.min(Math.floor(0.9 * (spectrum.length / 2)), (RATE * LENGTH) / 2);
  const power = tabulate(bins, (bin) => spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  const floor = floorOf(power, 1 / LENGTH);
  const comb = combLevels(power);
  const pairs = new Float64Array(RATE * LENGTH + 2);
  for (let bin = (LOWEST / 2) * LENGTH; bin < bins; bin++) {
    const limit = Math.max(LINE * floor[bin], comb[Math.floor(bin / CELL)]);
    const scale = Math.sqrt(Math.min(1, limit / power[bin]) / floor[bin]);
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
  // Arches may fill a low bin for most of the time, so its noise is judged by its lower quartile.
  const levels = tabulate(
    BINS,
    (bin) =>
      select(
        tabulate(COLUMNS, (column) => rows[column][bin]),
        COLUMNS / 4,
      ) / Math.log(4 / 3),
  );
  for (let bin = LOWEST / DF - 1; bin < Math.min(BINS, (0.43 * window.rate) / DF); bin++) {
    // A level that is low by chance would make ridges of noise.
    const noise = Math.max(levels[bin], median(levels.subarray(bin - 3, bin + 5)));
    for (let column = 0; column < COLUMNS; column++) ratios[column * BINS + bin] = rows[column][bin] / noise;
  }
  return ratios;
}

/** A column's few highest peaks. */
function peaksIn(ratios: Float64Array, column: number): Point[] {
  const row = ratios.subarray(column * BINS, (column + 1) * BINS);
  const bins: number[] = [];
  for (let bin = LOWEST / DF; bin < BINS - 1; bin++)
    if (row[bin] > RIDGE && row[bin] > row[bin - 1] && row[bin] >= row[bin + 1] && row[bin + 1] > 0) bins.push(bin);
  return bins
    .filter((bin) => row[bin] > TOP.fall * row[bin + TOP.bins])
    .sort((a, b) => row[b] - row[a])
    .slice(0, 3)
    .map((bin) => ({ column, frequency: DF * (bin + peakOffset(row, bin)), power: row[bin] }));
}

function isArch(ridge: readonly Point[]): boolean {
  const [low, high] = extremes(Float64Array.from(ridge, ({ frequency }) => frequency));
  if (ridge.length > FLAT.seconds * COLUMN_RATE && high - low < FLAT.share * high) return false;
  return ridge.length >= ARCH.columns && ridge.reduce((total, { power }) => total + power, 0) >= ARCH.power;
}

export function archesIn(window: SlowWindow): Arches {
  const ratios = spectrogramOf(window);
  const ridges: Point[][] = [];
  let open: Point[][] = [];
  // The last window of a stretch overlaps the one before, whose arches must not count twice.
  for (let column = Math.max(COLUMNS - window.fresh * COLUMN_RATE, 0); column < COLUMNS; column++) {
    const earlier = open;
    open = peaksIn(ratios, column).map((point) => {
      const distanceOf = (ridge: Point[]): number => Math.abs(ridge[ridge.length - 1].frequency - point.frequency);
      earlier.sort((a, b) => distanceOf(a) - distanceOf(b));
      const goesOn = earlier.length > 0 && distanceOf(earlier[0]) <= ARCH.step;
      const ridge = goesOn ? (earlier.shift() as Point[]) : ridges[ridges.push([]) - 1];
      ridge.push(point);
      return ridge;
    });
  }
  return { ratios, ridges: ridges.filter(isArch) };
}
