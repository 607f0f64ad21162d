// The sections of a report that come from the run's journal.
import { readFileSync, statSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import type { Journal } from '../../core/element/journal.js';
import { Table } from '../../series/table.js';
import { type Content, listOf, markup, pictureOf, tableOf } from './html.js';

export const MAX_FIGURES = 200;
export const MAX_FIGURE_BYTES = 48 * 2 ** 20;

interface Written {
  readonly path: string;
  readonly element: string;
  readonly size: number;
}

/** The files that are still there: a sink may keep only its newest. */
function writtenOf({ files }: Journal): Written[] {
  return [...files].flatMap(([path, element]) => {
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    return size === undefined ? [] : { path, element, size };
  });
}

function byElement(files: readonly Written[]): Written[][] {
  return [...new Set(files.map(({ element }) => element))].map((name) =>
    files.filter(({ element }) => element === name),
  );
}

function spread<Item>(items: readonly Item[], count: number): Item[] {
  return Array.from(
    { length: count },
    (_, at) => items[Math.round((at * (items.length - 1)) / Math.max(count - 1, 1))],
  );
}

/** As many of each element's pictures as the limits allow, in fair shares and evenly through the run. */
function chosen(groups: readonly Written[][], limit: number): Map<readonly Written[], Written[]> {
  const choices = new Map<readonly Written[], Written[]>();
  let count = limit;
  let bytes = MAX_FIGURE_BYTES;
  const sizeOf = (files: readonly Written[]): number => files.reduce((total, { size }) => total + size, 0);
  groups
    .toSorted((a, b) => a.length - b.length)
    .forEach((group, at) => {
      const left = groups.length - at;
      let taken = spread(group, Math.min(group.length, Math.ceil(count / left)));
      while (sizeOf(taken) > bytes / left) taken = spread(group, taken.length - 1);
      count = count - taken.length;
      bytes = bytes - sizeOf(taken);
      choices.set(group, taken);
    });
  return choices;
}

export function figuresSection(journal: Journal, limit: number): Content[] {
  const groups = byElement(writtenOf(journal).filter(({ path }) => /\.(png|svg)$/i.test(path)));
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
  const rows = Array.from(skipped, ([channel, { element, text }]) => ({
    Channel: channel,
    Element: element,
    Reason: text,
  }));
  // The rarest reasons come first, so that thousands of exclusions do not bury them.
  const counts = new Map<string, number>();
  for (const { Reason } of rows) counts.set(Reason, (counts.get(Reason) ?? 0) + 1);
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
  const lists = byElement(writtenOf(journal)).map((group) => {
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
