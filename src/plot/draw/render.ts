// A figure as the bytes of a file. This folder loads the canvas, so the rest of strainflow imports it only when it draws.
import { createCanvas, PDFDocument, SvgExportFlag } from '@napi-rs/canvas';
import { UsageError } from '../../core/errors.js';
import type { Figure } from '../../series/figure.js';
import { checkSize, type Format } from '../options.js';
import { planLegend } from './legend.js';
import { drawPanel, type Margins, marginsOf, type Plot, plotOf } from './panel.js';
import { type Box, type Context2D, SIZES, drawText } from './canvas.js';
import { ticksOf } from './ticks.js';

const POINTS = 72;
const EDGE = 9;
const BETWEEN = 7;
const MAX_PANELS = 400;
const SMALLEST_AREA = 12;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function sizeOf({ size, panels, columns = 1 }: Figure): readonly [number, number] {
  const rows = Math.ceil(panels.length / columns);
  return size ?? [Math.max(10, 3.2 * columns), rows === 1 ? 4.5 : 1.2 + 2.2 * rows];
}

/** Each panel's data area and margins. Panels line up, so a row or column has the widest margins of its panels. */
function arrange(ctx: Context2D, figure: Figure, plots: readonly (Plot | undefined)[], page: Box): [Box, Margins][] {
  const { columns = 1, widths = new Array<number>(columns).fill(1) } = figure;
  const rows = Math.ceil(plots.length / columns);
  const guess = { ...page, width: (0.8 * page.width) / columns, height: (0.7 * page.height) / rows };
  let placed = plots.map((): [Box, Margins] => [guess, { left: 0, right: 0, top: 0, bottom: 0 }]);
  // The ticks depend on the panel's size, which depends on the ticks' labels, so the layout takes two passes.
  for (let pass = 0; pass < 2; pass++) {
    const needs = plots.map((plot, at) => plot && marginsOf(ctx, plot, placed[at][0]));
    const most = (side: keyof Margins, count: number, lineOf: (at: number) => number): number[] =>
      Array.from({ length: count }, (_, line) =>
        Math.max(0, ...needs.map((need, at) => (lineOf(at) === line ? (need?.[side] ?? 0) : 0))),
      );
    const columnOf = (at: number): number => at % columns;
    const rowOf = (at: number): number => Math.floor(at / columns);
    const left = most('left', columns, columnOf);
    const right = most('right', columns, columnOf);
    const top = most('top', rows, rowOf);
    const bottom = most('bottom', rows, rowOf);
    const unit = (page.width - sum(left) - sum(right) - BETWEEN * (columns - 1)) / sum(widths);
    const height = (page.height - sum(top) - sum(bottom) - BETWEEN * (rows - 1)) / rows;
    if (!(Math.min(unit, height) >= SMALLEST_AREA)) {
      throw new UsageError(`The figure is too small for its ${plots.length} panel(s). Give it a larger figsize.`);
    }
    placed = plots.map((_, at) => {
      const row = rowOf(at);
      const column = columnOf(at);
      const before = sum(left.slice(0, column + 1)) + sum(right.slice(0, column)) + unit * sum(widths.slice(0, column));
      const above = sum(top.slice(0, row + 1)) + sum(bottom.slice(0, row)) + row * (height + BETWEEN);
      return [
        { left: page.left + before + column * BETWEEN, top: page.top + above, width: unit * widths[column], height },
        { left: left[column], right: right[column], top: top[row], bottom: needs[at]?.bottom ?? 0 },
      ];
    });
  }
  return placed;
}

/** Rounds a box to whole pixels, so that an image is not resampled a second time. */
function snapped({ left, top, width, height }: Box, density: number): Box {
  const snap = (length: number): number => Math.round(length * density) / density;
  return { left: snap(left), top: snap(top), width: snap(width), height: snap(height) };
}

function draw(ctx: Context2D, figure: Figure, width: number, height: number, density: number): void {
  const { panels, columns = 1, title } = figure;
  const plots: (Plot | undefined)[] = [];
  for (const panel of panels)
    plots.push(panel.blank ? undefined : plotOf(panel, Math.ceil(width * density), plots.at(-1)));
  const xAxes = plots.map((plot) => plot && JSON.stringify([plot.xScale, ticksOf(plot.xScale, 5).title]));
  plots.forEach((plot, at) => plot && (plot.sharesX = xAxes[at] === xAxes[at + columns]));

  const top = EDGE + (title ? SIZES.title + 5 : 0);
  const page = { left: EDGE, top, width: width - 2 * EDGE, height: height - top - EDGE };
  const bare = arrange(ctx, figure, plots, page);
  plots.forEach((plot, at) => plot && (plot.legend = planLegend(ctx, plot, bare[at][0])));
  const placed = arrange(ctx, figure, plots, page);

  ctx.fillStyle = 'white';
  ctx.fillRect(0, 0, width + 1, height + 1);
  plots.forEach((plot, at) => plot && drawPanel(ctx, plot, snapped(placed[at][0], density), placed[at][1], density));
  const middle = columns === 1 ? placed[0][0].left + placed[0][0].width / 2 : width / 2;
  const room = 2 * (Math.min(middle, width - middle) - EDGE);
  drawText(ctx, title ?? '', middle, EDGE + SIZES.title / 2, { size: SIZES.title, room });
}

/** `dpi` is the resolution of a PNG, and in SVG and PDF that of images and of long lines. */
export async function render(figure: Figure, format: Format, dpi: number): Promise<Uint8Array> {
  if (!(figure.panels.length >= 1 && figure.panels.length <= MAX_PANELS)) {
    throw new UsageError(`A figure has 1 to ${MAX_PANELS} panels, not ${figure.panels.length}. Pick fewer channels.`);
  }
  const size = sizeOf(figure);
  checkSize(size, dpi);
  const width = size[0] * POINTS;
  const height = size[1] * POINTS;
  const density = dpi / POINTS;
  if (format === 'pdf') {
    const document = new PDFDocument({ title: figure.title ?? figure.name, creator: 'strainflow' });
    draw(document.beginPage(width, height) as Context2D, figure, width, height, density);
    document.endPage();
    return document.close();
  }
  if (format === 'svg') {
    // Outlines look the same where the font is not installed.
    const canvas = createCanvas(Math.round(width), Math.round(height), SvgExportFlag.ConvertTextToPaths);
    draw(canvas.getContext('2d'), figure, width, height, density);
    const page = `width="${canvas.width}pt" height="${canvas.height}pt" viewBox="0 0 ${canvas.width} ${canvas.height}"`;
    const svg = canvas.getContent().toString();
    return Buffer.from(svg.replace(/width="\d+" height="\d+"/, page));
  }
  const canvas = createCanvas(Math.round(size[0] * dpi), Math.round(size[1] * dpi));
  canvas.getContext('2d').scale(density, density);
  draw(canvas.getContext('2d'), figure, width, height, density);
  return canvas.encode('png');
}
