// A failed run's partial file may hold input that has expired since, so it goes only if a finished file holds it all.
import { rmSync } from 'node:fs';
import { StrainflowError } from '../../core/errors.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { Content } from '../../formats/format.js';
import { openFile } from '../../formats/registry.js';
import { slicesOf } from '../../formats/support/content.js';
import { Table } from '../../series/table.js';

function timesIn(content: Content, name: string): SegmentList {
  const spans: Segment[] = [];
  for (const buffer of content.channels.includes(name) ? slicesOf(content, name) : []) {
    for (const { data, offset, end } of buffer.withoutNonFinite()) if (data) spans.push({ start: offset, end });
  }
  return new SegmentList(spans);
}

function rowsIn({ values }: Content): number {
  return [...(values?.values() ?? [])].reduce((rows, value) => rows + (value instanceof Table ? value.length : 0), 0);
}

/** Deletes `partial` if `finished` has samples at all its times, and as many rows. One that cannot be read stays. */
export async function removeIfSuperseded(partial: string, finished: string): Promise<void> {
  const opened: Content[] = [];
  try {
    for (const path of [partial, finished]) opened.push(await openFile(path));
    const [before, after] = opened;
    const isLacking = (name: string): boolean =>
      timesIn(before, name).difference(timesIn(after, name)).extent !== undefined;
    if (rowsIn(before) > rowsIn(after) || before.channels.some(isLacking)) return;
  } catch (error) {
    if (error instanceof StrainflowError) return;
    throw error;
  } finally {
    for (const content of opened) content.close?.();
  }
  rmSync(partial, { recursive: true, force: true });
}
