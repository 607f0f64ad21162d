// The pictures in a report, at a size that can be mailed.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Figure } from '../../series/figure.js';
import { renderFigure } from '../save.js';
import { type Content, Html, markup } from './html.js';
import type { Written } from './journal.js';

export const MAX_FIGURES = 200;
export const MAX_FIGURE_BYTES = 48 * 2 ** 20;

const PAGE_DPI = 130;
// In bytes: a larger PNG is compressed with loss. The page's own figures are few, and so may be larger.
const LOSSLESS = { own: 300_000, written: 80_000 };

function pictureOf(bytes: Uint8Array, type: string, description: string, caption?: Content): Html {
  const source = `data:image/${type};base64,${Buffer.from(bytes).toString('base64')}`;
  const below = caption && markup`<figcaption>${caption}</figcaption>`;
  return markup`<figure><img alt="${description}" src="${new Html(source)}">${below}</figure>\n`;
}

async function compact(png: Uint8Array, lossless: number): Promise<[bytes: Uint8Array, type: string]> {
  if (png.length <= lossless) return [png, 'png'];
  const { toWebp } = await import('../draw/webp.js');
  const webp = await toWebp(png);
  return webp && webp.length < png.length ? [webp, 'webp'] : [png, 'png'];
}

export async function figureOf(figure: Figure): Promise<Html> {
  const png = await renderFigure(figure, 'png', PAGE_DPI);
  return pictureOf(...(await compact(png, LOSSLESS.own)), figure.title || figure.name);
}

async function writtenPicture({ path }: Written): Promise<Html> {
  const bytes = readFileSync(path);
  const [data, type] = /\.svg$/i.test(path) ? [bytes, 'svg+xml'] : await compact(bytes, LOSSLESS.written);
  return pictureOf(data, type, basename(path), basename(path));
}

/** Picks `count` evenly spaced items. */
function spread<Item>(items: readonly Item[], count: number): Item[] {
  const intervals = Math.max(count - 1, 1);
  return Array.from({ length: count }, (_, at) => items[Math.round((at * (items.length - 1)) / intervals)]);
}

/** Chooses the pictures to embed. Elements get equal shares of the limits, spread evenly through the run. */
function chosen(groups: readonly Written[][], limit: number): Map<readonly Written[], Written[]> {
  const choices = new Map<readonly Written[], Written[]>();
  let count = limit;
  let bytes = MAX_FIGURE_BYTES;
  const sizeOf = (files: readonly Written[]): number => files.reduce((total, { size }) => total + size, 0);
  for (const [at, group] of groups.toSorted((a, b) => a.length - b.length).entries()) {
    const left = groups.length - at;
    let taken = spread(group, Math.min(group.length, Math.ceil(count / left)));
    while (sizeOf(taken) > bytes / left) taken = spread(group, taken.length - 1);
    count -= taken.length;
    bytes -= sizeOf(taken);
    choices.set(group, taken);
  }
  return choices;
}

/** By element: the pictures that it wrote, of which there are at most `limit` in all. */
export async function galleriesOf(groups: readonly Written[][], limit: number): Promise<Map<string, Html>> {
  const choices = chosen(groups, limit);
  const galleries = new Map<string, Html>();
  for (const group of limit > 0 ? groups : []) {
    const pictures: Html[] = [];
    for (const file of choices.get(group) ?? []) pictures.push(await writtenPicture(file));
    const note =
      pictures.length < group.length &&
      markup`<p class="note">${pictures.length} of ${group.length} figures, evenly spaced. The page takes at most ${limit} figures, from ${MAX_FIGURE_BYTES / 2 ** 20} MiB of files. The others are listed under Files.</p>`;
    galleries.set(
      group[0].element,
      markup`${note}<div class="${pictures.length > 2 ? 'gallery' : 'pictures'}">${pictures}</div>`,
    );
  }
  return galleries;
}
