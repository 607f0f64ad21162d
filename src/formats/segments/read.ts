import { basename } from 'node:path';
import { z } from 'zod';
import { gpsTime, inputPath } from '../../core/element/options.js';
import { type Segment, type SegmentLike, SegmentList } from '../../core/time/segments.js';
import { isHdf5 } from '../hdf5/index.js';
import { ByteFile } from '../support/bytes.js';
import { parseTextFile } from '../text/lines.js';
import { readHdf5Segments } from './hdf5.js';
import { parseSegmentJson } from './json.js';
import { parseLigoLwSegments } from './ligolw.js';
import { parseSegmentText } from './text.js';

/** How a segment file is read. */
export interface SegmentFileOptions {
  /** Which flag of a LIGO_LW or HDF5 file to take: `IFO:NAME:VERSION`, or `IFO:NAME` for all its versions. */
  readonly flag?: string;
}

/** Segments, and the paths of segment files. */
export type SegmentSources = readonly (string | SegmentLike)[];

async function parseSegments(text: string, { flag }: SegmentFileOptions): Promise<SegmentList> {
  if (/^\s*</.test(text)) return new SegmentList(await parseLigoLwSegments(text.trimStart(), flag));
  return new SegmentList(/^\s*(\{|\[\s*[[{\]])/.test(text) ? parseSegmentJson(text) : parseSegmentText(text));
}

async function readFile(path: string, options: SegmentFileOptions): Promise<Iterable<Segment>> {
  if (isHdf5(ByteFile.head(path, 4096))) return readHdf5Segments(path, options.flag);
  return parseTextFile(path, (text) => parseSegments(text, options));
}

/** Reads segwizard and other tables of text, LIGO_LW, GWpy's HDF5 and GWOSC's timelines. Several files give their union. */
export async function readSegments(
  sources: string | SegmentSources,
  options: SegmentFileOptions = {},
): Promise<SegmentList> {
  const lists = (typeof sources === 'string' ? [sources] : sources).map(async (source) =>
    typeof source === 'string' ? [...(await readFile(source, options))] : [source],
  );
  return new SegmentList((await Promise.all(lists)).flat());
}

/** An option that takes a segment file, or a list of files and `[start, end]` pairs. `readSegments` reads its value. */
export function segmentsOption(description: string): z.ZodType<SegmentSources, string | SegmentSources | SegmentList> {
  const path = z.string().min(1);
  const pair = z
    .tuple([gpsTime('Start.'), gpsTime('End.')])
    .refine(([start, end]) => !end.isBelow(start), 'A segment ends before it starts. Swap its ends.');
  const inMemory = z.custom<SegmentLike>((value) => typeof value === 'object' && value !== null && 'start' in value);
  const error = 'Give a segment file, or a list of pairs such as [[1126259446, 1126259478]].';
  const schema = z
    .union([path, z.array(z.union([path, pair, inMemory])), z.instanceof(SegmentList)], { error })
    .transform((value) => (typeof value === 'string' ? [value] : [...value]))
    // One pair without its outer brackets reads as two files.
    .refine((items) => !items.some((item) => typeof item === 'string' && /^[\d.]+$/.test(basename(item))), error)
    .describe(`${description} A segment file, or a list of files and [start, end] pairs.`);
  return inputPath(schema);
}
