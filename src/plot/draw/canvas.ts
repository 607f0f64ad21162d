// Text, lines and clipping on a canvas. Lengths are in points, 72 to the inch.
import { createRequire } from 'node:module';
import { GlobalFonts, type SKRSContext2D } from '@napi-rs/canvas';

export type Context2D = SKRSContext2D;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const FOREGROUND = '#1a1a1a';
export const SIZES = { title: 12.5, label: 11, tick: 10, legend: 9 } as const;

// The font is bundled, so that a figure looks the same on a cluster node that has no fonts.
const FONT = 'strainflow-sans';
GlobalFonts.registerFromPath(createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf'), FONT);

const MAX_CHARACTERS = 400;

interface TextStyle {
  readonly size: number;
  readonly align?: 'left' | 'center' | 'right';
  readonly color?: string;
  /** Rotates the text to read upwards. */
  readonly rotated?: boolean;
  /** The width available. Longer text is set smaller, and then shortened in the middle. */
  readonly room?: number;
}

function oneLine(text: string): string {
  return text.slice(0, MAX_CHARACTERS).replace(/\p{Cc}+/gu, ' ');
}

export function textWidth(ctx: Context2D, text: string, size: number): number {
  ctx.font = `${size}px "${FONT}"`;
  return ctx.measureText(oneLine(text)).width;
}

/** Writes one line, whose middle is at height `y`. */
export function drawText(ctx: Context2D, text: string, x: number, y: number, textStyle: TextStyle): void {
  const { align = 'center', color = FOREGROUND, rotated, room = Infinity } = textStyle;
  if (text === '') return;
  const size = textStyle.size * Math.max(0.7, Math.min(1, (0.99 * room) / textWidth(ctx, text, textStyle.size)));
  const letters = [...oneLine(text)];
  let shown = letters.join('');
  // The middle is dropped because channel names differ at both ends.
  for (let kept = letters.length >> 1; textWidth(ctx, shown, size) > room && kept > 1; kept--) {
    shown = [...letters.slice(0, kept - 1), '…', ...letters.slice(-kept)].join('');
  }
  ctx.save();
  ctx.translate(x, y);
  if (rotated) ctx.rotate(-Math.PI / 2);
  ctx.fillStyle = color;
  ctx.textAlign = align;
  ctx.fillText(shown, 0, 0.36 * size);
  ctx.restore();
}

/** Strokes straight lines, each `[x, y, x, y]`. */
export function strokeLines(ctx: Context2D, lines: readonly (readonly number[])[], color: string, width: number): void {
  ctx.beginPath();
  for (const [fromX, fromY, toX, toY] of lines) {
    ctx.moveTo(fromX, fromY);
    ctx.lineTo(toX, toY);
  }
  ctx.strokeStyle = color;
  ctx.lineWidth = width;
  ctx.stroke();
}

export function clipTo(ctx: Context2D, { left, top, width, height }: Box): void {
  ctx.beginPath();
  ctx.rect(left, top, width, height);
  ctx.clip();
}
