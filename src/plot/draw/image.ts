// Images and their colour bars.
import { createCanvas } from '@napi-rs/canvas';
import { tabulate } from '../../dsp/arrays.js';
import type { Mark } from '../../series/figure.js';
import { colorTable } from './colors.js';
import type { Box, Context2D } from './canvas.js';
import { Extent, type Scale } from './scale.js';

export type Image = Extract<Mark, { type: 'image' }>;
type CellRange = [from: number, to: number];

// The fractions of an image's pixels that may lie below and above the limits of a log colour bar.
const CLIPPED = [0.02, 0.0002];

/** The cells' edges, in equal ratios if the centres are. `singleWidth` is the width of a cell that has no neighbour. */
export function cellEdges(centres: ArrayLike<number>, singleWidth = 1): Float64Array {
  const { length } = centres;
  if (length < 2) return tabulate(2 * length, (edge) => centres[0] + (edge - 0.5) * singleWidth);
  const isGeometric = centres[0] > 0 && (centres[length - 1] - centres[length - 2]) / (centres[1] - centres[0]) > 1.5;
  const between = (from: number, to: number, share: number): number =>
    isGeometric ? from * (to / from) ** share : from + (to - from) * share;
  return tabulate(length + 1, (edge) => {
    const before = Math.min(Math.max(edge - 1, 0), length - 2);
    return between(centres[before], centres[before + 1], edge - before - 0.5);
  });
}

/** For each pixel along an axis: the cells whose centres lie in it, or else the one that it lies in. */
function cellsOfPixels(centres: ArrayLike<number>, scale: Scale, pixels: number, singleWidth?: number): CellRange[] {
  const edges = cellEdges(centres, singleWidth);
  const ranges = Array.from({ length: pixels }, (): CellRange => [0, 0]);
  for (let cell = 0; cell < centres.length; cell++) {
    const [one, other] = [edges[cell], edges[cell + 1]].map((edge) => scale.fraction(edge) * pixels);
    const last = Math.min(Math.round(Math.max(one, other)), pixels);
    for (let pixel = Math.max(Math.round(Math.min(one, other)), 0); pixel < last; pixel++) {
      if (ranges[pixel][1] === 0) ranges[pixel] = [cell, cell + 1];
    }
    const own = ranges[Math.floor(scale.fraction(centres[cell]) * pixels)] as CellRange | undefined;
    if (own && Math.abs(other - one) < 1) {
      own[0] = own[1] === 0 ? cell : own[0];
      own[1] = cell + 1;
    }
  }
  return ranges;
}

/**
 * The image as pixels, from the top left. Cells that share one are averaged along y, and the greatest along x is kept,
 * so that a noise floor keeps its level across frequency and a short glitch stays in sight.
 */
function resample(image: Image, xScale: Scale, yScale: Scale, width: number, height: number): Float64Array {
  const { x, y, values, cellWidth } = image;
  const rows = cellsOfPixels(y, yScale, height);
  const pixels = new Float64Array(width * height).fill(NaN);
  cellsOfPixels(x, xScale, width, cellWidth).forEach(([first, last], column) => {
    for (let cell = first; cell < last; cell++) {
      for (let row = 0; row < height; row++) {
        const [from, to] = rows[row];
        let sum = 0;
        let count = 0;
        for (let index = cell * y.length + from; index < cell * y.length + to; index++) {
          if (Number.isNaN(values[index])) continue;
          sum += values[index];
          count++;
        }
        const pixel = (height - 1 - row) * width + column;
        if (count > 0 && !(pixels[pixel] > sum / count)) pixels[pixel] = sum / count;
      }
    }
  });
  return pixels;
}

/** The colour bar's limits. By default they suit what is in view. */
export function colorScale(image: Image, xScale: Scale, yScale: Scale): Scale {
  const extent = new Extent(image.z);
  if (image.z.limits?.every((limit) => Number.isFinite(limit))) return extent.toScale();
  const seen = resample(image, xScale, yScale, 300, 400);
  if (image.z.scale !== 'log') return extent.addAll(seen).toScale();
  const sorted = seen.filter((value) => value > 0).sort();
  const limits = [CLIPPED[0], 1 - CLIPPED[1]].map((share) => sorted[Math.floor(share * sorted.length)]);
  return extent.addAll(limits).toScale();
}

function paint(ctx: Context2D, box: Box, width: number, levels: Float64Array, colormap?: string): void {
  const table = colorTable(colormap);
  const canvas = createCanvas(width, levels.length / width);
  const picture = canvas.getContext('2d').createImageData(canvas.width, canvas.height);
  const colors = new Uint32Array(picture.data.buffer, picture.data.byteOffset, levels.length);
  for (let pixel = 0; pixel < levels.length; pixel++) {
    const level = Math.min(Math.max(Math.floor(levels[pixel] * table.length), 0), table.length - 1);
    if (!Number.isNaN(level)) colors[pixel] = table[level];
  }
  canvas.getContext('2d').putImageData(picture, 0, 0);
  ctx.imageSmoothingEnabled = false;
  ctx.drawImage(canvas, box.left, box.top, box.width, box.height);
}

/** Draws an image into a panel's data area. `density` is pixels per point. */
export function drawImage(ctx: Context2D, image: Image, box: Box, scales: readonly Scale[], density: number): void {
  const [xScale, yScale, z] = scales;
  const [width, height] = [box.width, box.height].map((length) => Math.max(1, Math.round(length * density)));
  const levels = resample(image, xScale, yScale, width, height);
  for (let pixel = 0; pixel < levels.length; pixel++) levels[pixel] = z.fraction(levels[pixel]);
  paint(ctx, box, width, levels, image.colormap);
}

export function drawColorBar(ctx: Context2D, colormap: string | undefined, box: Box): void {
  const levels = tabulate(256, (row) => 1 - (row + 0.5) / 256);
  paint(ctx, box, 1, levels, colormap);
}
