// Columns of numbers that are parsed once and then read in slices. Large ones spill to a temporary file.
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename } from 'node:path';
import { fileError } from '../../../core/files.js';
import type { Offset, Ratio } from '../../../core/time/ratio.js';
import { concatenate, firstWhere } from '../../../dsp/arrays.js';
import { bytesOf } from '../bytes.js';
import { steps } from '../content.js';
import { withScratchFile } from '../scratch.js';
import type { Times } from './grid.js';

/** An empty cell, as against one that says NaN. A slow channel has these between its samples. */
export const BLANK = -Number.MAX_VALUE;

const IN_MEMORY = 2 ** 25;
const SLICE = 2 ** 16;

interface Block {
  readonly from: number;
  readonly to: number;
  /** The columns, or where the first of them is in the scratch file. */
  readonly place: readonly Float64Array[] | number;
}

export class ColumnStore {
  /** Rows. */
  length = 0;
  private readonly blocks: Block[] = [];
  private size = 0;
  private descriptor: number | undefined;
  private spilled = 0;

  /** Starts with these columns, which stay in memory. */
  constructor(columns: readonly Float64Array[] = []) {
    if (columns.length > 0) this.blocks.push({ from: 0, to: (this.length = columns[0].length), place: columns });
  }

  /** Adds rows, given as one array for each column. */
  async append(columns: readonly Float64Array[]): Promise<void> {
    const span = { from: this.length, to: (this.length += columns[0]?.length ?? 0) };
    const size = 8 * (span.to - span.from) * columns.length;
    if ((this.size += size) <= IN_MEMORY) return void this.blocks.push({ ...span, place: columns });
    this.descriptor ??= await withScratchFile((path) => openSync(path, 'w+'));
    try {
      writeFileSync(this.descriptor, bytesOf(concatenate(columns)));
    } catch (error) {
      throw fileError('write', `a temporary file in ${tmpdir()} (set by TMPDIR)`, error);
    }
    this.blocks.push({ ...span, place: this.spilled });
    this.spilled += size;
  }

  /** A copy of rows `from` up to `to` of one column. */
  read(column: number, from = 0, to = this.length): Float64Array {
    const values = new Float64Array(to - from);
    const { blocks } = this;
    for (let at = firstWhere(blocks.length, (index) => blocks[index].to > from); at < blocks.length; at++) {
      const block = blocks[at];
      if (block.from >= to) break;
      const first = Math.max(from, block.from);
      const stop = Math.min(to, block.to);
      const target = values.subarray(first - from, stop - from);
      if (typeof block.place !== 'number')
        target.set(block.place[column].subarray(first - block.from, stop - block.from));
      else {
        const position = block.place + 8 * (column * (block.to - block.from) + first - block.from);
        readSync(this.descriptor as number, target, 0, target.byteLength, position);
      }
    }
    return values;
  }

  each(column: number, visit: (value: number, row: number) => void): void {
    for (const [from, to] of steps(0, this.length, SLICE)) {
      const values = this.read(column, from, to);
      for (let at = 0; at < values.length; at++) visit(values[at], from + at);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** A column's heading and, unless it is in the store, its texts. */
export interface SheetColumn {
  /** '' if it has no heading. */
  readonly name: string;
  readonly unit: string;
  readonly texts?: readonly string[];
}

/** Rows and columns as a file has them, before it is known what they mean. */
export interface Sheet {
  readonly path: string;
  readonly columns: readonly SheetColumn[];
  readonly store: ColumnStore;
  /** The first column minus its first cell, which keeps the digits of large times, as `column` of the store. */
  readonly axis?: {
    readonly origin: Ratio;
    readonly column: number;
    /** The step of its last digit; 0 if that is not known. */
    readonly resolution: number;
    /** Set if the cells are dates, or times of day, and so are seconds already. */
    readonly kind?: 'gps' | 'seconds';
  };
  /** What the file says apart from its rows. */
  readonly stated: {
    readonly rate?: Ratio;
    /** The time of the first row. */
    readonly start?: Ratio;
    readonly rows?: number;
    /** The date that relative times count from. It is asked for only when it is needed, since it may warn. */
    readonly epoch?: () => Offset | undefined;
    /** The text above the rows. */
    readonly notes?: string;
  };
  /** Such as `line 7`. */
  placeOf(row: number): string;
}

export function stemOf(path: string): string {
  return basename(path).replace(/(\.[a-z]\w*)?(\.gz)?$/i, '');
}

export function timesOf({ store, axis }: Sheet, scale = 1): Times {
  const { column, resolution } = axis!;
  return {
    length: store.length,
    resolution: resolution * scale,
    each: (visit) => store.each(column, (time, row) => visit(time * scale, row)),
  };
}

/** The least and the greatest of a column's numbers. */
export function rangeOf(store: ColumnStore, column: number): [least: number, most: number] {
  let least = Infinity;
  let most = -Infinity;
  store.each(column, (value) => {
    if (value < least && value !== BLANK) least = value;
    if (value > most && value !== BLANK) most = value;
  });
  return [least, most];
}
