// The sections of a report that come from the run's journal.
import { readFileSync, statSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import type { Journal } from '../../core/element/journal.js';
import { groupBy } from '../../series/group-by.js';
import { Table } from '../../series/table.js';
import { type Content, listOf, markup, pictureOf, tableOf } from './html.js';

export const MAX_FIGURES = 200;
export const MAX_FIGURE_BYTES = 48 * 2 ** 20;

interface Written {
  readonly path: string;
  readonly element: string;
  readonly size: number;
}

/** The written files that still exist, grouped by element. A sink may have deleted all but its newest. */
function filesByElement({ files }: Journal, pattern?: RegExp): Written[][] {
  const existing = [...files].flatMap(([path, element]) => {
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    return size === undefined || (pattern && !pattern.test(path)) ? [] : { path, element, size };
  });
  return groupBy(existing, ({ element }) => element);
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

export function figuresSection(journal: Journal, limit: number): Content[] {
  const groups = filesByElement(journal, /\.(png|svg)$/i);
  const choices = chosen(groups, limit);
  return groups.map((group) => {
    const shown = choices.get(group) ?? [];
    const pictures = shown.map(({ path }) =>
      pictureOf(readFileSync(path), /\.svg$/i.test(path) ? 'svg' : 'png', basename(path), basename(path)),
    );
    const note =
      shown.length < group.length &&
      markup`<p class="note">${shown.length} of ${group.length} figures, evenly spaced. The page holds at most ${limit} figures and ${MAX_FIGURE_BYTES / 2 ** 20} MiB of them. The others are listed under Files.</p>`;
    return markup`<h3>${group[0].element}</h3>${note}<div class="${shown.length > 2 ? 'gallery' : 'pictures'}">${pictures}</div>`;
  });
}

export function findingsSection({ findings }: Journal): Content[] {
  return [...findings].flatMap(([element, lines]) =>
    lines.length > 0 ? markup`<h3>${element}</h3>${listOf(lines)}` : [],
  );
}

export function skippedSection({ skipped }: Journal): Content[] {
  if (skipped.size === 0) return [markup`<p>No channel was skipped.</p>`];
  // The rarest reasons come first, so that thousands of exclusions do not bury them.
  const counts = new Map<string, number>();
  for (const { text } of skipped.values()) counts.set(text, (counts.get(text) ?? 0) + 1);
  const rows = Array.from(skipped, ([name, { element, text }]) => ({ Channel: name, Element: element, Reason: text }));
  rows.sort((a, b) => (counts.get(a.Reason) ?? 0) - (counts.get(b.Reason) ?? 0));
  return [
    markup`<p>Channels left out: ${rows.length}.</p>`,
    tableOf(Table.fromRows({ Channel: '', Element: '', Reason: '' }, rows), Infinity),
  ];
}

export function warningsSection({ warnings }: Journal): Content[] {
  return warnings.size > 0 ? [listOf([...warnings.keys()])] : [];
}

/** Links are relative to `folder`, where the page is. */
export function filesSection(journal: Journal, folder: string): Content[] {
  const { fileCount, files } = journal;
  const lists = filesByElement(journal).map((group) => {
    const links = group.map(({ path }) => {
      const parts = relative(folder, path).split(sep);
      return markup`<a href="${parts.map((part) => encodeURIComponent(part)).join('/')}">${parts.join('/')}</a>`;
    });
    return markup`<details ${group.length <= 4 && 'open'}><summary>${group[0].element} (${group.length})</summary>${listOf(links)}</details>`;
  });
  return fileCount > files.size
    ? [markup`<p class="note">Only the newest ${files.size} of ${fileCount} files are listed or shown.</p>`, lists]
    : lists;
}
