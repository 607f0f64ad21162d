// The sections of a report that come from the run's journal. They leave out what its results have said already.
import { statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import type { Journal, JournalEntry } from '../../core/element/journal.js';
import { withoutAddresses } from '../../core/run/shown-options.js';
import { groupBy } from '../../series/group-by.js';
import { Table } from '../../series/table.js';
import { type Content, listOf, markup } from './html.js';
import type { Reported } from './records.js';
import { tableOf } from './tables.js';

export interface Written {
  readonly path: string;
  readonly element: string;
  readonly size: number;
}

/** The written files that still exist, grouped by element. A sink may have deleted all but its newest. */
export function filesByElement({ files }: Journal, pattern?: RegExp): Written[][] {
  const existing = [...files].flatMap(([path, element]) => {
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    return size === undefined || (pattern && !pattern.test(path)) ? [] : { path, element, size };
  });
  return groupBy(existing, ({ element }) => element);
}

export function findingsSection({ findings }: Journal, said: ReadonlySet<string>): Content[] {
  return [...findings].flatMap(([element, all]) => {
    const lines = all.filter((line) => !said.has(line));
    const isAllSaid = lines.every((line) => /^And \d+ more channels\.$/.test(line));
    return isAllSaid ? [] : markup`<h3>${element}</h3>${listOf(lines.map((line) => withoutAddresses(line)))}`;
  });
}

/** A scan lists the channels that it has left out, also when it is read from a file. */
function skippedBy({ kind: element, value }: Reported): [string, JournalEntry][] {
  const { skipped, excluded } = (value ?? {}) as { skipped?: unknown; excluded?: unknown };
  const reasons = [
    ...(skipped instanceof Map ? (skipped as Map<unknown, unknown>) : []),
    ...(Array.isArray(excluded) ? excluded.map((name: unknown) => [name, 'excluded by an option']) : []),
  ];
  return reasons.map(([name, text]) => [String(name), { element, text: String(text) }]);
}

export function skippedSection(journal: Journal | undefined, records: readonly Reported[]): Content[] {
  const skipped = new Map([...records.flatMap(skippedBy), ...(journal?.skipped ?? [])]);
  if (skipped.size === 0) return [];
  const rows = Array.from(skipped, ([name, { element, text }]) => ({ Channel: name, Reason: text, Element: element }));
  // The rarest reasons come first, so that thousands of exclusions do not bury them.
  const sorted = groupBy(rows, ({ Reason }) => Reason).sort((a, b) => a.length - b.length);
  return [tableOf(Table.fromRows({ Channel: '', Reason: '', Element: '' }, sorted.flat()), 'Skipped', Infinity)];
}

export function warningsSection({ warnings }: Journal, said: ReadonlySet<string>): Content[] {
  const lines = [...warnings].flatMap(([line, { text }]) => (said.has(text) ? [] : withoutAddresses(line, 'sink')));
  return lines.length > 0 ? [listOf(lines)] : [];
}

/** Names from `folder`, where the page is. They are no links, since the page may be mailed without the files. */
export function filesSection(journal: Journal, folder: string): Content[] {
  const { fileCount, files } = journal;
  const items = filesByElement(journal).map((group) => {
    const names = group.map(({ path }) => relative(folder, path).replaceAll(sep, '/'));
    const { element } = group[0];
    return group.length <= 4
      ? `${element}: ${names.join(', ')}`
      : markup`<details><summary>${element}: ${group.length} files</summary>${listOf(names)}</details>`;
  });
  const newest = fileCount > files.size && ` Only the newest ${files.size} of ${fileCount} are listed or shown.`;
  return items.length > 0
    ? [markup`<p class="note">The run wrote these beside the page.${newest}</p>`, listOf(items)]
    : [];
}
