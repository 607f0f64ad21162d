import { type ByteFile, Cursor } from '../bytes.js';

/** Reads small fields that lie near each other with one call to the system. */
export class ReadAhead {
  private held: Buffer = Buffer.alloc(0);
  private from = 0;

  constructor(
    readonly file: ByteFile,
    private readonly size: number,
  ) {}

  /** The cursor shares the buffer, so do not change its bytes. */
  cursor(position: number, length: number, littleEndian = true): Cursor {
    const { file } = this;
    if (!(position >= this.from && length >= 0 && position + length <= this.from + this.held.length)) {
      file.check(position, length);
      if (length > this.size) return file.cursor(position, length, littleEndian);
      this.held = file.bytes(position, Math.min(this.size, file.size - position));
      this.from = position;
    }
    const at = position - this.from;
    return new Cursor(this.held.subarray(at, at + length), file.path, littleEndian, position);
  }
}
