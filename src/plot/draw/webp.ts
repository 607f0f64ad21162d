import { createCanvas, loadImage } from '@napi-rs/canvas';

// In pixels: about the width of a report's page, and the most that WebP can hold.
const WIDTH = 1300;
const MAX_HEIGHT = 16383;
const QUALITY = 75;

/** A PNG as a smaller picture, with loss. Undefined if it cannot be decoded, or is too tall. */
export async function toWebp(png: Uint8Array): Promise<Uint8Array | undefined> {
  const image = await loadImage(png).catch(() => undefined);
  if (!image) return undefined;
  const scale = Math.min(WIDTH / image.width, 1);
  const [width, height] = [image.width, image.height].map((length) => Math.ceil(length * scale));
  if (height > MAX_HEIGHT) return undefined;
  const canvas = createCanvas(width, height);
  const ctx = canvas.getContext('2d');
  ctx.imageSmoothingQuality = 'high';
  ctx.drawImage(image, 0, 0, width, height);
  return canvas.encode('webp', QUALITY);
}
