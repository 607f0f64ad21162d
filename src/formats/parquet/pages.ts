// The library trusts the header of each page, and would loop for ever on one that lacks a size. So they are checked
// first, by the numbers of their fields in parquet.thrift.
import { crc32 } from 'node:zlib';
import type { ColumnMetaData } from 'hyparquet';
import { StrainflowError } from '../../core/errors.js';
import type { ByteFile } from '../support/bytes.js';

type Header = Readonly<Record<`field_${number}`, unknown>>;

const DICTIONARY = 2;
/** By the type of page: the field that holds its own header, and the counts that this must give. */
const PAGES: Readonly<Record<number, [field: number, counts: number[]] | undefined>> = {
  0: [5, [1]],
  [DICTIONARY]: [7, [1]],
  3: [8, [1, 2, 3, 5, 6]],
};

function countsIn(header: unknown, fields: readonly number[]): number[] {
  return fields.map((field) => {
    const count = (header as Header | undefined)?.[`field_${field}`];
    if (typeof count !== 'number' || count < 0) throw new Error('the header of a page lacks a size');
    return count;
  });
}

/** Checks the pages of a column that has one value in each of its `rows`, and their checksums if they have any. */
export async function checkPages(file: ByteFile, column: ColumnMetaData, rows: number): Promise<void> {
  if (column.codec === 'LZO')
    throw new StrainflowError(`${file.path} is compressed with LZO, which is not read. Write it with Snappy.`);
  const { deserializeTCompactProtocol: nextHeader } = await import('hyparquet/src/thrift.js');
  const start = Number(column.dictionary_page_offset || column.data_page_offset);
  const bytes = file.bytes(start, Number(column.total_compressed_size));
  const reader = { view: new DataView(bytes.buffer), offset: 0 };
  for (let left = rows; left > 0;) {
    const header = nextHeader(reader) as Header;
    const [type, size, packed] = countsIn(header, [1, 2, 3]);
    const page = PAGES[type];
    if (!page) throw new Error(`a page has the unknown type ${type}`);
    const [values] = countsIn(header[`field_${page[0]}`], page[1]);
    if (values > (type === DICTIONARY ? 8 * size : left)) throw new Error(`a page claims ${values} values`);
    const body = bytes.subarray(reader.offset, (reader.offset += packed));
    if (header.field_4 !== undefined && header.field_4 !== (crc32(body) | 0))
      throw new Error('the checksum of a page does not match');
    if (type !== DICTIONARY) left -= values;
  }
}
