// A frame file as a row of structures (LIGO-T970130), each with a length, a class and, from version 8, a checksum.
import { StrainflowError } from '../../core/errors.js';
import type { OpenOptions } from '../format.js';
import { type ByteFile, Cursor, ReadAhead, startsWith } from '../support/bytes.js';
import { reportCut } from '../support/recordings/cut.js';
import { checksum } from './checksum.js';

export const SIGNATURE = 'IGWD\0';
export const FILE_HEADER = 40;
export const STRUCTURE_HEADER = 14;

/** The classes that describe the others, and so have fixed numbers. */
export const FR_SH = 1;
export const FR_SE = 2;

/** Bytes in the structure that ends a file, for each version that is read. */
const END_LENGTHS: Readonly<Record<number, number | undefined>> = { 6: 42, 8: 46, 9: 50 };

// A channel's description and the start of its vector come in one read.
const READ_AHEAD = 1024;

// Version 6 has no checksum for a part of a frame, so checking means reading every channel.
const MAX_WHOLE_CHECK = 2 ** 25;

// The first library of version 6 whose checksums are known to be right. Those of 6.02 are not.
const CHECKSUMS_SINCE = 20;

/** How one structure refers to another of its frame. Class 0 means none. */
export interface Pointer {
  readonly classId: number;
  readonly instance: number;
}

export interface Structure extends Pointer {
  readonly position: number;
  /** In bytes, with its header. */
  readonly length: number;
  readonly hasChecksum: boolean;
}

export function readString(cursor: Cursor): string {
  return cursor.text(cursor.uint16(), 'utf8');
}

export function readPointer(cursor: Cursor): Pointer {
  return { classId: cursor.uint16(), instance: cursor.uint32() };
}

export class FrameFile {
  readonly version: number;
  readonly littleEndian: boolean;
  /** Position of the structure that ends the file or, if that is missing, of the end of the last whole frame. */
  readonly end: number;
  /** Position of the table of contents, if there is one. */
  readonly toc: number | undefined;
  private readonly ahead: ReadAhead;

  constructor(
    readonly file: ByteFile,
    options: OpenOptions = {},
  ) {
    this.ahead = new ReadAhead(file, READ_AHEAD);
    const header = file.bytes(0, FILE_HEADER);
    if (!startsWith(header, SIGNATURE)) throw file.damaged(0, 'it does not start as a frame file does');
    this.version = header[5];
    this.littleEndian = header[12] === 0x34;
    const length = END_LENGTHS[this.version];
    if (length === undefined) {
      const remedy =
        this.version < 8
          ? "Rewrite it as version 8, for example with the Frame Library's FrCopy."
          : 'Upgrade strainflow, or have the file written as version 9.';
      throw new StrainflowError(
        `${file.path} is in frame format version ${this.version}, but strainflow reads versions 6, 8 and 9. ${remedy}`,
      );
    }

    this.end = Math.max(file.size - length, FILE_HEADER);
    const last = this.cursor(this.end, length);
    if (last.uint64() !== length) {
      const [frames, end] = options.onCut ? this.wholeFrames() : [0, 0];
      if (frames === 0) throw file.damaged(file.size, 'it is cut short, or is still being written');
      reportCut(
        file,
        end,
        `it lacks what came after frame ${frames}, of which ${file.size - end} bytes are left`,
        options,
      );
      this.end = end;
      return;
    }
    const size = last.seek(STRUCTURE_HEADER + 4).uint64();
    if (size !== 0 && size !== file.size) throw file.damaged(this.end, `it has ${file.size} bytes, not ${size}`);
    if (this.version === 6) this.verifyWhole(last.uint32() === 1 && header[6] >= CHECKSUMS_SINCE, last.uint32());
    const back = last.uint64();
    this.toc = back === 0 ? undefined : file.size - back;
    if (this.version === 6) return;
    // Version 9 repeats a checksum of the table of contents, which has its own.
    if (this.version === 9) last.skip(4);
    const ofHeader = last.uint32();
    const own = last.uint32();
    if (last.data[8] === 1) this.verify(this.end, last.data.subarray(0, -8), own);
    if (ofHeader !== 0 && header[39] === 1) this.verify(0, header, ofHeader);
  }

  /** The bytes are not checked against a checksum, and must not be changed. */
  cursor(position: number, length: number): Cursor {
    return this.ahead.cursor(position, length, this.littleEndian);
  }

  structure(position: number): Structure {
    const cursor = this.cursor(position, STRUCTURE_HEADER);
    const length = cursor.uint64();
    if (length < STRUCTURE_HEADER + 4 || position + length > this.file.size) {
      throw this.file.damaged(position, `a structure there claims ${length} bytes`);
    }
    const hasChecksum = this.version >= 8 && cursor.uint8() !== 0;
    const classId = this.version >= 8 ? cursor.uint8() : cursor.uint16();
    return { position, length, hasChecksum, classId, instance: cursor.uint32() };
  }

  /** The first structure from `position` on that is no part of the dictionary. */
  described(position: number): Structure {
    for (;;) {
      const structure = this.structure(position);
      if (structure.classId !== FR_SH && structure.classId !== FR_SE) return structure;
      position += structure.length;
    }
  }

  /** What `from` points to, which follows it in the file. */
  follow(from: Structure, { classId, instance }: Pointer): Structure {
    for (let position = from.position + from.length; position < this.end;) {
      const structure = this.structure(position);
      if (structure.classId === classId && structure.instance === instance) return structure;
      position += structure.length;
    }
    throw this.file.damaged(from.position, 'the samples of the channel there are missing');
  }

  /** The fields of a structure, once its checksum is found right. They are read `into` a buffer if one is given. */
  fields({ position, length, hasChecksum }: Structure, into?: Buffer): Cursor {
    const { file, littleEndian } = this;
    const cursor = into
      ? new Cursor(file.bytes(position, length, into), file.path, littleEndian, position)
      : this.cursor(position, length);
    if (hasChecksum) this.verify(position, cursor.data.subarray(0, -4), cursor.seek(length - 4).uint32());
    return cursor.seek(STRUCTURE_HEADER);
  }

  /** How many frames of a file that is cut short are whole, and where the last of them ends. */
  private wholeFrames(): [count: number, end: number] {
    const { size } = this.file;
    let whole: [number, number] = [0, 0];
    let endOfFrame: number | undefined;
    for (let position = FILE_HEADER; position + STRUCTURE_HEADER <= size;) {
      const length = this.cursor(position, 8).uint64();
      if (length === 0 || position + length > size) break;
      const structure = this.structure(position);
      position += length;
      if (structure.classId === endOfFrame) whole = [whole[0] + 1, position];
      if (structure.classId !== FR_SH) continue;
      const fields = this.fields(structure);
      if (readString(fields) === 'FrEndOfFrame') endOfFrame = fields.uint16();
    }
    return whole;
  }

  private verify(position: number, bytes: Uint8Array, expected: number): void {
    if (checksum(bytes) === expected) return;
    throw this.file.damaged(position, `the checksum of the ${bytes.length} bytes there does not match`);
  }

  private verifyWhole(hasChecksum: boolean, expected: number): void {
    const { file } = this;
    if (!hasChecksum || file.size > MAX_WHOLE_CHECK) return;
    const bytes = file.bytes(0, file.size).fill(0, file.size - 12, file.size - 8);
    this.verify(0, bytes, expected);
  }
}
