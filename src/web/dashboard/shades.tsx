// Values as colours, on a log scale.
import { interpolateViridis } from 'd3-scale-chromatic';
import type { JSX } from 'preact';
import type { Drawing } from '../shared/plot.js';
import type { Range } from '../shared/ticks.js';

const SHADES = Array.from({ length: 256 }, (_, at) => interpolateViridis(at / 255));
const PIXELS = SHADES.map((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);

function placeOf(value: number, [low, high]: Range): number {
  return Math.round(255 * Math.min(Math.max(Math.log(value / low) / Math.log(high / low) || 0, 0), 1));
}

export function shade(value: number, scale: Range): string {
  return SHADES[placeOf(value, scale)];
}

export function ShadeKey({ label, scale }: { label: string; scale: Range }): JSX.Element {
  const background = `linear-gradient(to right, ${SHADES.filter((_, at) => at % 51 === 0).join()})`;
  return (
    <span class="note key">
      {label} {scale[0]} <i style={{ background }} /> {scale[1]}
    </span>
  );
}

interface Picture {
  /** What its columns span along x, and how many they are. */
  readonly span: Range;
  readonly columns: number;
  /** Of its rows, along y. */
  readonly edges: readonly number[];
  /** Null leaves a hole. */
  readonly valueAt: (column: number, row: number) => number | null;
  readonly scale: Range;
}

/** Makes a chart's `paint` of a picture. */
export function painted({ span, columns, edges, valueAt, scale }: Picture): Drawing['paint'] {
  if (columns === 0) return undefined;
  const image = new ImageData(columns, edges.length - 1);
  for (let row = 0; row < image.height; row++) {
    for (let column = 0; column < columns; column++) {
      const value = valueAt(column, row);
      if (value !== null) image.data.set(PIXELS[placeOf(value, scale)], 4 * (row * columns + column));
    }
  }
  const canvas = Object.assign(document.createElement('canvas'), { width: columns, height: image.height });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return (context, at) => {
    const [left, right] = span.map(at.x);
    const heights = edges.map((edge) => Math.round(at.y(edge)));
    context.imageSmoothingEnabled = false;
    for (let row = 0; row < image.height; row++)
      context.drawImage(
        canvas,
        0,
        row,
        columns,
        1,
        left,
        heights[row + 1],
        right - left,
        heights[row] - heights[row + 1],
      );
  };
}
