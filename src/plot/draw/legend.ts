// A legend goes where it hides nothing: in an empty part of its panel, or else outside it.
import { createCanvas } from '@napi-rs/canvas';
import type { Mark } from '../../series/figure.js';
import { areaOf, drawMark, drawSample } from './marks.js';
import { type Box, type Context2D, SIZES, textWidth, drawText } from './canvas.js';
import type { Scale } from './scale.js';

const ROW = 13;
const SAMPLE = 18;
const PAD = 5;
const INSET = 6;
const MAX_ROWS_ABOVE = 2;

/** The parts of a prepared panel that decide where its legend goes. */
export interface PanelContents {
  readonly title?: string;
  readonly marks: readonly Mark[];
  readonly colors: readonly string[];
  readonly xScale: Scale;
  readonly yScale: Scale;
}

export interface Legend {
  readonly side: 'inside' | 'above' | 'right';
  /** The position of an inside legend, as fractions of the free width and height of the panel. */
  readonly anchor: readonly [number, number];
  readonly entries: readonly { readonly label: string; readonly mark?: Mark; readonly color: string }[];
  /** How far the legend pushes the panel's title up, in points. */
  readonly lift: number;
  readonly columns: number;
  readonly width: number;
  readonly height: number;
}

// prettier-ignore
const ANCHORS = [[1, 0], [0, 0], [0, 1], [1, 1], [0.5, 0], [0.5, 1], [1, 0.5], [0, 0.5]] as const;

function placeInside({ anchor, width, height }: Legend, box: Box): Box {
  const left = box.left + INSET + anchor[0] * (box.width - width - 2 * INSET);
  return { left, top: box.top + INSET + anchor[1] * (box.height - height - 2 * INSET), width, height };
}

/** Finds a position where the legend covers no data, by drawing the marks on a scratch canvas. */
function emptyAnchor(legend: Legend, panel: PanelContents, size: Box): Legend['anchor'] | undefined {
  const { marks, xScale, yScale } = panel;
  const fits = legend.width + 2 * INSET < size.width && legend.height + 2 * INSET < size.height;
  if (!fits || marks.some(({ type }) => type === 'image')) return undefined;
  const box = { ...size, left: 0, top: 0 };
  const ctx = createCanvas(Math.ceil(box.width), Math.ceil(box.height)).getContext('2d');
  for (const mark of marks) if (!('axis' in mark)) drawMark(ctx, mark, 'black', areaOf(box, xScale, yScale));
  return ANCHORS.find((anchor) => {
    const { left, top, width, height } = placeInside({ ...legend, anchor }, box);
    return ctx.getImageData(left, top, width, height).data.every((byte) => byte === 0);
  });
}

/** The legend of a panel whose data area would be `box` without one. Marks that share a label and a colour share an entry. */
export function planLegend(ctx: Context2D, plot: PanelContents, box: Box): Legend | undefined {
  const labelled = plot.marks.flatMap((mark, at) =>
    mark.label ? { label: mark.label, mark, color: plot.colors[at] } : [],
  );
  const entries = [...new Map(labelled.map((entry) => [`${entry.label} ${entry.color}`, entry])).values()];
  if (entries.length === 0) return undefined;
  const cell =
    entries.reduce((most, { label }) => Math.max(most, textWidth(ctx, label, SIZES.legend)), 0) + SAMPLE + 3 * PAD;
  const arranged = (side: Legend['side'], columns: number, shown: Legend['entries'] = entries): Legend => {
    const height = Math.ceil(shown.length / columns) * ROW + PAD;
    const meetsTitle = 2 * columns * cell + textWidth(ctx, plot.title ?? '', SIZES.label) > box.width;
    const lift = side === 'above' && meetsTitle ? height : 0;
    return { side, anchor: ANCHORS[0], entries: shown, lift, columns, width: columns * cell, height };
  };

  const anchor = emptyAnchor(arranged('inside', 1), plot, box);
  if (anchor) return { ...arranged('inside', 1), anchor };
  const columns = Math.min(entries.length, Math.floor(box.width / cell));
  if (entries.length <= columns * MAX_ROWS_ABOVE) return arranged('above', columns);
  const room = Math.max(2, Math.floor((box.height - PAD) / ROW));
  const more = { label: `and ${entries.length - room + 1} more`, color: '' };
  const shown = entries.length > room ? [...entries.slice(0, room - 1), more] : entries;
  return { ...arranged('right', 1, shown), width: Math.min(cell, 0.4 * box.width) };
}

/** `box` is the panel's data area, and `beside` the room that its colour bar takes. */
export function drawLegend(ctx: Context2D, legend: Legend, box: Box, beside: number): void {
  const { side, entries, columns, width, height } = legend;
  const { left, top } = {
    inside: placeInside(legend, box),
    above: { left: box.left + box.width - width + PAD, top: box.top - height },
    right: { left: box.left + box.width + beside + PAD, top: box.top },
  }[side];
  if (side === 'inside') {
    ctx.fillStyle = 'rgba(255, 255, 255, 0.9)';
    ctx.fillRect(left, top, width, height);
    ctx.strokeStyle = '#cccccc';
    ctx.lineWidth = 0.6;
    ctx.strokeRect(left, top, width, height);
  }
  entries.forEach(({ label, mark, color }, at) => {
    const x = left + PAD + ((at % columns) * width) / columns;
    const y = top + PAD / 2 + (Math.floor(at / columns) + 0.5) * ROW;
    if (mark) drawSample(ctx, mark, color, { left: x, top: y - 4, width: SAMPLE, height: 8 });
    const room = width / columns - SAMPLE - 2.5 * PAD;
    drawText(ctx, label, x + SAMPLE + PAD, y, { size: SIZES.legend, align: 'left', room });
  });
}
