// Prepares, measures and draws one panel.
import type { Mark, Panel } from '../../series/figure.js';
import { colorsOf } from './colors.js';
import { decimate } from './decimate.js';
import { colorScale, drawColorBar, drawImage } from './image.js';
import { drawLegend, type Legend, type PanelContents } from './legend.js';
import { horizontalScale, verticalScale } from './limits.js';
import { areaOf, drawColoredPoints, drawMark } from './marks.js';
import { type Box, clipTo, FOREGROUND, type Context2D, SIZES, strokeLines, textWidth, drawText } from './canvas.js';
import { Extent, type Scale } from './scale.js';
import { type Ticks, ticksOf } from './ticks.js';

interface ColorBar {
  readonly scale: Scale;
  readonly colormap?: string;
  readonly isShown: boolean;
}

/** A panel with its limits settled and its lines decimated. */
export interface Plot extends PanelContents {
  readonly bar?: ColorBar;
  /** True if the panel below has the same x axis, and labels it for both. */
  sharesX?: boolean;
  legend?: Legend;
}

export type Margins = Record<'left' | 'right' | 'top' | 'bottom', number>;

// Lengths in points: of the ticks, of the gap beside their labels, of the colour bar, and of a line of text.
const MAJOR = 4;
const MINOR = 2.2;
const GAP = 3;
const BAR_GAP = 8;
const BAR_WIDTH = 11;
const LINE = SIZES.label + 6;
const LONGEST_TICK = 190;

function colorBarOf(mark: Mark, xScale: Scale, yScale: Scale): ColorBar | undefined {
  if (mark.type === 'image')
    return { scale: colorScale(mark, xScale, yScale), colormap: mark.colormap, isShown: mark.colorbar !== false };
  if (mark.type !== 'points' || !mark.z || !mark.values) return undefined;
  return { scale: new Extent(mark.z).addAll(mark.values).toScale(), colormap: mark.colormap, isShown: true };
}

/** Settles a panel's limits and decimates its lines. `columns` is its greatest possible width in pixels. */
export function plotOf(panel: Panel, columns: number, previous?: Plot): Plot {
  const xScale = horizontalScale(panel);
  const marks = panel.marks.map((mark) =>
    mark.type === 'line' ? { ...mark, ...decimate(mark.x, mark.y, xScale, columns) } : mark,
  );
  const matched = panel.matchesColors ? previous?.bar?.scale : undefined;
  const yScale = verticalScale(matched ? { ...panel.y, limits: [matched.low, matched.high] } : panel.y, marks, xScale);
  const bar = marks.map((mark) => colorBarOf(mark, xScale, yScale)).find(Boolean);
  return { title: panel.title, marks, colors: colorsOf(marks), xScale, yScale, bar };
}

function widest(ctx: Context2D, { major }: Ticks): number {
  return Math.min(Math.max(0, ...major.map(({ text }) => textWidth(ctx, text, SIZES.tick))), LONGEST_TICK);
}

const verticalTicks = (scale: Scale, { height }: Box): Ticks => ticksOf(scale, Math.min(Math.max(height / 36, 3), 20));

/** The ticks along x, and whether their labels must be rotated to fit. */
function horizontalTicks(ctx: Context2D, scale: Scale, { width }: Box): Ticks & { rotated: boolean } {
  const { categories } = scale.axis;
  const ticks = ticksOf(scale, categories ? width / 36 : Math.min(Math.max(width / 68, 2.5), 12));
  return { ...ticks, rotated: categories !== undefined && (widest(ctx, ticks) + GAP) * ticks.major.length > width };
}

function sideRoom(ctx: Context2D, ticks: Ticks): number {
  return MAJOR + GAP + widest(ctx, ticks) + (ticks.title ? LINE + GAP : 0);
}

function barRoom(ctx: Context2D, { bar }: Plot, box: Box): number {
  return bar?.isShown ? BAR_GAP + BAR_WIDTH + sideRoom(ctx, verticalTicks(bar.scale, box)) : 0;
}

/** The room that a panel needs around a data area of about this size. */
export function marginsOf(ctx: Context2D, plot: Plot, box: Box): Margins {
  const { legend } = plot;
  const ticks = horizontalTicks(ctx, plot.xScale, box);
  const labelsHeight = GAP + (ticks.rotated ? widest(ctx, ticks) : SIZES.tick) + (ticks.title ? LINE + GAP : 0);
  const beside = barRoom(ctx, plot, box) + (legend?.side === 'right' ? legend.width : 0);
  return {
    left: sideRoom(ctx, verticalTicks(plot.yScale, box)),
    right: Math.max(beside, ticks.rotated ? 0 : Math.min(widest(ctx, ticks) / 2, 16)),
    top: Math.max(plot.title ? LINE + (legend?.lift ?? 0) : GAP, legend?.side === 'above' ? legend.height : 0),
    bottom: MAJOR + (plot.sharesX ? 0 : labelsHeight),
  };
}

function drawTicks(ctx: Context2D, { major, minor }: Ticks, line: (value: number, length: number) => number[]): void {
  const minorLines = minor.map((value) => line(value, MINOR));
  const majorLines = major.map(({ value }) => line(value, MAJOR));
  strokeLines(ctx, minorLines, FOREGROUND, 0.5);
  strokeLines(ctx, majorLines, FOREGROUND, 0.8);
}

/** Draws a vertical axis at `x`, labelled to its left (`side` −1) or right (1). */
function drawSide(ctx: Context2D, scale: Scale, box: Box, x: number, side: number, inset: number): void {
  const ticks = verticalTicks(scale, box);
  const y = (value: number): number => box.top + (1 - scale.fraction(value)) * box.height;
  drawTicks(ctx, ticks, (value, length) => [x, y(value), x + side * length, y(value)]);
  const textStyle = { size: SIZES.tick, align: side < 0 ? 'right' : 'left', room: LONGEST_TICK } as const;
  for (const { value, text } of ticks.major) drawText(ctx, text, x + side * (MAJOR + GAP), y(value), textStyle);
  const title = { size: SIZES.label, rotated: true, room: box.height + LINE };
  drawText(ctx, ticks.title, x + side * (inset - SIZES.label / 2), box.top + box.height / 2, title);
}

function outline(ctx: Context2D, { left, top, width, height }: Box): void {
  ctx.strokeStyle = FOREGROUND;
  ctx.lineWidth = 0.8;
  // The frame lies just outside the data area, where it hides no data.
  ctx.strokeRect(left - 0.4, top - 0.4, width + 0.8, height + 0.8);
}

/** Draws a panel around its data area. `density` is pixels per point. */
export function drawPanel(ctx: Context2D, plot: Plot, box: Box, margins: Margins, density: number): void {
  const { marks, colors, xScale, yScale, bar, legend } = plot;
  const area = areaOf(box, xScale, yScale);
  const right = box.left + box.width;
  const bottom = box.top + box.height;
  const middle = box.left + box.width / 2;
  const xTicks = horizontalTicks(ctx, xScale, box);
  const yTicks = verticalTicks(yScale, box);
  const grid = (xs: readonly number[], ys: readonly number[], color: string): void => {
    const vertical = xs.map((value) => [area.x(value), box.top, area.x(value), bottom]);
    strokeLines(ctx, [...vertical, ...ys.map((value) => [box.left, area.y(value), right, area.y(value)])], color, 0.5);
  };

  ctx.save();
  clipTo(ctx, box);
  if (!marks.some(({ type }) => type === 'image')) {
    grid(xScale.isLog ? xTicks.minor : [], yScale.isLog ? yTicks.minor : [], '#eeeeee');
    const [xs, ys] = [xTicks, yTicks].map(({ major }) => major.map(({ value }) => value));
    grid(xs, ys, '#d6d6d6');
  }
  marks.forEach((mark, at) => {
    if (mark.type === 'image' && bar) drawImage(ctx, mark, box, [xScale, yScale, bar.scale], density);
    else if (mark.type === 'points' && mark.values && bar) drawColoredPoints(ctx, mark, area, bar.scale);
    else drawMark(ctx, mark, colors[at], area);
  });
  ctx.restore();
  outline(ctx, box);

  drawSide(ctx, yScale, box, box.left, -1, margins.left);
  drawTicks(ctx, xTicks, (value, length) => [area.x(value), bottom, area.x(value), bottom + length]);
  if (!plot.sharesX) {
    const { major, rotated, title } = xTicks;
    const textStyle = { size: SIZES.tick, rotated, align: rotated ? 'right' : 'center', room: LONGEST_TICK } as const;
    const y = bottom + MAJOR + GAP + (rotated ? 0 : SIZES.tick / 2);
    for (const { value, text } of major) drawText(ctx, text, area.x(value), y, textStyle);
    const room = box.width + 2 * Math.min(margins.left, margins.right);
    drawText(ctx, title, middle, bottom + margins.bottom - SIZES.label / 2, { size: SIZES.label, room });
  }
  if (bar?.isShown) {
    const strip = { ...box, left: right + BAR_GAP, width: BAR_WIDTH };
    drawColorBar(ctx, bar.colormap, strip);
    outline(ctx, strip);
    drawSide(ctx, bar.scale, box, strip.left + BAR_WIDTH, 1, sideRoom(ctx, verticalTicks(bar.scale, box)));
  }
  if (legend) drawLegend(ctx, legend, box, barRoom(ctx, plot, box));
  const titleAt = box.top - (legend?.lift ?? 0) - LINE / 2;
  drawText(ctx, plot.title ?? '', middle, titleAt, { size: SIZES.label - 0.5, room: box.width });
}
