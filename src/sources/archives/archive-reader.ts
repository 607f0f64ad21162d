import type { Context } from '../../core/element/context.js';
import type { Reader } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { noEffect } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import type { Offset } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { readSegments } from '../../formats/segments/read.js';
import type { FileEntry } from '../../io/files/find.js';
import { readOptions } from '../../io/files/options.js';
import { streamFiles, type StreamOptions } from '../../io/files/stream.js';
import { cacheOptions } from '../../io/http/cache.js';
import { httpOptions } from '../../io/http/http.js';

const { channels, segments, flag, gap } = readOptions;

/** The options that the archives share. */
export const archiveOptions = {
  channels,
  segments,
  flag,
  gap,
  bufferDuration: seconds('Length of each frame. Default: 1 s, or more for slow channels.').optional(),
  ...cacheOptions,
  ...httpOptions,
};

/** A file in an archive. `path` downloads it if need be, and gives its place on the disk. */
export interface ArchivedFile {
  readonly span?: Segment;
  path(): string | Promise<string>;
}

/** The files that an archive has for a request, and the span to read from them. */
export interface ArchiveListing {
  readonly files: readonly ArchivedFile[];
  readonly start?: Offset;
  readonly end?: Offset;
}

/** Fetches the files that the segments need, and reads them as the `file` source does. */
export async function archiveReader(
  find: () => Promise<ArchiveListing>,
  { channels, segments, flag, gap, bufferDuration, unreadable, calibrate }: StreamOptions,
  context: Context,
): Promise<Reader> {
  if (flag !== undefined && !segments) context.warn(noEffect('flag', 'without segments'));
  const kept = segments && (await readSegments(segments, { flag }));
  const isNeeded = ({ span }: ArchivedFile): boolean =>
    !kept || !span || new SegmentList([span]).intersection(kept).segments.length > 0;
  try {
    const { files, start, end } = await find();
    if (!files.some(isNeeded)) throw new StrainflowError('None of the files lies in the segments. Check their times.');
    const entries: FileEntry[] = [];
    for (const file of files.filter(isNeeded)) entries.push({ path: await file.path(), span: file.span });
    const options = { channels, gap, bufferDuration, unreadable, calibrate, start, end, segments: kept?.segments };
    return await streamFiles(entries, options, context);
  } catch (error) {
    // A run that is stopped during a download has not failed.
    if (context.run.signal.aborted) return { frames: () => [] };
    throw error;
  }
}
