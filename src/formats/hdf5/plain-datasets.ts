// Datasets of plain numbers in one piece, as h5py and GWpy write them without compression. The library takes half a
// millisecond to describe each, and two more copies to read it. Whatever is not understood here is left to the library.
import { StrainflowError } from '../../core/errors.js';
import { Deferred } from '../../core/stream/deferred.js';
import { cached } from '../../dsp/cache.js';
import { type Attribute, product } from '../support/arrays/store.js';
import { type ByteFile, type Cursor, decodeSamples, type NumberType, ReadAhead, sizeOf } from '../support/bytes.js';
import { hasPlainAddresses, MESSAGES, messagesAt } from './object-headers.js';

const CLASSES = { integer: 0, float: 1, variable: 9 };
const CONTIGUOUS = 1;
// Most headers of datasets come in one read of this length.
const HEADER_BYTES = 1024;
// IEEE 754, by size: the sign's place, the exponent's place and size, the mantissa's place and size, and the bias.
const FLOATS: Readonly<Record<number, readonly number[]>> = {
  4: [31, 23, 8, 0, 23, 127],
  8: [63, 52, 11, 0, 52, 1023],
};

export interface PlainDataset {
  readonly shape: number[];
  readonly isInteger: boolean;
  readonly values: Deferred;
  /** Those of `names` that it has; undefined if one of them is not a plain number or text. */
  attributes(names: readonly string[]): Record<string, Attribute> | undefined;
}

function shapeOf(space: Cursor): number[] | undefined {
  const version = space.uint8();
  const rank = space.uint8();
  const isNull = space.skip(1).uint8() > 1;
  if (version === 2 ? isNull : version !== 1) return undefined;
  space.skip(version === 1 ? 4 : 0);
  return Array.from({ length: rank }, () => space.uint64());
}

function numberTypeOf({ data }: Cursor): { type: NumberType; littleEndian: boolean } | undefined {
  if (data.length < 12) return undefined;
  const size = data.readUInt32LE(4);
  const littleEndian = (data[1] & 1) === 0;
  if (data.readUInt16LE(8) !== 0 || data.readUInt16LE(10) !== 8 * size) return undefined;
  if ((data[0] & 15) === CLASSES.integer && [1, 2, 4, 8].includes(size))
    return { type: `${data[1] & 8 ? '' : 'u'}int${8 * size}` as NumberType, littleEndian };
  if ((data[0] & 15) !== CLASSES.float || data.length < 20 || (data[1] & 0xf0) !== 0x20) return undefined;
  const form = [data[2], data[12], data[13], data[14], data[15], data.readUInt32LE(16)];
  if (!FLOATS[size]?.every((value, at) => value === form[at])) return undefined;
  return { type: size === 4 ? 'float32' : 'float64', littleEndian };
}

/** An attribute's name, type, shape and value. Undefined if it shares one of them with others. */
function attributeIn(body: Cursor): [name: string, parts: Cursor[]] | undefined {
  const version = body.uint8();
  const flags = body.uint8();
  const sizes = [body.uint16(), body.uint16(), body.uint16()];
  if (version > 3 || (version > 1 && flags !== 0)) return undefined;
  body.skip(version === 3 ? 1 : 0);
  const [name, ...parts] = sizes.map((size) => body.block(version === 1 ? 8 * Math.ceil(size / 8) : size));
  return [name.text(sizes[0], 'utf8'), [...parts, body]];
}

export class PlainDatasets {
  private readonly headers: ReadAhead;
  private readonly isPlain: boolean;
  /** The objects of a global heap, which holds texts of any length, by their numbers. */
  private readonly heapAt = cached((address: number) => {
    const start = this.file.cursor(address, 16);
    const objects = new Map<number, Buffer>();
    if (start.text(4) !== 'GCOL') return objects;
    const heap = this.file.cursor(address + 16, start.seek(8).uint64() - 16);
    for (let index; heap.remaining >= 16 && (index = heap.uint16()) !== 0;) {
      const size = heap.skip(6).uint64();
      objects.set(index, heap.bytes(8 * Math.ceil(size / 8)).subarray(0, size));
    }
    return objects;
  }, 4);

  constructor(private readonly file: ByteFile) {
    this.headers = new ReadAhead(file, HEADER_BYTES);
    this.isPlain = unlessDamaged(() => hasPlainAddresses(this.headers)) ?? false;
  }

  /** The dataset whose header is at `address`; undefined unless it is plain. */
  at(address: number): PlainDataset | undefined {
    return this.isPlain ? unlessDamaged(() => this.parse(address)) : undefined;
  }

  private parse(address: number): PlainDataset | undefined {
    const { file } = this;
    const messages = messagesAt(this.headers, address);
    const bodyOf = (type: number): Cursor | undefined =>
      messages.find((one) => one.type === type && !one.isShared)?.body;
    const [space, datatype, layout] = [MESSAGES.space, MESSAGES.type, MESSAGES.layout].map(bodyOf);
    const shape = space && shapeOf(space);
    const numbers = datatype && numberTypeOf(datatype);
    if (!shape?.length || !numbers || !layout || bodyOf(MESSAGES.externalFiles)) return undefined;
    if (![3, 4].includes(layout.uint8()) || layout.uint8() !== CONTIGUOUS) return undefined;
    const { type, littleEndian } = numbers;
    const size = sizeOf(type);
    const length = product(shape);
    const position = layout.uint64();
    // A dataset that was never written has no address, and reads as its fill value.
    if (layout.uint64() !== length * size || position + length * size > file.size) return undefined;
    const values = Deferred.of({
      length,
      isWhole: false,
      decode(from, to, allocate) {
        const bytes = (to - from) * size;
        return decodeSamples(file.bytes(position + from * size, bytes, allocate(bytes)), type, littleEndian);
      },
    });
    // Many attributes are kept outside the header, in a heap whose address is otherwise all ones.
    const info = bodyOf(MESSAGES.attributeInfo);
    const hasMore = info && info.skip(info.skip(1).uint8() & 1 ? 2 : 0).bigInt64() !== -1n;
    const listed = messages.flatMap((one) =>
      one.type !== MESSAGES.attribute ? [] : [one.isShared ? undefined : attributeIn(one.body)],
    );
    const known = hasMore || listed.includes(undefined) ? undefined : new Map(listed as [string, Cursor[]][]);
    return {
      shape,
      isInteger: type.includes('int'),
      values,
      attributes: (names) => known && unlessDamaged(() => this.attributes(known, names)),
    };
  }

  private attributes(
    known: ReadonlyMap<string, Cursor[]>,
    names: readonly string[],
  ): Record<string, Attribute> | undefined {
    const attributes: Record<string, Attribute> = {};
    for (const name of names) {
      const parts = known.get(name);
      const value = parts && this.scalarOf(parts);
      if (value !== undefined) attributes[name] = value;
      else if (parts) return undefined;
    }
    return attributes;
  }

  private scalarOf([datatype, space, stored]: Cursor[]): Attribute | undefined {
    if (shapeOf(space.seek(0))?.length !== 0) return undefined;
    const value = stored.data.subarray(stored.at);
    const [kind, bits] = datatype.data;
    if ((kind & 15) === CLASSES.variable && (bits & 15) === 1 && value.length >= 16) {
      const length = value.readUInt32LE(0);
      const text =
        length === 0 ? Buffer.alloc(0) : this.heapAt(Number(value.readBigUInt64LE(4))).get(value.readUInt32LE(12));
      return text?.length === length && !text.includes(0) ? text.toString() : undefined;
    }
    const numbers = numberTypeOf(datatype);
    // One byte may be a flag.
    if (!numbers || sizeOf(numbers.type) === 1) return undefined;
    return decodeSamples(value.subarray(0, sizeOf(numbers.type)), numbers.type, numbers.littleEndian).at(0);
  }
}

/** The library then says what is wrong. */
function unlessDamaged<Outcome>(parse: () => Outcome): Outcome | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof StrainflowError) return undefined;
    throw error;
  }
}
