// FrAdcData, FrProcData and FrSimData: what a frame says about one channel, and the vectors that it points to.
import type { Cursor } from '../support/bytes.js';
import type { Entry } from './contents.js';
import { type FrameFile, type Pointer, readPointer, readString } from './structures.js';
import { readVector, type Vector } from './vectors.js';

/** The kinds of processed channel. */
export const TIME_SERIES = 1;
export const FREQUENCY_SERIES = 2;

/** Our parameters of a processed channel: how many NaN at each end of its vector are there only to fill the frame. */
export const PADDING = ['strainflow_padding_before', 'strainflow_padding_after'] as const;

export type Padding = readonly [before: number, after: number];

export interface Calibration {
  readonly bias: number;
  readonly slope: number;
  readonly unit: string;
}

export interface Fields {
  readonly timeOffset: number;
  /** The frequency, in hertz, that heterodyning has moved to zero. */
  readonly shift: number;
  readonly data: Pointer;
  /** Of a processed channel: 0 if unknown, `TIME_SERIES`, or one of the others. */
  readonly product?: number;
  readonly padding?: Padding;
  /** Of an ADC. */
  readonly dataValid?: number;
  readonly calibration?: Calibration;
}

/** The `quantity` by which a series keeps its heterodyne frequency through streams and files. */
export function quantityOfShift(shift: number): string | undefined {
  return shift ? `heterodyned at ${shift} Hz` : undefined;
}

export function shiftOfQuantity(quantity = ''): number {
  return Number(/^heterodyned at (\S+) Hz$/.exec(quantity)?.[1]) || 0;
}

function readFields(cursor: Cursor, { kind }: Entry, version: number): Fields {
  readString(cursor);
  if (kind === 'FrAdcData') {
    const calibration = { bias: cursor.skip(12).float32(), slope: cursor.float32(), unit: readString(cursor) };
    const timeOffset = cursor.skip(8).float64();
    const shift = cursor.float64();
    return { calibration, timeOffset, shift, dataValid: cursor.skip(4).uint16(), data: readPointer(cursor) };
  }
  if (kind === 'FrSimData') {
    const timeOffset = cursor.skip(version >= 8 ? 8 : 4).float64();
    return { timeOffset, shift: cursor.float64(), data: readPointer(cursor.skip(4)) };
  }
  const product = cursor.uint16();
  const timeOffset = cursor.skip(2).float64();
  const shift = cursor.skip(8).float64();
  const count = cursor.skip(20).uint16();
  if (count === 0) return { product, timeOffset, shift, data: readPointer(cursor) };
  const parameters = new Map(Array.from(cursor.numbers(count, 'float64'), (value) => [readString(cursor), value]));
  const padding = [parameters.get(PADDING[0]) ?? 0, parameters.get(PADDING[1]) ?? 0] as const;
  return { product, timeOffset, shift, padding, data: readPointer(cursor) };
}

/** The channel whose structure is at `position`, without its samples. */
export function readChannel(file: FrameFile, entry: Entry, position: number): { fields: Fields; vectors: Vector[] } {
  const structure = file.described(position);
  const cursor = file.fields(structure);
  if (readString(cursor) !== entry.name) throw file.file.damaged(position, `the channel ${entry.name} is not there`);
  const fields = readFields(cursor, entry, file.version);

  const vectors: Vector[] = [];
  for (let from = structure, next = fields.data; next.classId !== 0;) {
    const vector = readVector(file, file.follow(from, next));
    vectors.push(vector);
    from = vector.structure;
    next = vector.next;
  }
  return { fields, vectors };
}

/** `NONE` is the Frame Library's word for no unit. */
export function plainUnit(unit: string): string {
  return unit.replace(/^none$/i, '');
}
