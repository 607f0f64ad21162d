// Images and their colour bars.
import { createCanvas } from '@napi-rs/canvas';
import { tabulate } from '../../dsp/arrays.js';
import type { Mark } from '../../series/figure.js';
import { colorTable } from './colors.js';
import type { Box, Pen } from './pen.js';
import { Extent, type Scale } from './scale.js';

export type Image = Extract<Mark, { type: 'image' }>;

// The shares of a picture that may lie below and above a log colour bar.
const CLIPPED = [0.02, 0.0002];

/** The edges between cells and at both ends. Centres in equal ratios get edges in equal ratios. */
export function cellEdges(centres: ArrayLike<number>, lone = 1): Float64Array {
  const { length } = centres;
  if (length < 2) return tabulate(2 * length, (edge) => centres[0] + (edge - 0.5) * lone);
  const isGeometric = centres[0] > 0 && (centres[length - 1] - centres[length - 2]) / (centres[1] - centres[0]) > 1.5;
  const between = (from: number, to: number, share: number): number =>
    isGeometric ? from * (to / from) ** share : from + (to - from) * share;
  return tabulate(length + 1, (edge) => {
    const before = Math.min(Math.max(edge - 1, 0), length - 2);
    return between(centres[before], centres[before + 1], edge - before - 0.5);
  });
}

/** For each pixel along an axis: the cells whose centres lie in it, or else the one that it lies in. */
function cellsOfPixels(
  centres: ArrayLike<number>,
  scale: Scale,
  pixels: number,
  lone?: number,
): [from: number, to: number][] {
  const edges = cellEdges(centres, lone);
  const ranges = Array.from({ length: pixels }, (): [number, number] => [0, 0]);
  for (let cell = 0; cell < centres.length; cell++) {
    const [one, other] = [edges[cell], edges[cell + 1]].map((edge) => scale.fraction(edge) * pixels);
    const last = Math.min(Math.round(Math.max(one, other)), pixels);
    for (let pixel = Math.max(Math.round(Math.min(one, other)), 0); pixel < last; pixel++) {
      if (ranges[pixel][1] === 0) ranges[pixel] = [cell, cell + 1];
    }
    const own = ranges[Math.floor(scale.fraction(centres[cell]) * pixels)] as [number, number] | undefined;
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
function resample(
  { x, y, values, cellWidth }: Image,
  across: Scale,
  up: Scale,
  width: number,
  height: number,
): Float64Array {
  const rows = cellsOfPixels(y, up, height);
  const pixels = new Float64Array(width * height).fill(NaN);
  cellsOfPixels(x, across, width, cellWidth).forEach(([first, last], column) => {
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
export function colorScale(image: Image, across: Scale, up: Scale): Scale {
  const extent = new Extent(image.z);
  if (image.z.limits?.every((limit) => Number.isFinite(limit))) return extent.toScale();
  const seen = resample(image, across, up, 300, 400);
  if (image.z.scale !== 'log') return extent.addAll(seen).toScale();
  const sorted = seen.filter((value) => value > 0).sort();
  return extent
    .addAll([CLIPPED[0], 1 - CLIPPED[1]].map((share) => sorted[Math.floor(share * sorted.length)]))
    .toScale();
}

function paint(pen: Pen, box: Box, width: number, levels: Float64Array, colormap?: string): void {
  const table = colorTable(colormap);
  const canvas = createCanvas(width, levels.length / width);
  const picture = canvas.getContext('2d').createImageData(canvas.width, canvas.height);
  const colors = new Uint32Array(picture.data.buffer, picture.data.byteOffset, levels.length);
  for (let pixel = 0; pixel < levels.length; pixel++) {
    const level = Math.min(Math.max(Math.floor(levels[pixel] * table.length), 0), table.length - 1);
    if (!Number.isNaN(level)) colors[pixel] = table[level];
  }
  canvas.getContext('2d').putImageData(picture, 0, 0);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(canvas, box.left, box.top, box.width, box.height);
}

/** `density` is pixels per point. */
export function drawImage(pen: Pen, image: Image, box: Box, [across, up, z]: readonly Scale[], density: number): void {
  const [width, height] = [box.width, box.height].map((length) => Math.max(1, Math.round(length * density)));
  const levels = resample(image, across, up, width, height);
  for (let pixel = 0; pixel < levels.length; pixel++) levels[pixel] = z.fraction(levels[pixel]);
  paint(pen, box, width, levels, image.colormap);
}

export function drawColors(pen: Pen, { colormap }: Image, box: Box): void {
  const levels = tabulate(256, (row) => 1 - (row + 0.5) / 256);
  paint(pen, box, 1, levels, colormap);
}
