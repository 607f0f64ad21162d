// Loads Apache Arrow with the compressions that pandas uses, and wraps its writers to return their bytes.
import type * as Library from 'apache-arrow';
import { type Decompress, unlz4Frame, unzstd } from '../support/compression.js';

export type Arrow = typeof Library;

/** Bytes before each compressed buffer, which give its size once it is unpacked. */
export const SIZE_PREFIX = 8;

/** The library passes a view that starts after the size prefix, which bounds the unpacked size. */
function codec(unpack: Decompress): { decode(input: Uint8Array): Uint8Array } {
  const sizeOf = ({ buffer, byteOffset }: Uint8Array): bigint =>
    new DataView(buffer).getBigInt64(byteOffset - SIZE_PREFIX, true);
  return { decode: (input) => unpack(input, Number(sizeOf(input))) };
}

export async function loadArrow(): Promise<Arrow> {
  const arrow = await import('apache-arrow');
  arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, codec(unlz4Frame));
  arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, codec(unzstd));
  return arrow;
}

interface BatchWriter {
  /** The bytes of a batch of these columns, after those of the schema if it is the first. */
  push(columns: Library.Data[]): Uint8Array;
  end(): Uint8Array;
}

export function batchWriter(arrow: Arrow, form: 'stream' | 'file', schema: Library.Schema): BatchWriter {
  const parts: Uint8Array[] = [];
  const Base = (
    form === 'file' ? arrow.RecordBatchFileWriter : arrow.RecordBatchStreamWriter
  ) as typeof Library.RecordBatchWriter;
  // The library's own queue gives its bytes only at the end, or later by a promise.
  class Writer extends Base {
    protected override _write(bytes: Uint8Array): this {
      const part = arrow.util.toUint8Array(bytes) as Uint8Array;
      parts.push(part);
      this._position += part.length;
      return this;
    }
  }
  const writer = new Writer().reset(undefined, schema);
  return {
    push(children) {
      const data = arrow.makeData({ type: new arrow.Struct(schema.fields), length: children[0].length, children });
      writer.write(new arrow.RecordBatch(schema, data));
      return Buffer.concat(parts.splice(0));
    },
    end() {
      writer.close();
      return Buffer.concat(parts.splice(0));
    },
  };
}

/** A column of numbers as float64, with `absent` for its nulls. */
export function numbersOf(vector: Library.Vector, absent = NaN): Float64Array {
  const [{ values, length }] = vector.data as readonly { values: unknown; length: number }[];
  // A damaged list may claim more numbers than there are. Flags take a bit each.
  if (length > (ArrayBuffer.isView(values) ? 8 * values.byteLength : 0))
    throw new Error(`a column lacks its ${length} numbers`);
  const isPlain =
    vector.data.length === 1 && vector.nullCount === 0 && /^(Float(32|64)|Int(16|32))$/.test(String(vector.type));
  if (isPlain && (values as Float64Array).length >= length)
    return new Float64Array((values as Float64Array).subarray(0, length));
  return Float64Array.from(vector as Iterable<unknown>, (value) => (value === null ? absent : Number(value ?? NaN)));
}
