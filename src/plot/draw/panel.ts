// One panel: its marks made ready, the room that its lettering takes, and its drawing.
import type { Mark, Panel } from '../../series/figure.js';
import { colorsOf } from './colors.js';
import { decimate } from './decimate.js';
import { colorScale, drawColors, drawImage, type Image } from './image.js';
import { drawLegend, type Legend } from './legend.js';
import { horizontalScale, verticalScale } from './limits.js';
import { areaOf, drawMark } from './marks.js';
import { type Box, clipTo, INK, type Pen, SIZES, strokeLines, textWidth, write } from './pen.js';
import type { Scale } from './scale.js';
import { type Ticks, ticksOf } from './ticks.js';

/** A panel with its limits settled and its lines decimated. */
export interface Plot {
  readonly title?: string;
  readonly marks: readonly Mark[];
  readonly colors: readonly string[];
  readonly across: Scale;
  readonly up: Scale;
  readonly bar?: { readonly image: Image; readonly scale: Scale };
  /** The panel below has the same x axis, and letters it for both. */
  sharesX?: boolean;
  legend?: Legend;
}

export type Margins = Record<'left' | 'right' | 'top' | 'bottom', number>;

const MAJOR = 4;
const MINOR = 2.2;
const GAP = 3;
const BAR_GAP = 8;
const BAR_WIDTH = 11;
const LINE = SIZES.label + 6;
const LONGEST_TICK = 190;

/** `columns` is the most pixels that it may be wide. */
export function plotOf(panel: Panel, columns: number, previous?: Plot): Plot {
  const across = horizontalScale(panel);
  const marks = panel.marks.map((mark) =>
    mark.type === 'line' ? { ...mark, ...decimate(mark.x, mark.y, across, columns) } : mark,
  );
  const matched = panel.matchesColors ? previous?.bar?.scale : undefined;
  const up = verticalScale(matched ? { ...panel.y, limits: [matched.low, matched.high] } : panel.y, marks, across);
  const image = marks.find((mark) => mark.type === 'image');
  const bar = image && { image, scale: colorScale(image, across, up) };
  return { title: panel.title, marks, colors: colorsOf(marks), across, up, bar };
}

function widest(pen: Pen, { major }: Ticks): number {
  return Math.min(Math.max(0, ...major.map(({ text }) => textWidth(pen, text, SIZES.tick))), LONGEST_TICK);
}

const verticalTicks = (scale: Scale, { height }: Box): Ticks => ticksOf(scale, Math.min(Math.max(height / 36, 3), 20));

/** The ticks along x, and whether their texts must be turned to fit. */
function horizontalTicks(pen: Pen, scale: Scale, { width }: Box): Ticks & { upright: boolean } {
  const { categories } = scale.axis;
  const ticks = ticksOf(scale, categories ? width / 36 : Math.min(Math.max(width / 68, 2.5), 12));
  return { ...ticks, upright: categories !== undefined && (widest(pen, ticks) + GAP) * ticks.major.length > width };
}

function sideRoom(pen: Pen, ticks: Ticks): number {
  return MAJOR + GAP + widest(pen, ticks) + (ticks.title ? LINE + GAP : 0);
}

function barRoom(pen: Pen, { bar }: Plot, box: Box): number {
  return bar && bar.image.colorbar !== false ? BAR_GAP + BAR_WIDTH + sideRoom(pen, verticalTicks(bar.scale, box)) : 0;
}

/** The room that a panel needs around a data area of about this size. */
export function marginsOf(pen: Pen, plot: Plot, box: Box): Margins {
  const { legend } = plot;
  const ticks = horizontalTicks(pen, plot.across, box);
  const lettering = GAP + (ticks.upright ? widest(pen, ticks) : SIZES.tick) + (ticks.title ? LINE + GAP : 0);
  const beside = barRoom(pen, plot, box) + (legend?.side === 'right' ? legend.width : 0);
  return {
    left: sideRoom(pen, verticalTicks(plot.up, box)),
    right: Math.max(beside, ticks.upright ? 0 : Math.min(widest(pen, ticks) / 2, 16)),
    top: Math.max(plot.title ? LINE + (legend?.lift ?? 0) : GAP, legend?.side === 'above' ? legend.height : 0),
    bottom: MAJOR + (plot.sharesX ? 0 : lettering),
  };
}

function drawTicks(pen: Pen, { major, minor }: Ticks, line: (value: number, length: number) => number[]): void {
  strokeLines(
    pen,
    minor.map((value) => line(value, MINOR)),
    INK,
    0.5,
  );
  strokeLines(
    pen,
    major.map(({ value }) => line(value, MAJOR)),
    INK,
    0.8,
  );
}

/** An upright axis at `x`, lettered to its left (`side` −1) or right (1). */
function drawSide(pen: Pen, scale: Scale, box: Box, x: number, side: number, inset: number): void {
  const ticks = verticalTicks(scale, box);
  const y = (value: number): number => box.top + (1 - scale.fraction(value)) * box.height;
  drawTicks(pen, ticks, (value, length) => [x, y(value), x + side * length, y(value)]);
  const lettering = { size: SIZES.tick, align: side < 0 ? 'right' : 'left', room: LONGEST_TICK } as const;
  for (const { value, text } of ticks.major) write(pen, text, x + side * (MAJOR + GAP), y(value), lettering);
  const title = { size: SIZES.label, upright: true, room: box.height + LINE };
  write(pen, ticks.title, x + side * (inset - SIZES.label / 2), box.top + box.height / 2, title);
}

function outline(pen: Pen, { left, top, width, height }: Box): void {
  pen.strokeStyle = INK;
  pen.lineWidth = 0.8;
  // Just outside, where it hides no data.
  pen.strokeRect(left - 0.4, top - 0.4, width + 0.8, height + 0.8);
}

/** Draws a panel around its data area. `density` is pixels per point. */
export function drawPanel(pen: Pen, plot: Plot, box: Box, margins: Margins, density: number): void {
  const { marks, colors, across, up, bar, legend } = plot;
  const area = areaOf(box, across, up);
  const right = box.left + box.width;
  const bottom = box.top + box.height;
  const middle = box.left + box.width / 2;
  const xTicks = horizontalTicks(pen, across, box);
  const yTicks = verticalTicks(up, box);
  const grid = (xs: readonly number[], ys: readonly number[], color: string): void => {
    const upright = xs.map((value) => [area.x(value), box.top, area.x(value), bottom]);
    strokeLines(pen, [...upright, ...ys.map((value) => [box.left, area.y(value), right, area.y(value)])], color, 0.5);
  };

  pen.save();
  clipTo(pen, box);
  if (!bar) {
    grid(across.isLog ? xTicks.minor : [], up.isLog ? yTicks.minor : [], '#eeeeee');
    grid(
      xTicks.major.map(({ value }) => value),
      yTicks.major.map(({ value }) => value),
      '#d6d6d6',
    );
  }
  marks.forEach((mark, at) => {
    if (mark.type === 'image' && bar) drawImage(pen, mark, box, [across, up, bar.scale], density);
    else drawMark(pen, mark, colors[at], area);
  });
  pen.restore();
  outline(pen, box);

  drawSide(pen, up, box, box.left, -1, margins.left);
  drawTicks(pen, xTicks, (value, length) => [area.x(value), bottom, area.x(value), bottom + length]);
  if (!plot.sharesX) {
    const { major, upright, title } = xTicks;
    const lettering = { size: SIZES.tick, upright, align: upright ? 'right' : 'center', room: LONGEST_TICK } as const;
    const y = bottom + MAJOR + GAP + (upright ? 0 : SIZES.tick / 2);
    for (const { value, text } of major) write(pen, text, area.x(value), y, lettering);
    const room = box.width + 2 * Math.min(margins.left, margins.right);
    write(pen, title, middle, bottom + margins.bottom - SIZES.label / 2, { size: SIZES.label, room });
  }
  if (bar && bar.image.colorbar !== false) {
    const strip = { ...box, left: right + BAR_GAP, width: BAR_WIDTH };
    drawColors(pen, bar.image, strip);
    outline(pen, strip);
    drawSide(pen, bar.scale, box, strip.left + BAR_WIDTH, 1, sideRoom(pen, verticalTicks(bar.scale, box)));
  }
  if (legend) drawLegend(pen, legend, box, barRoom(pen, plot, box));
  const titleAt = box.top - (legend?.lift ?? 0) - LINE / 2;
  write(pen, plot.title ?? '', middle, titleAt, { size: SIZES.label - 0.5, room: box.width });
}
