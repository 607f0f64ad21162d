// Parquet, with one set of rows as an `.arrow` file has.
import { BATCH, metadataOf, textColumnsOf } from '../arrow/columns.js';
import { type Content, EVERYTHING, type Format, type SaveOptions } from '../format.js';
import { freeName } from '../support/arrays/store.js';
import { startsWith } from '../support/bytes.js';
import { batchesOfRows, rowsOf } from '../support/tables/rows.js';
import { BLANK } from '../support/tables/store.js';
import { UNITS_KEY } from './fields.js';
import { MAGIC, openParquet } from './read.js';

const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
const NUMBER = { type: 'DOUBLE' } as const;

async function save(target: string, content: Content, options: SaveOptions): Promise<void> {
  const { fileWriter, ParquetWriter } = await import('hyparquet-writer');
  const rows = rowsOf(content, options);
  const isText = textColumnsOf(rows);
  const taken = new Set<string>();
  const names = rows.headings.map(({ name }, at) => (rows.clock && at === 0 ? '' : freeName(name || 'data', taken)));
  // Names must differ, and a channel keeps its own.
  names[0] ||= freeName('time', taken);
  const fields = names.map((name, at) => ({
    name,
    repetition_type: 'OPTIONAL' as const,
    ...(isText[at] ? TEXT : NUMBER),
  }));
  const units = rows.headings.flatMap(({ unit }, at) => (unit ? [[names[at], unit] as const] : []));
  const metadata = metadataOf(rows, content).set(UNITS_KEY, JSON.stringify(Object.fromEntries(units)));
  const writer = new ParquetWriter({
    writer: fileWriter(target),
    schema: [{ name: 'schema', num_children: fields.length }, ...fields],
    kvMetadata: Array.from(metadata, ([key, value]) => ({ key, value })),
  });
  for (const [, columns] of batchesOfRows(rows, BATCH)) {
    const columnData = columns.map((cells, at) => {
      const name = names[at];
      if (isText[at]) return { name, data: Array.from(cells as string[], String) };
      const data = Array.from(cells as number[], (cell) => (cell === BLANK ? null : cell));
      // Samples seldom repeat, so a dictionary of them would only cost time.
      return { name, data, encoding: 'PLAIN' as const };
    });
    await writer.write({ columnData, rowGroupSize: BATCH });
  }
  await writer.finish();
}

export const parquet: Format = {
  name: 'parquet',
  title: 'Parquet',
  extensions: ['.parquet', '.pq'],
  detect: (head) => startsWith(head, MAGIC),
  open: openParquet,
  holds: EVERYTHING,
  prepare: () => import('hyparquet-writer'),
  save,
};
