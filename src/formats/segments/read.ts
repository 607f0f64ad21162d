import { StrainflowError } from '../../core/errors.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { isHdf5 } from '../hdf5/index.js';
import { detectFormat, openFile } from '../registry.js';
import { ByteFile } from '../support/bytes.js';
import { parseTextFile } from '../text/lines.js';
import type { StoredFlag } from './flags.js';
import { readHdf5Segments } from './hdf5.js';
import { parseSegmentJson } from './json.js';
import { parseLigoLwSegments } from './ligolw.js';
import { segmentsIn, segmentTableIn } from './table.js';
import { parseSegmentText } from './text.js';

interface Lists {
  readonly active: SegmentList;
  readonly known?: SegmentList;
}

/** Writers that have only active times leave the known ones empty. */
function listsOf({ active, known }: StoredFlag): Lists {
  const says = known && (known.length > 0 || active.length === 0);
  return { active: new SegmentList(active), known: says ? new SegmentList(known) : undefined };
}

async function parseSegments(text: string, flag: string | undefined): Promise<StoredFlag> {
  if (/^\s*</.test(text)) return parseLigoLwSegments(text, flag);
  return /^\s*(\{|\[\s*[[{\]])/.test(text) ? parseSegmentJson(text) : { active: parseSegmentText(text) };
}

/** Segments that were saved as a table, in a format other than text. Undefined for any other file. */
async function savedSegments(path: string): Promise<Segment[] | undefined> {
  try {
    const format = detectFormat(path);
    if (!format.holds?.includes('table') || !format.save || format.name === 'csv') return undefined;
    const content = await openFile(path, { axis: 'none' });
    content.close?.();
    const table = segmentTableIn(content);
    return table && segmentsIn(table);
  } catch (error) {
    // The readers of segments know better what is wrong with it.
    if (error instanceof StrainflowError) return undefined;
    throw error;
  }
}

/** Reads a segment file of any format. `flag` chooses among the flags of a LIGO_LW or HDF5 file. */
export async function readSegmentFile(path: string, flag: string | undefined): Promise<Lists> {
  const saved = await savedSegments(path);
  if (saved) return listsOf({ active: saved });
  if (isHdf5(ByteFile.head(path, 4096))) return listsOf(await readHdf5Segments(path, flag));
  return parseTextFile(path, async (text) => listsOf(await parseSegments(text, flag)));
}
