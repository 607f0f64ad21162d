// The closing summary of a run.
import { dirname } from 'node:path';
import type { Journal } from '../core/element/journal.js';
import { listNames } from '../core/errors.js';
import { indented, shortPath } from './terminal.js';

// Files of one element, or channels skipped for one reason, past which they are counted.
const NAMED = 4;
// Likewise for reasons, and for warnings.
const LISTED = 12;

function grouped<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item)))?.push(item);
  return [...groups.values()];
}

function section(title: string, lines: readonly string[], limit = Infinity): string[] {
  const more = lines.length > limit ? [`and ${lines.length - limit} more`] : [];
  return lines.length > 0 ? [`${title}:`, ...indented([...lines.slice(0, limit), ...more])] : [];
}

/** What a run found, left out and wrote. */
export function summaryOf({ findings, skipped, warnings, files }: Journal): string[] {
  const reasons = grouped(skipped, ([, { text }]) => text).map((group) => {
    const channels = group.map(([channel]) => channel);
    return `${listNames(channels, NAMED)}: ${group[0][1].text}`;
  });
  const written = grouped(files, ([path, element]) => `${element} ${dirname(path)}`).flatMap((group) =>
    group.length > NAMED
      ? `${group.length} files from ${group[0][1]} in ${shortPath(dirname(group[0][0]))}`
      : group.map(([path]) => shortPath(path)),
  );
  return [
    ...[...findings].flatMap(([element, lines]) => section(`Findings of ${element}`, lines)),
    ...section('Skipped', reasons, LISTED),
    ...section('Warnings', [...warnings.keys()], LISTED),
    ...section('Files', written),
  ];
}
