import { extname } from 'node:path';
import { z } from 'zod';
import { choice } from '../core/element/options.js';
import { parseOptions } from '../core/element/parse-options.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import { fileNamePart, writeAtomically } from '../core/files.js';
import type { Figure } from '../series/figure.js';
import { figuresOf } from './defaults.js';
import { DPI, type Format, FORMATS, styleOptions, VIEWS } from './options.js';

const options = z.strictObject({
  plotType: choice(VIEWS, 'How the value is shown. Default: what suits it.').optional(),
  title: z.string().optional(),
  ...styleOptions,
});

/** `figsize` is in inches and `frange` in hertz. */
export type PlotOptions = z.input<typeof options>;

/** The format that a path's extension names. */
export function formatOf(path: string): Format {
  const format = FORMATS.find((known) => extname(path).toLowerCase() === `.${known}`);
  if (!format) throw new UsageError(`Cannot tell a picture's format from '${path}'. End it in .png, .svg or .pdf.`);
  return format;
}

/** A figure as the bytes of a file. */
export async function renderFigure(figure: Figure, format: Format, dpi = DPI): Promise<Uint8Array> {
  const { render } = await import('./draw/render.js');
  return render(figure, format, dpi);
}

/** A distinct file-name tag for each figure: its name, with a count added if that repeats. */
export function figureTags(figures: readonly Figure[]): string[] {
  const taken = new Set<string>();
  return figures.map(({ name }) => {
    let tag = fileNamePart(name);
    for (let count = 2; taken.has(tag.toLowerCase()); count++) tag = `${fileNamePart(name)}_${count}`;
    taken.add(tag.toLowerCase());
    return tag;
  });
}

/**
 * Draws a series, spectrum, spectrogram, matrix, table, result or `Figure`, or a list or map of them, as PNG, SVG or
 * PDF by the extension of `path`. Gives the paths written: further figures go beside the first, with their names added.
 */
export async function writePlot(path: string, value: object, given: PlotOptions = {}): Promise<string[]> {
  const { plotType, ...style } = parseOptions('writePlot', options, given);
  const figures = figuresOf(value, style, plotType);
  if (figures.length === 0)
    throw new StrainflowError('There is nothing to draw: the value is empty, or has no figures.');
  const format = formatOf(path);
  const paths = figureTags(figures).map((tag, at) => (at === 0 ? path : path.replace(/(?=\.\w+$)/, `-${tag}`)));
  for (const [at, figure] of figures.entries())
    writeAtomically(paths[at], await renderFigure(figure, format, style.dpi));
  return paths;
}
