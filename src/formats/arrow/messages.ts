// Arrow's IPC messages, from a stream or by a file's footer. The library trusts every length, so each is
// checked here first.
import type { Message, RecordBatch } from 'apache-arrow';
import type { RecordBatch as BatchHead } from 'apache-arrow/ipc/metadata/message';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { ByteFile, damaged } from '../support/bytes.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { checkCounts } from './headers.js';
import { type Arrow, batchWriter, loadArrow, SIZE_PREFIX } from './library.js';

export type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const FILE_MAGIC = 'ARROW1';
// A message begins with this mark and the length of its head. With a length of 0 they end a stream.
const MARK = -1;
const LEAD = 8;
const REMEDY = 'Write it in smaller batches.';

function failure(where: string, position: number, error: unknown): StrainflowError {
  return error instanceof StrainflowError ? error : damaged(where, position, messageOf(error).replace(/\.$/, ''));
}

/** Turns messages, in their order, into batches. */
class BatchDecoder {
  /** The schema and dictionaries, which the batches after them need. */
  private schemaMessages: { id?: number; bytes: Uint8Array }[] = [];

  constructor(
    private readonly arrow: Arrow,
    private readonly where: string,
  ) {}

  /** The length of the head that follows these first bytes of a message. */
  headLength(lead: Buffer): number {
    if (lead.length < LEAD) throw new Error('it is cut short');
    if (lead.readInt32LE() !== MARK || lead.readInt32LE(4) < 0) throw new Error('no message begins there');
    return lead.readInt32LE(4);
  }

  describe(head: Buffer): Message {
    checkCounts(head, 'message');
    const message = this.arrow.Message.decode(head);
    if (message.bodyLength < 0) throw new Error(`a message cannot be ${message.bodyLength} bytes long`);
    checkLimit(`${this.where} has a batch of`, message.bodyLength, LIMITS.block, REMEDY);
    return message;
  }

  setSchema(bytes: Uint8Array): void {
    this.schemaMessages = [{ bytes }];
  }

  /** `bytes` are the whole message. */
  decode(message: Message, bytes: Buffer): RecordBatch[] {
    const body = bytes.subarray(bytes.length - message.bodyLength);
    if (message.isSchema()) {
      message.header();
      this.setSchema(bytes);
    } else if (message.isDictionaryBatch()) {
      const { id, isDelta, data } = message.header();
      this.check(data, body);
      this.schemaMessages = [...this.schemaMessages.filter((one) => isDelta || one.id !== id), { id, bytes }];
    } else if (message.isRecordBatch()) {
      this.check(message.header(), body);
      return this.arrow.RecordBatchReader.from([...this.schemaMessages.map((one) => one.bytes), bytes]).readAll();
    } else throw new Error('a message is of no known kind');
    return [];
  }

  private check({ length: rows, nodes, buffers, compression }: BatchHead, body: Buffer): void {
    let size = 0;
    for (const { offset, length } of buffers) {
      if (!(offset >= 0 && length >= 0 && offset + length <= body.length))
        throw new Error('a column lies outside its batch');
      // A negative size marks what was left uncompressed.
      size += compression && length >= SIZE_PREFIX ? Math.max(Number(body.readBigInt64LE(offset)), length) : length;
    }
    checkLimit(`${this.where} has a batch that unpacks to`, size, LIMITS.block, REMEDY);
    // Each value takes at least a bit.
    const odd = [rows, ...nodes.map(({ length }) => length)].find((count) => !(count >= 0 && count <= 8 * size));
    if (odd !== undefined) throw new Error(`a batch of ${size} bytes claims ${odd} rows`);
  }
}

/** Makes a function that returns the next `length` bytes, without waiting for more. */
function byteReader(source: ByteSource): (length: number) => Promise<Buffer> {
  const parts = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return async (length) => {
    const taken: Uint8Array[] = [];
    for (let needed = length; needed > 0;) {
      if (rest.length === 0) {
        const next = await parts.next();
        if (next.done) break;
        rest = next.value;
      }
      const part = rest.subarray(0, needed);
      taken.push(part);
      rest = rest.subarray(part.length);
      needed -= part.length;
    }
    return Buffer.concat(taken);
  };
}

/** The batches of Arrow streams that follow each other. The library's own reader holds each back until more comes. */
export async function* streamBatches(source: ByteSource, where: string): AsyncGenerator<RecordBatch> {
  const decoder = new BatchDecoder(await loadArrow(), where);
  const take = byteReader(source);
  const exactly = async (length: number): Promise<Buffer> => {
    const bytes = await take(length);
    if (bytes.length < length) throw new Error('it is cut short');
    return bytes;
  };
  for (let position = 0, lead; (lead = await take(LEAD)).length > 0;) {
    if (position === 0 && lead[0] !== 0xff) {
      throw new StrainflowError(`${where} is no Arrow IPC stream. Write it with pyarrow.ipc.new_stream.`);
    }
    let batches: RecordBatch[];
    try {
      const head = await exactly(decoder.headLength(lead));
      const message = head.length > 0 ? decoder.describe(head) : undefined;
      const bytes = Buffer.concat([lead, head, await exactly(message?.bodyLength ?? 0)]);
      batches = message ? decoder.decode(message, bytes) : [];
      position += bytes.length;
    } catch (error) {
      throw failure(where, position, error);
    }
    yield* batches;
  }
}

/** The batches of an Arrow file. Not every writer begins one as a stream does, so they are found by its footer. */
export async function* fileBatches(path: string): AsyncGenerator<RecordBatch> {
  const [arrow, { Footer }] = await Promise.all([loadArrow(), import('apache-arrow/ipc/metadata/file')]);
  const decoder = new BatchDecoder(arrow, path);
  const file = new ByteFile(path);
  let position = Math.max(file.size - FILE_MAGIC.length - 4, 0);
  try {
    const end = file.cursor(position, file.size - position);
    const length = end.int32();
    if (end.text(FILE_MAGIC.length) !== FILE_MAGIC || length < 0 || length > position) {
      throw file.damaged(file.size, 'it is cut short, before its footer');
    }
    const tail = file.bytes((position -= length), length);
    checkCounts(tail, 'footer');
    const footer = Footer.decode(tail);
    decoder.setSchema(batchWriter(arrow, 'stream', footer.schema).end().subarray(0, -LEAD));
    for (const block of [...footer.dictionaryBatches(), ...footer.recordBatches()]) {
      position = block.offset;
      const head = file.bytes(position + LEAD, decoder.headLength(file.bytes(position, LEAD)));
      const message = decoder.describe(head);
      yield* decoder.decode(message, file.bytes(position, LEAD + head.length + message.bodyLength));
    }
  } catch (error) {
    throw failure(path, position, error);
  } finally {
    file.close();
  }
}
