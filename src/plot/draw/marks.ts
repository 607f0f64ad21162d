// Draws every kind of mark except images.
import type { Mark } from '../../series/figure.js';
import { type Box, clipTo, FOREGROUND, type Context2D, SIZES, strokeLines, drawText } from './canvas.js';
import { colorFunction } from './colors.js';
import type { Scale } from './scale.js';

/** A panel's data area, and where values fall in it. */
export interface Area extends Box {
  x(value: number): number;
  y(value: number): number;
}

type Of<Type extends Mark['type']> = Extract<Mark, { type: Type }>;
type Point = readonly [x: number, y: number];

// Skia's time for a path that crosses itself grows faster than its length.
const POINTS_PER_STROKE = 64;
// A grey that shows on white and on the dark end of a colour map.
const HAIRLINE = '#a8a8a8';
const DASHES = [4, 2.5];

export function areaOf(box: Box, xScale: Scale, yScale: Scale): Area {
  // Coordinates far outside the panel are clamped, because the canvas works in single precision.
  const near = (fraction: number): number => Math.min(Math.max(fraction, -1000), 1000);
  return {
    ...box,
    x: (value) => box.left + near(xScale.fraction(value)) * box.width,
    y: (value) => box.top + (1 - near(yScale.fraction(value))) * box.height,
  };
}

/** Splits the points of `count` indices into runs, which break wherever a coordinate is NaN. */
function runsOf(count: number, pointsAt: (index: number) => Point[]): Point[][] {
  const runs: Point[][] = [[]];
  for (let index = 0; index < count; index++) {
    const points = pointsAt(index);
    if (points.every(([x, y]) => !Number.isNaN(x + y))) runs[runs.length - 1].push(...points);
    else if (runs[runs.length - 1].length > 0) runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

function trace(ctx: Context2D, points: readonly Point[]): void {
  ctx.beginPath();
  ctx.moveTo(...points[0]);
  for (let index = 1; index < points.length; index++) ctx.lineTo(...points[index]);
}

function dot(ctx: Context2D, [x, y]: Point, radius: number): void {
  ctx.beginPath();
  ctx.arc(x, y, radius, 0, 2 * Math.PI);
  ctx.fill();
}

function strokeRun(ctx: Context2D, run: readonly Point[], stride = POINTS_PER_STROKE): void {
  if (run.length === 1) dot(ctx, run[0], 1.2 * ctx.lineWidth);
  for (let from = 0; from + 1 < run.length; from += stride) {
    trace(ctx, run.slice(from, from + stride + 1));
    ctx.stroke();
  }
}

function drawLine(ctx: Context2D, { x, y, width, dashed }: Of<'line'>, area: Area): void {
  const xs = x as ArrayLike<number>;
  ctx.lineWidth = width ?? (y.length > 2 * area.width ? 0.8 : 1.3);
  if (dashed) ctx.setLineDash(DASHES);
  const runs = runsOf(y.length, (index) => [[area.x(xs[index]), area.y(y[index])]]);
  for (const run of runs) strokeRun(ctx, run, dashed ? run.length : undefined);
}

function drawPoints(ctx: Context2D, { x, y, error, shape }: Of<'points'>, area: Area): void {
  const radius = y.length > 2000 ? 1 : y.length > 200 ? 1.6 : 2.5;
  const taken = new Set<string>();
  for (let index = 0; index < y.length; index++) {
    const left = area.x(x[index]);
    const top = area.y(y[index]);
    const place = `${Math.round(2 * left)} ${Math.round(2 * top)}`;
    if (Number.isNaN(left + top) || taken.has(place)) continue;
    taken.add(place);
    if (error && error[index] > 0) {
      const bar = [left, area.y(y[index] - error[index]), left, area.y(y[index] + error[index])];
      strokeLines(ctx, [bar], ctx.fillStyle as string, 0.8);
    }
    if (shape === 'down') {
      const corners = [-1.2, 1.2, 0].map((side): Point => [left + side * radius, top + (side ? -1 : 1.2) * radius]);
      trace(ctx, corners);
      ctx.fill();
    } else dot(ctx, [left, top], radius);
  }
}

/** The greatest values lie on top, and are the largest. */
export function drawColoredPoints(
  ctx: Context2D,
  { x, y, values = [], colormap }: Of<'points'>,
  area: Area,
  z: Scale,
): void {
  const colorAt = colorFunction(colormap);
  const places = new Map<string, { point: Point; level: number }>();
  for (const index of Array.from(values, (_, at) => at).sort((a, b) => values[b] - values[a])) {
    const point = [area.x(x[index]), area.y(y[index])] as const;
    const level = Math.min(Math.max(z.fraction(values[index]), 0), 1);
    const place = point.map(Math.round).join();
    if (!Number.isNaN(point[0] + point[1] + level) && !places.has(place)) places.set(place, { point, level });
  }
  ctx.save();
  ctx.strokeStyle = FOREGROUND;
  ctx.lineWidth = 0.3;
  for (const { point, level } of [...places.values()].reverse()) {
    ctx.fillStyle = colorAt(level);
    dot(ctx, point, (places.size > 500 ? 1.5 : 2.8) + 2 * level);
    ctx.stroke();
  }
  ctx.restore();
}

function drawBars(ctx: Context2D, { from, to, y, height = 0.7 }: Of<'bars'>, area: Area): void {
  const top = area.y(y + height / 2);
  for (let index = 0; index < from.length; index++) {
    const left = area.x(from[index]);
    ctx.fillRect(left, top, Math.max(area.x(to[index]) - left, 1), area.y(y - height / 2) - top);
  }
}

function drawSteps(ctx: Context2D, { edges, y, filled }: Of<'steps'>, area: Area): void {
  const runs = runsOf(y.length, (index) => [0, 1].map((side) => [area.x(edges[index + side]), area.y(y[index])]));
  const opacity = ctx.globalAlpha;
  ctx.lineWidth = 1.2;
  for (const run of runs) {
    const outline: Point[] = filled ? [[run[0][0], area.y(0)], ...run, [run[run.length - 1][0], area.y(0)]] : run;
    if (filled) {
      ctx.globalAlpha = 0.4 * opacity;
      trace(ctx, outline);
      ctx.fill();
      ctx.globalAlpha = opacity;
    }
    strokeRun(ctx, outline);
  }
}

function drawBand(ctx: Context2D, { x, low, high }: Of<'band'>, area: Area): void {
  for (const run of runsOf(x.length, (index) => [low, high].map((y) => [area.x(x[index]), area.y(y[index])]))) {
    trace(ctx, [...run.filter((_, at) => at % 2 === 0), ...run.filter((_, at) => at % 2 === 1).reverse()]);
    ctx.fill();
  }
}

function drawSpan(ctx: Context2D, { axis, from, to, hatched }: Of<'span'>, area: Area): void {
  const edge = axis === 'x' ? area.left : area.top;
  const length = axis === 'x' ? area.width : area.height;
  const [one, other] = [from, to].map((value) => area[axis](value)).sort((a, b) => a - b);
  if (!(other > edge && one < edge + length)) return;
  // A span is at least one point wide, so that even one missing sample can be seen.
  const start = Math.max(one, edge);
  const size = Math.max(Math.min(other, edge + length) - start, 1);
  const box = axis === 'x' ? { ...area, left: start, width: size } : { ...area, top: start, height: size };
  if (size < 3 && hatched) {
    ctx.fillStyle = HAIRLINE;
    ctx.globalAlpha = 1;
  }
  ctx.fillRect(box.left, box.top, box.width, box.height);
  if (!hatched || size < 3) return;
  clipTo(ctx, box);
  const lines = [];
  for (let x = box.left - box.height; x < box.left + box.width; x += 6) {
    lines.push([x, box.top + box.height, x + box.height, box.top]);
  }
  ctx.globalAlpha = 0.4;
  strokeLines(ctx, lines, ctx.fillStyle as string, 0.5);
}

/** A line's `x` must be values here, as `decimate` leaves it. */
export function drawMark(ctx: Context2D, mark: Mark, color: string, area: Area): void {
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = color;
  ctx.lineJoin = 'bevel';
  ctx.globalAlpha = mark.opacity ?? (mark.type === 'band' ? 0.3 : mark.type === 'span' ? 0.14 : 1);
  if (mark.type === 'line') drawLine(ctx, mark, area);
  else if (mark.type === 'points') drawPoints(ctx, mark, area);
  else if (mark.type === 'bars') drawBars(ctx, mark, area);
  else if (mark.type === 'steps') drawSteps(ctx, mark, area);
  else if (mark.type === 'band') drawBand(ctx, mark, area);
  else if (mark.type === 'span') drawSpan(ctx, mark, area);
  else if (mark.type === 'rule') {
    const { left, top, width, height } = area;
    const at = area[mark.axis](mark.at);
    ctx.setLineDash(DASHES);
    strokeLines(ctx, [mark.axis === 'x' ? [at, top, at, top + height] : [left, at, left + width, at]], color, 0.9);
  } else if (mark.type === 'text') {
    const share = (area.x(mark.x) - area.left) / area.width;
    drawText(ctx, mark.text, area.x(mark.x), area.y(mark.y), {
      size: SIZES.legend,
      align: share < 0.04 ? 'left' : share > 0.96 ? 'right' : 'center',
      color: mark.color === undefined ? FOREGROUND : color,
    });
  }
  ctx.restore();
}

/** A small sample of a mark, for a legend. */
export function drawSample(ctx: Context2D, mark: Mark, color: string, box: Box): void {
  const area: Area = { ...box, x: (x) => box.left + x * box.width, y: (y) => box.top + (1 - y) * box.height };
  const x = [0, 1];
  const y = [0.5, 0.5];
  if (mark.type === 'points') drawMark(ctx, { ...mark, x: [0.5], y: [0.5], error: undefined }, color, area);
  else if (mark.type === 'bars') drawMark(ctx, { ...mark, from: [0], to: [1], y: 0.5 }, color, area);
  else if (mark.type === 'span') drawMark(ctx, { ...mark, axis: 'x', from: 0, to: 1 }, color, area);
  else if (mark.type === 'band') drawMark(ctx, { ...mark, x, low: [0, 0], high: [1, 1] }, color, area);
  else if (mark.type === 'steps' && mark.filled) drawMark(ctx, { ...mark, edges: x, y: [1] }, color, area);
  else {
    const dashed = mark.type === 'rule' || (mark.type === 'line' && mark.dashed);
    drawMark(ctx, { type: 'line', x, y, dashed, width: 1.8, opacity: mark.opacity }, color, area);
  }
}
