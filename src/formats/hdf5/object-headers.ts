// The messages that describe an object. See "Disk Format: Level 2A" in the HDF5 File Format Specification.
import type { Cursor, ReadAhead } from '../support/bytes.js';

export const MESSAGES = {
  space: 1,
  type: 3,
  externalFiles: 7,
  layout: 8,
  attribute: 12,
  continuation: 16,
  attributeInfo: 21,
};

// A damaged header could lead in a circle.
const MOST_BLOCKS = 64;

export interface Message {
  readonly type: number;
  /** Set if the body only points to the message, which lies elsewhere. */
  readonly isShared: boolean;
  readonly body: Cursor;
}

/** True if addresses count from the file's first byte and, as lengths do, take eight bytes. */
export function hasPlainAddresses(file: ReadAhead): boolean {
  const { data } = file.cursor(0, 48);
  if (data.toString('latin1', 1, 4) !== 'HDF') return false;
  const isOld = data[8] < 2;
  const sizes = isOld ? 13 : 9;
  return data[sizes] === 8 && data[sizes + 1] === 8 && data.readBigUInt64LE(isOld ? 24 + 4 * data[8] : 12) === 0n;
}

/** The first block of a header's messages, and the bytes between a message's flags and its body. */
function firstBlock(file: ReadAhead, address: number): { block: Cursor; isOld: boolean; skipped: number } {
  const prefix = file.cursor(address, 16);
  if (prefix.text(4) !== 'OHDR')
    return { block: file.cursor(address + 16, prefix.seek(8).uint32()), isOld: true, skipped: 3 };
  const flags = prefix.seek(5).uint8();
  const at = address + 6 + (flags & 32 ? 16 : 0) + (flags & 16 ? 4 : 0);
  const width = 1 << (flags & 3);
  const size = file.cursor(at, width).data.readUIntLE(0, Math.min(width, 6));
  return { block: file.cursor(at + width, size), isOld: false, skipped: flags & 4 ? 2 : 0 };
}

export function messagesAt(file: ReadAhead, address: number): Message[] {
  const { block: first, isOld, skipped } = firstBlock(file, address);
  const messages: Message[] = [];
  const blocks = [first];
  for (const block of blocks) {
    while (block.remaining >= (isOld ? 5 : 4) + skipped) {
      const type = isOld ? block.uint16() : block.uint8();
      const size = block.uint16();
      const isShared = (block.uint8() & 2) !== 0;
      const body = block.skip(skipped).block(size);
      // A later block of a new header has a signature before it and a checksum after it.
      const margin = isOld ? 0 : 4;
      if (type !== MESSAGES.continuation) messages.push({ type, isShared, body });
      else if (blocks.push(file.cursor(body.uint64() + margin, body.uint64() - 2 * margin)) > MOST_BLOCKS)
        throw body.damaged('a header has too many blocks');
    }
  }
  return messages;
}
