// Builds HTML, escaping all text that is filled in.
import { rounded } from '../../core/text.js';
import type { Cell, Table } from '../../series/table.js';
import { prettyUnit } from '../../series/unit-text.js';

const MAX_ROWS = 2000;

/** Markup that is already safe. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function textOf(content: Content): string {
  if (content instanceof Html) return content.text;
  if (typeof content === 'object') return content.map(textOf).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** A template in which all that is filled in is escaped, unless it is `Html`. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((text, part, at) => text + textOf(contents[at - 1]) + part));
}

export function listOf(items: readonly Content[]): Html {
  return markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
}

function cellOf(cell: Cell): Html {
  if (typeof cell === 'string') return markup`<td${cell.length > 60 && markup` class="long"`}>${cell}</td>`;
  // A GPS time needs all its digits.
  const isTime = Math.abs(cell) >= 1e5 && Math.abs(cell) < 1e10;
  const text = isTime ? String(Number(cell.toFixed(4))) : Number.isNaN(cell) ? '' : rounded(cell, 5);
  return markup`<td class="number">${text}</td>`;
}

export function tableOf({ columns, length }: Table, limit = MAX_ROWS): Html {
  if (length === 0) return markup`<p class="note">The table has no rows.</p>`;
  const heads = columns.map(({ name, unit, values }) => {
    const kind = typeof values[0] === 'number' ? 'number' : 'text';
    return markup`<th scope="col" class="${kind}"><button>${name}${unit ? ` [${prettyUnit(unit)}]` : ''}</button></th>`;
  });
  const rows = Array.from(
    { length: Math.min(length, limit) },
    (_, row) => markup`<tr>${columns.map(({ values }) => cellOf(values[row]))}</tr>\n`,
  );
  const note =
    length > limit &&
    markup`<p class="note">The first ${limit} of ${length} rows. Use a write sink to keep them all.</p>`;
  return markup`<div class="table"><table class="sortable"><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>${note}`;
}

export function pictureOf(bytes: Uint8Array, format: 'png' | 'svg', description: string, caption?: Content): Html {
  const source = `data:image/${format === 'svg' ? 'svg+xml' : format};base64,${Buffer.from(bytes).toString('base64')}`;
  const below = caption && markup`<figcaption>${caption}</figcaption>`;
  return markup`<figure><img alt="${description}" src="${new Html(source)}">${below}</figure>\n`;
}
