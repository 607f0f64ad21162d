import { SegmentList } from '../../core/time/segments.js';
import { isHdf5 } from '../hdf5/index.js';
import { ByteFile } from '../support/bytes.js';
import { parseTextFile } from '../text/lines.js';
import type { StoredFlag } from './flags.js';
import { readHdf5Segments } from './hdf5.js';
import { parseSegmentJson } from './json.js';
import { parseLigoLwSegments } from './ligolw.js';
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

/** Reads a segment file of any format. `flag` chooses among the flags of a LIGO_LW or HDF5 file. */
export async function readSegmentFile(path: string, flag: string | undefined): Promise<Lists> {
  if (isHdf5(ByteFile.head(path, 4096))) return listsOf(await readHdf5Segments(path, flag));
  return parseTextFile(path, async (text) => listsOf(await parseSegments(text, flag)));
}
