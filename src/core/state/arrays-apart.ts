// V8's serialisation without the contents of typed arrays, which can then be moved with no copy to spare.
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';

const ARRAY_TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
  Buffer,
  Uint8Array,
] as const;

type AnyArray = InstanceType<typeof Float64Array>;

/** Gives the next array, in the order in which they were written. */
type NextArray = (type: (typeof ARRAY_TYPES)[number], length: number) => ArrayBufferView;

class ArraysApart extends DefaultSerializer {
  readonly arrays: ArrayBufferView[] = [];

  _writeHostObject(array: AnyArray): void {
    this.writeUint32(ARRAY_TYPES.findIndex((type) => array instanceof type));
    this.writeDouble(array.length);
    if (array.length > 0) this.arrays.push(array);
  }
}

class ArraysGiven extends DefaultDeserializer {
  constructor(
    body: Uint8Array,
    private readonly next: NextArray,
  ) {
    super(body);
  }

  _readHostObject(): ArrayBufferView {
    return this.next(ARRAY_TYPES[this.readUint32()], this.readDouble());
  }
}

/** `value` must be what `structuredClone` can carry. */
export function serializeApart(value: object): { body: Buffer; arrays: ArrayBufferView[] } {
  const serializer = new ArraysApart();
  serializer.writeHeader();
  serializer.writeValue(value);
  return { body: serializer.releaseBuffer(), arrays: serializer.arrays };
}

export function deserializeApart(body: Uint8Array, next: NextArray): unknown {
  const deserializer = new ArraysGiven(body, next);
  deserializer.readHeader();
  return deserializer.readValue();
}

// Each part of a packed value begins at a multiple of this, so that an array of any type can lie on it.
const ALIGNMENT = 8;
const padded = (bytes: number): number => ALIGNMENT * Math.ceil(bytes / ALIGNMENT);

/** The length of the body, the body and the arrays, in memory of their own that a thread can hand over. */
export function pack(value: object): Uint8Array {
  const { body, arrays } = serializeApart(value);
  const parts = [Float64Array.of(body.length), body, ...arrays];
  const bytes = new Uint8Array(parts.reduce((size, { byteLength }) => size + padded(byteLength), 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of parts) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += padded(byteLength);
  }
  return bytes;
}

/** The arrays of the value share the memory of `packed`. */
export function unpack(packed: Uint8Array): unknown {
  const { buffer, byteOffset } = packed.byteOffset % ALIGNMENT === 0 ? packed : new Uint8Array(packed);
  let at = byteOffset;
  const next: NextArray = (type, length) => {
    const array =
      type === Buffer
        ? Buffer.from(buffer, at, length)
        : new (type as typeof Float64Array)(buffer as ArrayBuffer, at, length);
    at += padded(array.byteLength);
    return array;
  };
  const [length] = next(Float64Array, 1) as Float64Array;
  return deserializeApart(next(Uint8Array, length) as Uint8Array, next);
}
