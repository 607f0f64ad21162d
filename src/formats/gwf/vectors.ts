// FrVect: the samples of one channel in one frame.
import { messageOf, type StrainflowError } from '../../core/errors.js';
import { type Allocate, fresh } from '../../core/stream/deferred.js';
import type { Samples } from '../../dsp/arrays.js';
import type { Cursor, NumberType } from '../support/bytes.js';
import { checkLimit, LIMITS, overLimit } from '../support/limits.js';
import { expand, type Packed, schemeOf, unknownCompression } from './compression.js';
import {
  type FrameFile,
  type Pointer,
  readPointer,
  readString,
  type Structure,
  STRUCTURE_HEADER,
} from './structures.js';

/** By their numbers in the file. Type 8 is text. */
// prettier-ignore
const TYPES: readonly (NumberType | undefined)[] = [
  'int8', 'int16', 'float64', 'float32', 'int32', 'int64', 'float32', 'float64',
  undefined, 'uint16', 'uint32', 'uint64', 'uint8',
];
export const REAL_8 = 2;
export const REAL_4 = 3;
export const COMPLEX_8 = 6;
export const COMPLEX_16 = 7;

const TEXT = 8;

// Compressed samples are all read into this buffer, to spare the garbage collector.
const PACKED = Buffer.allocUnsafeSlow(2 ** 23);

/** Numbers, and where they lie in their structure, in bytes. */
interface Stored extends Packed {
  readonly stored: readonly [from: number, to: number];
}

/** A vector without its samples. Text, and a type that is not known, count as bytes. */
export interface Vector extends Stored {
  readonly structure: Structure;
  readonly name: string;
  /** The number of its sample type in the file. */
  readonly typeCode: number;
  readonly dimensions: number;
  /** The step, origin and unit of the first dimension. */
  readonly step: number;
  readonly origin: number;
  readonly axisUnit: string;
  readonly unit: string;
  /** In version 9, a byte for each of so many equal blocks of samples. One that is not 0 marks its block as suspect. */
  readonly validity?: Stored;
  readonly next: Pointer;
}

function readValidity(tail: Cursor, structure: Structure): Stored | undefined {
  const length = tail.uint64();
  const compression = tail.uint16();
  const bytes = tail.uint64();
  const from = tail.position - structure.position;
  tail.skip(bytes);
  return length === 0
    ? undefined
    : { compression, type: 'uint8', complex: false, length, stored: [from, from + bytes] };
}

/** Skips the samples, and so cannot test the checksum. */
export function readVector(file: FrameFile, structure: Structure): Vector {
  const start = structure.position + STRUCTURE_HEADER;
  const head = file.cursor(start, file.cursor(start, 2).uint16() + 22);
  const name = readString(head);
  const compression = head.uint16();
  const typeCode = head.uint16();
  const length = head.uint64();
  const bytes = head.uint64();
  const from = head.position - structure.position;
  if (from + bytes > structure.length) throw head.damaged(`a vector claims ${bytes} bytes, which it does not have`);

  const tail = file.cursor(head.position + bytes, structure.length - from - bytes);
  const dimensions = tail.uint32();
  const shape = tail.numbers(dimensions, 'uint64');
  const step = tail.numbers(dimensions, 'float64')[0];
  const origin = tail.numbers(dimensions, 'float64')[0];
  if (dimensions === 1 && shape[0] !== length)
    throw tail.damaged(`a vector has both ${shape[0]} and ${length} samples`);
  const axisUnit = dimensions > 0 ? readString(tail) : '';
  for (let axis = 1; axis < dimensions; axis++) readString(tail);
  const unit = readString(tail);
  const validity = file.version === 9 ? readValidity(tail, structure) : undefined;
  return {
    structure,
    name,
    compression,
    typeCode,
    type: TYPES[typeCode] ?? 'uint8',
    complex: typeCode === COMPLEX_8 || typeCode === COMPLEX_16,
    length,
    stored: [from, from + bytes],
    dimensions,
    step,
    origin,
    axisUnit,
    unit,
    validity,
    next: readPointer(tail),
  };
}

export function isText({ typeCode }: Vector): boolean {
  return typeCode === TEXT;
}

/** Why a vector's numbers cannot be had, if its description shows that. */
export function whyUndecodable(file: FrameFile, vector: Vector): string | undefined {
  const { typeCode, length, validity } = vector;
  if (typeCode >= TYPES.length) return `its sample type ${typeCode} is not known`;
  if (!schemeOf(vector, file)) return unknownCompression(vector);
  if (validity && length % validity.length !== 0)
    return `its validity mask of ${validity.length} blocks does not divide its ${length} samples`;
  return undefined;
}

/** Raw samples are used where they are read, so that is where their type needs them to be. */
function roomForRaw({ structure, stored: [from] }: Vector, allocate: Allocate): Buffer {
  checkLimit('A frame has a vector of', structure.length, LIMITS.block, 'Write shorter frames.');
  return allocate(structure.length + 8).subarray((8 - (from % 8)) % 8);
}

function cannotExpand({ file }: FrameFile, what: string, vector: Vector, error: unknown): StrainflowError {
  return file.damaged(vector.structure.position, `${what} '${vector.name}' cannot be expanded (${messageOf(error)})`);
}

function checkSize({ file }: FrameFile, { name, length, complex }: Vector): void {
  const bytes = 8 * length * (complex ? 2 : 1);
  checkLimit(`${name} in ${file.path} has a vector of`, bytes, LIMITS.block, 'Write shorter frames.');
}

/** The samples of a vector of numbers, after a test of its checksum. */
export function decodeVector(file: FrameFile, vector: Vector, allocate = fresh): Samples {
  const isRaw = schemeOf(vector, file)?.codec === 'raw';
  const into = isRaw ? roomForRaw(vector, allocate) : vector.structure.length <= PACKED.length ? PACKED : undefined;
  const stored = file.fields(vector.structure, into).data.subarray(...vector.stored);
  checkSize(file, vector);
  try {
    return expand(stored, vector, file, allocate);
  } catch (error) {
    throw cannotExpand(file, 'the vector', vector, error);
  }
}

/** Samples `from` up to `to` of a vector, with the byte of the validity mask that they share. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly flag: number;
}

// Each run becomes a buffer, and a mask of a few compressed bytes could ask for many millions.
const RUNS = { most: 2 ** 20, unit: 'runs', subject: 'one vector' };

/** The runs that tile a vector; undefined if none of it is suspect. The samples are not expanded. */
export function validityRuns(file: FrameFile, vector: Vector): Run[] | undefined {
  const { validity, structure } = vector;
  if (!validity) return undefined;
  checkSize(file, vector);
  const [from, to] = validity.stored;
  let flags: Samples;
  try {
    flags = expand(file.cursor(structure.position + from, to - from).data, validity, file, fresh);
  } catch (error) {
    throw cannotExpand(file, 'the validity mask of', vector, error);
  }
  const size = vector.length / flags.length;
  const runs: Run[] = [];
  for (let first = 0, next = 0; first < flags.length; first = next) {
    while (next < flags.length && flags[next] === flags[first]) next++;
    if (runs.push({ from: first * size, to: next * size, flag: flags[first] }) > RUNS.most)
      throw overLimit(
        `${vector.name} in ${file.file.path} has a validity mask of`,
        Infinity,
        RUNS,
        'Write shorter frames.',
      );
  }
  if (runs.length === 1 && runs[0].flag === 0) return undefined;
  // Suspect samples may never be decoded, and then nothing else would test the checksum that covers the mask.
  file.fields(structure);
  return runs;
}
