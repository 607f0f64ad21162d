// Reads Parquet with hyparquet, one group of rows at a time.
import { brotliDecompressSync } from 'node:zlib';
import type * as Library from 'hyparquet';
import { listNames, messageOf, StrainflowError } from '../../core/errors.js';
import { unixToGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { readTyped, type TypedBatch, type TypedField, VERSION_KEY } from '../arrow/columns.js';
import type { Content, OpenOptions } from '../format.js';
import { ByteFile, bytesOf } from '../support/bytes.js';
import { inflate, unlz4, unzstd } from '../support/compression.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { BLANK } from '../support/tables/store.js';
import { withTriggerColumns } from '../triggers/columns.js';
import { fieldOf, unitsIn } from './fields.js';
import { checkPages } from './pages.js';

export const MAGIC = 'PAR1';

type Cells = (number | bigint | null | undefined)[];

/** Hadoop puts the unpacked and the packed size before each block. Other writers give one bare block. */
function unlz4Blocks(input: Uint8Array, size: number): Uint8Array {
  const bytes = bytesOf(input);
  const blocks: [packed: Buffer, size: number][] = [];
  let at = 0;
  while (at + 8 <= bytes.length) {
    const unpacked = bytes.readUInt32BE(at);
    blocks.push([bytes.subarray(at + 8, (at += 8 + bytes.readUInt32BE(at + 4))), unpacked]);
  }
  const isFramed = at === bytes.length && blocks.reduce((sum, [, unpacked]) => sum + unpacked, 0) === size;
  return isFramed ? Buffer.concat(blocks.map((block) => unlz4(...block))) : unlz4(input, size);
}

// The library has Snappy itself.
const compressors: Library.Compressors = {
  GZIP: inflate,
  ZSTD: unzstd,
  LZ4: unlz4Blocks,
  LZ4_RAW: unlz4,
  BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: Math.max(size, 1) }),
};

// By default the library makes dates of these, which have only milliseconds.
const parsers = {
  timestampFromMilliseconds: BigInt,
  timestampFromMicroseconds: BigInt,
  timestampFromNanoseconds: BigInt,
  dateFromDays: (days: number): number => days * 86_400,
};

/** In a table, timestamps become GPS times. */
function numbersOf(cells: Cells, { perSecond, toGps = unixToGps }: TypedField): Float64Array {
  // Clocks change, and leap seconds come, only between minutes.
  const startOf = cached((minute: number) => toGps(Ratio.of(60 * minute)).toNumber());
  return Float64Array.from(cells, (cell) => {
    if (cell === null || cell === undefined) return BLANK;
    if (!perSecond) return Number(cell);
    const minute = Math.floor(Number(cell) / perSecond / 60);
    return startOf(minute) + Number(BigInt(cell) - BigInt(60 * minute) * BigInt(perSecond)) / perSecond;
  });
}

async function* batchesOf(
  library: typeof Library,
  file: ByteFile,
  metadata: Library.FileMetaData,
  fields: readonly TypedField[],
): AsyncGenerator<TypedBatch> {
  const slice = (from: number, to = file.size): ArrayBuffer => file.bytes(from, to - from).buffer as ArrayBuffer;
  for (const group of metadata.row_groups) {
    const length = Number(group.num_rows);
    checkLimit(
      `${file.path} has a group of rows of`,
      8 * length * fields.length,
      LIMITS.block,
      'Write smaller groups.',
    );
    if (length === 0) continue;
    const parts = new Map(fields.map(({ name }) => [name, [] as Library.DecodedArray[]]));
    for (const { meta_data: column } of group.columns)
      if (column && parts.has(column.path_in_schema[0])) await checkPages(file, column, length);
    await library.parquetRead({
      file: { byteLength: file.size, slice },
      metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows },
      columns: [...parts.keys()],
      compressors,
      parsers,
      onChunk: ({ columnName, columnData }) => parts.get(columnName)?.push(columnData),
    });
    const cellsOf = (field: number): Cells => {
      const pages = parts.get(fields[field].name)!;
      if (pages.reduce((sum, page) => sum + page.length, 0) !== length) throw new Error('its columns differ in length');
      return ([] as Cells).concat(...pages.map((page) => Array.from(page as Cells)));
    };
    yield {
      length,
      numbers: (field) => numbersOf(cellsOf(field), fields[field]),
      exact: (field) => cellsOf(field).map((cell) => (typeof cell === 'bigint' ? cell : Number(cell ?? NaN))),
      texts: cellsOf,
    };
  }
}

function footerOf(
  library: typeof Library,
  file: ByteFile,
): [Library.FileMetaData, Library.SchemaTree[], Map<string, string>] {
  const end = file.cursor(Math.max(file.size - 8, 0), 8);
  const length = end.uint32() + 8;
  if (end.text(4) !== MAGIC || length > file.size) throw file.damaged(file.size, 'it is cut short, before its footer');
  try {
    const metadata = library.parquetMetadata(file.bytes(file.size - length, length).buffer as ArrayBuffer);
    if (metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0n) < metadata.num_rows)
      throw new Error('its groups lack some of its rows');
    const pairs = new Map(metadata.key_value_metadata?.map(({ key, value = '' }) => [key, value]));
    return [metadata, library.parquetSchema(metadata).children, pairs];
  } catch (error) {
    throw file.damaged(file.size - length, messageOf(error));
  }
}

export async function openParquet(path: string, options: OpenOptions): Promise<Content> {
  const library = await import('hyparquet');
  const file = new ByteFile(path);
  try {
    const [footer, columns, metadata] = footerOf(library, file);
    const isFlat = ({ children, element }: Library.SchemaTree): boolean =>
      children.length === 0 &&
      element.repetition_type !== 'REPEATED' &&
      !/JSON|BSON|INTERVAL|GEO/.test(`${element.converted_type} ${element.logical_type?.type}`);
    const nested = listNames(columns.filter((column) => !isFlat(column)).map(({ element }) => element.name));
    if (!columns.some(isFlat))
      throw new StrainflowError(`${path} has no column of numbers or texts, only: ${nested}. Flatten its lists.`);
    if (!columns.every(isFlat)) options.warn?.(`${path}: columns of lists or structures are left out: ${nested}.`);
    const units = await unitsIn(metadata, path);
    const fields = columns
      .filter(isFlat)
      .map(({ element }) => fieldOf(element, units.get(element.name), path, options));
    const batches = batchesOf(library, file, footer, fields);
    const content = await readTyped({ path, title: 'Parquet', fields, metadata, batches }, options);
    return metadata.has(VERSION_KEY) ? content : withTriggerColumns(path, content, options);
  } finally {
    file.close();
  }
}
