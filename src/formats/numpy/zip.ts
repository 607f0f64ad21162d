// As much of ZIP as .npz needs. Libraries read whole members, or write none past 4 GiB; here a stored member is read
// in slices, and sizes are 64-bit.
import { crc32, inflateRawSync } from 'node:zlib';
import { messageOf, StrainflowError } from '../../core/errors.js';
import type { ByteFile, Cursor } from '../support/bytes.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import type { Bytes } from './npy.js';

const LOCAL = 0x04034b50;
const CENTRAL = 0x02014b50;
const END = 0x06054b50;
const END64 = 0x06064b50;
const LOCATOR = 0x07064b50;
const DESCRIPTOR = 0x08074b50;
const LARGE = 0xffffffff;
// A stored member up to this size is read whole, so that its checksum can be checked.
const CHECKED = 2 ** 26;

const UNCOMPRESSED = 'Save it with numpy.savez, whose arrays are read in slices.';

interface Member {
  readonly name: string;
  readonly method: number;
  readonly sum: number;
  size: number;
  packed: number;
  position: number;
}

function directoryOf(file: ByteFile): Cursor {
  const from = Math.max(file.size - 65600, 0);
  const tail = file.cursor(from, file.size - from);
  const at = tail.data.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  if (at < 0) throw file.damaged(file.size, 'it is cut short, before the end of its directory');
  if (at >= 20 && tail.seek(at - 20).uint32() === LOCATOR) {
    const end = file.cursor(tail.skip(4).uint64(), 56).skip(40);
    const length = end.uint64();
    return file.cursor(end.uint64(), length);
  }
  const length = tail.seek(at + 12).uint32();
  return file.cursor(tail.uint32(), length);
}

function nextMember(directory: Cursor): Member {
  if (directory.uint32() !== CENTRAL) throw directory.damaged('an entry of the directory has no signature');
  const method = directory.skip(6).uint16();
  const sum = directory.skip(4).uint32();
  const packed = directory.uint32();
  const size = directory.uint32();
  const lengths = [directory.uint16(), directory.uint16(), directory.uint16()];
  const position = directory.skip(8).uint32();
  const member = { name: directory.text(lengths[0], 'utf8'), method, sum, packed, size, position };
  for (const extra = directory.block(lengths[1]); extra.remaining >= 4;) {
    const tag = extra.uint16();
    const field = extra.block(extra.uint16());
    for (const key of ['size', 'packed', 'position'] as const)
      if (tag === 1 && member[key] === LARGE) member[key] = field.uint64();
  }
  directory.skip(lengths[2]);
  return member;
}

function openMember(file: ByteFile, { name, method, sum, size, packed, position }: Member): Bytes {
  const local = file.cursor(position, 30);
  if (local.uint32() !== LOCAL) throw file.damaged(position, `${name} does not begin where the directory says`);
  const start = position + 30 + local.seek(26).uint16() + local.uint16();
  const path = `${file.path}: ${name}`;
  file.check(start, packed);
  if (method !== 0 && method !== 8)
    throw new StrainflowError(`${path} has ZIP compression ${method}, which is not read. Save it with NumPy.`);
  const stored: Bytes = { path, size, bytes: (at, length) => file.bytes(start + at, length) };
  if (method === 0 && size > CHECKED) return stored;
  checkLimit(`${path} unpacks to`, size, LIMITS.block, UNCOMPRESSED);
  let whole = file.bytes(start, packed);
  try {
    if (method === 8) whole = inflateRawSync(whole, { maxOutputLength: Math.max(size, 1) });
  } catch (error) {
    throw file.damaged(start, `${name} does not inflate (${messageOf(error)})`);
  }
  if (whole.length !== size || crc32(whole) !== sum)
    throw file.damaged(start, `the checksum of ${name} does not match`);
  // An uncompressed member is read again when needed, so that thousands of them are not held in memory.
  return method === 0 ? stored : { path, size, bytes: (at, length) => whole.subarray(at, at + length) };
}

/** Each member's name, and how to open it. */
export function membersOf(file: ByteFile): Map<string, () => Bytes> {
  const members = new Map<string, () => Bytes>();
  let unpacked = 0;
  for (const directory = directoryOf(file); directory.remaining > 0;) {
    const member = nextMember(directory);
    members.set(member.name, () => openMember(file, member));
    if (member.method !== 0) unpacked += member.size;
  }
  checkLimit(`${file.path} unpacks to`, unpacked, LIMITS.archive, UNCOMPRESSED);
  return members;
}

/** Little-endian fields, each as its bytes and its value. */
function fields(...given: [size: 2 | 4 | 8, value: number][]): Buffer {
  return Buffer.concat(
    given.map(([size, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, size);
    }),
  );
}

/** An archive of stored members, in parts. */
export function* zipParts(members: Iterable<readonly [string, Iterable<Buffer>]>): Generator<Buffer> {
  const directory: Buffer[] = [];
  let at = 0;
  let count = 0;
  // Version 4.5; UTF-8 names and sizes after the data; stored; 1 January 1980.
  const common = fields([2, 45], [2, 0x808], [2, 0], [2, 0], [2, 0x21]);
  for (const [text, parts] of members) {
    const name = Buffer.from(text);
    const position = at;
    const sizes = (extra: number): Buffer => fields([4, LARGE], [4, LARGE], [2, name.length], [2, extra]);
    const unknownSizes = fields([2, 1], [2, 16], [8, 0], [8, 0]);
    const local = Buffer.concat([fields([4, LOCAL]), common, fields([4, 0]), sizes(20), name, unknownSizes]);
    yield local;
    let sum = 0;
    let size = 0;
    for (const part of parts) {
      if (part.length > 0) sum = crc32(part, sum);
      size += part.length;
      yield part;
    }
    yield fields([4, DESCRIPTOR], [4, sum], [8, size], [8, size]);
    at += local.length + size + 24;
    const rest = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, LARGE]);
    const extra = fields([2, 1], [2, 24], [8, size], [8, size], [8, position]);
    directory.push(fields([4, CENTRAL], [2, 45]), common, fields([4, sum]), sizes(28), rest, name, extra);
    count++;
  }
  const listed = Buffer.concat(directory);
  yield listed;
  // The ZIP64 end record: its length, versions and disks, then the count, size and position of the directory.
  yield fields([4, END64], [8, 44], [2, 45], [2, 45], [4, 0], [4, 0]);
  yield fields([8, count], [8, count], [8, listed.length], [8, at]);
  yield fields([4, LOCATOR], [4, 0], [8, at + listed.length], [4, 1]);
  yield fields([4, END], [4, 0], [2, 0xffff], [2, 0xffff], [4, LARGE], [4, LARGE], [2, 0]);
}
