// The times that a trigger generator searched, which rates and vetoes need as their livetime.
import { type Segment, SegmentList } from '../core/time/segments.js';
import { openFile } from '../formats/registry.js';
import { appendTo } from '../formats/support/content.js';
import { findFiles } from './files/find.js';

/** By channel, from files of triggers. `unknown` lists the files that do not say. */
export async function readAnalysed(
  paths: readonly string[],
): Promise<{ analysed: Map<string, SegmentList>; unknown: string[] }> {
  const segments = new Map<string, Segment[]>();
  const unknown: string[] = [];
  for (const { path } of await findFiles(paths)) {
    const content = await openFile(path);
    content.close?.();
    if (!content.analysed?.size) unknown.push(path);
    for (const [channel, list] of content.analysed ?? []) for (const one of list) appendTo(segments, channel, one);
  }
  return { analysed: new Map(Array.from(segments, ([channel, list]) => [channel, new SegmentList(list)])), unknown };
}
