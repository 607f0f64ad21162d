// The closing summary of a run.
import { dirname } from 'node:path';
import type { Journal } from '../core/element/journal.js';
import { listNames } from '../core/errors.js';
import { groupBy } from '../series/group-by.js';
import { indented, shortPath } from './terminal.js';

// More files of one element than this, or more channels skipped for one reason, are counted instead of named.
const MAX_NAMED = 4;
// More reasons or warnings than this are counted instead of listed.
const MAX_LISTED = 12;

function section(title: string, lines: readonly string[], limit = Infinity): string[] {
  const more = lines.length > limit ? [`and ${lines.length - limit} more`] : [];
  return lines.length > 0 ? [`${title}:`, ...indented([...lines.slice(0, limit), ...more])] : [];
}

/** The warnings that the summary spells out. */
export function listedWarnings({ warnings }: Journal): string[] {
  return [...warnings.keys()].slice(0, MAX_LISTED);
}

/** What a run found, left out and wrote. */
export function summaryOf({ findings, skipped, warnings, files }: Journal): string[] {
  const reasons = groupBy(skipped, ([, { text }]) => text).map((group) => {
    const channels = group.map(([channel]) => channel);
    return `${listNames(channels, MAX_NAMED)}: ${group[0][1].text}`;
  });
  const written = groupBy(files, ([path, element]) => `${element} ${dirname(path)}`).flatMap((group) =>
    group.length > MAX_NAMED
      ? `${group.length} files from ${group[0][1]} in ${shortPath(dirname(group[0][0]))}`
      : group.map(([path]) => shortPath(path)),
  );
  return [
    ...[...findings].flatMap(([element, lines]) => section(`Findings of ${element}`, lines)),
    ...section('Skipped', reasons, MAX_LISTED),
    ...section('Warnings', [...warnings.keys()], MAX_LISTED),
    ...section('Files', written),
  ];
}
