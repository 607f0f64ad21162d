// Where a dataset's values lie, if they are in one piece of the file. The library does not tell, and reading through it
// costs two more copies. See "Object Headers" and "The Data Layout Message" in the HDF5 File Format Specification.
import type { Cursor, ReadAhead } from '../support/bytes.js';

const MESSAGES = { externalFiles: 7, layout: 8, continuation: 16 };
const CONTIGUOUS = 1;
// A damaged header could lead in a circle.
const MOST_BLOCKS = 64;

interface Message {
  readonly type: number;
  readonly body: Cursor;
}

/** The first block of a header's messages, and the bytes that follow a message's type and size. */
function firstBlock(file: ReadAhead, address: number): { block: Cursor; isOld: boolean; skipped: number } {
  const prefix = file.cursor(address, 16);
  if (prefix.text(4) !== 'OHDR') return { block: file.cursor(address + 16, prefix.seek(8).uint32()), isOld: true, skipped: 4 };
  const flags = prefix.seek(5).uint8();
  const at = address + 6 + (flags & 32 ? 16 : 0) + (flags & 16 ? 4 : 0);
  const width = 1 << (flags & 3);
  const size = file.cursor(at, width).data.readUIntLE(0, Math.min(width, 6));
  return { block: file.cursor(at + width, size), isOld: false, skipped: flags & 4 ? 3 : 1 };
}

function* messagesAt(file: ReadAhead, address: number): Generator<Message> {
  const { block: first, isOld, skipped } = firstBlock(file, address);
  const blocks = [first];
  for (const block of blocks) {
    while (block.remaining >= (isOld ? 4 : 3) + skipped) {
      const type = isOld ? block.uint16() : block.uint8();
      const size = block.uint16();
      const body = block.skip(skipped).block(size);
      if (type !== MESSAGES.continuation) yield { type, body };
      else if (blocks.length < MOST_BLOCKS) {
        // A later block of a new header has a signature before it and a checksum after it.
        const margin = isOld ? 0 : 4;
        blocks.push(file.cursor(body.uint64() + margin, body.uint64() - 2 * margin));
      }
    }
  }
}

/** True if addresses count from the file's first byte and, as lengths do, take eight bytes. */
export function hasPlainAddresses(file: ReadAhead): boolean {
  const { data } = file.cursor(0, 48);
  const isOld = data[8] < 2;
  const sizes = isOld ? 13 : 9;
  const base = data.readBigUInt64LE(isOld ? 24 + 4 * data[8] : 12);
  return data.toString('latin1', 1, 4) === 'HDF' && data[sizes] === 8 && data[sizes + 1] === 8 && base === 0n;
}

/** The position of the `bytes` of the dataset whose header is at `address`; undefined if they are stored in another way. */
export function positionOfValues(file: ReadAhead, address: number, bytes: number): number | undefined {
  let position: number | undefined;
  for (const { type, body } of messagesAt(file, address)) {
    if (type === MESSAGES.externalFiles) return undefined;
    if (type !== MESSAGES.layout) continue;
    if (body.uint8() < 3 || body.uint8() !== CONTIGUOUS) return undefined;
    position = body.uint64();
    // A dataset that was never written has no address, and reads as its fill value.
    if (body.uint64() !== bytes || position + bytes > file.file.size) return undefined;
  }
  return position;
}
