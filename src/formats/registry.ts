// Every format, and how a file is matched to one: by content for reading, by extension for writing.
import { extname } from 'node:path';
import { foldName, listNames, StrainflowError, suggest, UsageError } from '../core/errors.js';
import { arrowFile, arrowStream } from './arrow/arrow.js';
import { ats } from './ats/ats.js';
import { dtt } from './dtt/dtt.js';
import type { Content, Format, OpenOptions } from './format.js';
import { graphFormats } from './graph/graph.js';
import { gse2 } from './gse2/gse2.js';
import { gwf } from './gwf/gwf.js';
import { hdf5Formats } from './hdf5/index.js';
import { iaga } from './iaga/iaga.js';
import { knet } from './knet/knet.js';
import { lvm } from './lvm/lvm.js';
import { matlab } from './matlab/matlab.js';
import { miniseed, miniseed3 } from './miniseed/miniseed.js';
import { npy, npz } from './numpy/numpy.js';
import { parquet } from './parquet/parquet.js';
import { sac } from './sac/sac.js';
import { slist } from './slist/slist.js';
import { spoolFormat } from './spool/spool.js';
import { ByteFile } from './support/bytes.js';
import { foreignExtension, foreignSignature } from './support/foreign.js';
import { taffmat } from './taffmat/taffmat.js';
import { tdms } from './tdms/tdms.js';
import { textFormats } from './text/index.js';
import { isGzip } from './text/source.js';
import { ligoLwTriggers } from './triggers/ligolw.js';
import { wav } from './wav/wav.js';
import { weewx } from './weewx/weewx.js';
import { win } from './win/win.js';
import { isZarr } from './zarr/folder.js';
import { zarr } from './zarr/zarr.js';

// Strict formats are detected by a signature. Loose ones would accept any ZIP archive, or any text.
const STRICT: readonly Format[] = [
  // Before HDF5, which a MATLAB 7.3 file also is.
  matlab,
  ...hdf5Formats,
  gwf,
  npy,
  arrowFile,
  arrowStream,
  parquet,
  zarr,
  spoolFormat,
  wav,
  tdms,
  ats,
  weewx,
  dtt,
  ligoLwTriggers,
  taffmat,
  miniseed,
  miniseed3,
  gse2,
  knet,
  lvm,
  iaga,
  slist,
  sac,
  win,
];
const LOOSE: readonly Format[] = [npz, ...textFormats];

export const FORMATS: readonly Format[] = [...STRICT, ...LOOSE, ...graphFormats];

export function formatNamed(name: string): Format {
  const isCalled = ({ name: own, extensions }: Format): boolean =>
    [own, ...extensions].some((one) => foldName(one).replace('.', '') === foldName(name));
  const format = FORMATS.find((known) => foldName(known.name) === foldName(name)) ?? FORMATS.find(isCalled);
  if (format) return format;
  const names = FORMATS.map((known) => known.name);
  throw new UsageError(`The format '${name}' is not known. ${suggest(name, names)}`);
}

export function strictFormat(head: Buffer, path: string): Format | undefined {
  return STRICT.find((known) => known.detect?.(head, path));
}

/** The cause and remedy for a file that no format detects, as the rest of a sentence. */
function whyUnknown(head: Buffer, path: string): string {
  if (isGzip(head)) return 'is gzipped, and holds no text. Unpack it first.';
  const expected = FORMATS.find(({ extensions }) => extensions.includes(extname(path).toLowerCase()));
  if (expected && !textFormats.includes(expected))
    return `does not begin as ${expected.title} does, nor as any other known format. Check what it is, or fetch it again.`;
  const names = FORMATS.filter((known) => 'open' in known).map(({ name }) => name);
  return `is not text, and is in no format that strainflow reads. The formats are: ${listNames(names, 40)}.`;
}

/** The format of a file, whatever it is called. */
export function detectFormat(path: string): Format {
  if (isZarr(path)) return zarr;
  const head = ByteFile.head(path, 4096);
  if (head.length === 0) throw new StrainflowError(`${path} is empty. Fetch or export it again.`);
  const format = strictFormat(head, path);
  const foreign = format ? undefined : foreignSignature(head);
  const found = format ?? (foreign ? undefined : LOOSE.find((known) => known.detect?.(head, path)));
  if (found) return found;
  throw new StrainflowError(`${path} ${foreign ?? foreignExtension(path) ?? whyUnknown(head, path)}`);
}

/** The format that is named, or else that of the path's extension. */
export function formatForWriting(path: string, name?: string): Format {
  const writable = FORMATS.filter((known) => 'save' in known);
  const fits = ({ extensions }: Format): boolean =>
    extensions.some((extension) => path.toLowerCase().replace(/\/+$/, '').endsWith(extension));
  const format = name === undefined ? (writable.find(fits) ?? FORMATS.find(fits)) : formatNamed(name);
  if (format && writable.includes(format)) return format;
  const cause = format
    ? `strainflow reads ${format.title}, but does not write it.`
    : `The extension of '${path}' names no format.`;
  const choices = writable.flatMap(({ extensions }) => extensions.slice(0, 1));
  throw new UsageError(`${cause} Use one of: ${listNames(choices, 40)}.`);
}

/** Opens a file of any format. The caller closes it. */
export async function openFile(path: string, options: OpenOptions & { format?: string } = {}): Promise<Content> {
  const format = options.format === undefined ? detectFormat(path) : formatNamed(options.format);
  if (!format.open) throw new StrainflowError(`${path} is ${format.title}, which strainflow does not read.`);
  return format.open(path, options);
}
