import type { Context } from '../../core/element/context.js';
import type { Reader } from '../../core/element/element.js';
import { seconds } from '../../core/element/options.js';
import { noEffect } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import type { Offset } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { FileEntry } from '../../io/files/find.js';
import { readOptions } from '../../io/files/options.js';
import { streamFiles, type StreamOptions } from '../../io/files/stream.js';
import { cacheOptions } from '../../io/http/cache.js';
import { httpOptions, type HttpSettings } from '../../io/http/http.js';
import { keptTimes, spanBetween } from '../../io/segments/read.js';

const { channels, segments, flag, gap } = readOptions;

export const NOT_IN_SEGMENTS = 'None of the files lies in the segments. Check their times.';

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
export interface ArchivedFile extends Omit<FileEntry, 'path'> {
  path(): string | Promise<string>;
}

/** The files that an archive has for a request, and the span to read from them. */
export interface ArchiveListing {
  readonly files: readonly ArchivedFile[];
  readonly start?: Offset;
  readonly end?: Offset;
}

/** The times that the `segments` option keeps of a span; undefined without that option. */
export type KeptIn = (span: Segment) => Promise<SegmentList | undefined>;

/** Fetches the files that the segments need, and reads them as the `file` source does. */
export async function archiveReader(
  find: (keptIn: KeptIn) => Promise<ArchiveListing>,
  given: StreamOptions & HttpSettings,
  context: Context,
): Promise<Reader> {
  const { channels, segments, flag, gap, bufferDuration, unreadable, calibrate } = given;
  if (flag !== undefined && !segments) context.warn(noEffect('flag', 'without segments'));
  let kept: SegmentList | undefined;
  const keptIn: KeptIn = async (span) => (kept ??= segments && (await keptTimes(segments, () => span, given, context)));
  const isNeeded = ({ span }: ArchivedFile): boolean =>
    !kept || !span || new SegmentList([span]).intersection(kept).segments.length > 0;
  try {
    const { files, start, end } = await find(keptIn);
    const listed = new SegmentList(files.flatMap(({ span }) => span ?? [])).extent;
    await keptIn(spanBetween({ start: start ?? listed?.start, end: end ?? listed?.end }));
    if (!files.some(isNeeded)) throw new StrainflowError(NOT_IN_SEGMENTS);
    const entries: FileEntry[] = [];
    for (const file of files.filter(isNeeded)) entries.push({ ...file, path: await file.path() });
    const options = { channels, gap, bufferDuration, unreadable, calibrate, start, end, segments: kept?.segments };
    return await streamFiles(entries, options, context);
  } catch (error) {
    // A run that is stopped during a download has not failed.
    if (context.run.signal.aborted) return { frames: () => [] };
    throw error;
  }
}
