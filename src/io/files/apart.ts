// Tells apart results that have one channel name, but come from several files or inputs.
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import { splitName } from '../../core/files.js';
import type { TimedRecord } from '../../core/stream/frame.js';

/** The shortest labels that tell files apart: their stems, their names, those with their folders, or their paths. */
export function fileLabels(paths: readonly string[]): Map<string, string> {
  const all = [...new Set(paths)];
  const ways: ((path: string) => string)[] = [
    (path) => splitName(path)[0],
    (path) => basename(path),
    (path) => join(basename(dirname(path)), basename(path)),
  ];
  const way = ways.find((label) => new Set(all.map(label)).size === all.length);
  return new Map(all.map((path) => [path, way?.(path) ?? path]));
}

/** Calls the records that share a name with another file's `CHANNEL@FILE`, so that none replaces another. */
export function namedByFile(records: readonly TimedRecord[]): TimedRecord[] {
  const labels = fileLabels(records.flatMap(({ file }) => file ?? []));
  return records.map(({ file, ...record }) =>
    file === undefined ? record : { ...record, channel: `${record.channel ?? ''}@${labels.get(file)}` },
  );
}

/** Warns that of several files' results with one name, only the last is kept. */
export function warnOfReplaced(records: readonly TimedRecord[], context: Context): void {
  for (const { file, kind, channel } of records) {
    if (file === undefined) continue;
    const subject = channel === undefined ? `a ${kind}` : `a ${kind} of ${channel}`;
    context.warn(`Several files hold ${subject}, and only the last is kept. To keep each, read them one by one.`);
  }
}
