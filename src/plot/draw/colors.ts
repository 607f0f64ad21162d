import * as chromatic from 'd3-scale-chromatic';
import { foldName, suggest, UsageError } from '../../core/errors.js';
import type { Mark } from '../../series/figure.js';
import { COLORMAPS } from '../options.js';

const PALETTE = chromatic.schemeCategory10;
const LEVELS = 256;

const SCHEMES: Readonly<Record<(typeof COLORMAPS)[number], (level: number) => string>> = {
  viridis: chromatic.interpolateViridis,
  plasma: chromatic.interpolatePlasma,
  inferno: chromatic.interpolateInferno,
  magma: chromatic.interpolateMagma,
  cividis: chromatic.interpolateCividis,
  turbo: chromatic.interpolateTurbo,
  greys: chromatic.interpolateGreys,
  blues: chromatic.interpolateBlues,
  RdBu: (level) => chromatic.interpolateRdBu(1 - level),
};

/** Gives the CSS colour of a level from 0 to 1. */
export function colorFunction(colormap = 'viridis'): (level: number) => string {
  const name = COLORMAPS.find((known) => foldName(known) === foldName(colormap));
  if (!name) throw new UsageError(`There is no colormap '${colormap}'. ${suggest(colormap, COLORMAPS)}`);
  return SCHEMES[name];
}

/** Red, green, blue and opacity of each level, from the lowest to the highest. */
export function colorTable(colormap?: string): Uint32Array {
  const colorAt = colorFunction(colormap);
  const bytes = Array.from({ length: LEVELS }, (_, level) => {
    const color = colorAt(level / (LEVELS - 1));
    const isHex = color.startsWith('#');
    return [...(color.match(isHex ? /\w\w/g : /\d+/g) ?? []).map((part) => parseInt(part, isHex ? 16 : 10)), 255];
  });
  return new Uint32Array(Uint8Array.from(bytes.flat()).buffer);
}

/** The colour of each mark. Data takes the palette's colours in turn, and annotations are grey. */
export function colorsOf(marks: readonly Mark[]): string[] {
  let next = 0;
  return marks.map(({ type, color }) => {
    if (typeof color === 'string') return color;
    if (color === undefined && ['rule', 'span', 'text', 'image'].includes(type)) return '#555555';
    return PALETTE[(color ?? next++) % PALETTE.length];
  });
}
