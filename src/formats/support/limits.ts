// Limits on the memory that a file can demand. Each size is checked before anything is allocated for it.
import { StrainflowError } from '../../core/errors.js';

interface Limit {
  readonly most: number;
  readonly unit: string;
  /** What it is the limit for. */
  readonly subject: string;
}

export const LIMITS = {
  channels: { most: 1_000_000, unit: 'channels', subject: 'one file' },
  frame: { most: 2 ** 28, unit: 'values', subject: 'one frame' },
  /** Of what is not read in slices: spectra, axes, results and the cells of tables. */
  array: { most: 2 ** 27, unit: 'values', subject: 'what is read whole' },
  rows: { most: 2 ** 25, unit: 'rows', subject: 'a table' },
  text: { most: 2 ** 28, unit: 'bytes', subject: 'a text that is read whole' },
  chunk: { most: 2 ** 30, unit: 'bytes', subject: 'one chunk' },
  block: { most: 2 ** 31 - 1, unit: 'bytes', subject: 'one block' },
  archive: { most: 2 ** 32, unit: 'bytes', subject: 'the compressed arrays of one file' },
  /** Gaps are written as NaN, and this is 64 GiB of it. */
  gaps: { most: 2 ** 33, unit: 'values', subject: 'the gaps of one file' },
} as const satisfies Record<string, Limit>;

function amountOf(size: number, unit: string): string {
  if (unit !== 'bytes') return `${size} ${unit}`;
  const scale = size < 2 ** 30 ? 2 ** 20 : 2 ** 30;
  return `${Math.ceil((10 * size) / scale) / 10} ${size < 2 ** 30 ? 'MiB' : 'GiB'}`;
}

/** `lead` goes before the size, as in `a.npz unpacks to`. The size is `Infinity` if counting stopped at the limit. */
export function overLimit(lead: string, size: number, { most, unit, subject }: Limit, remedy: string): StrainflowError {
  const limit = amountOf(most, unit);
  const excess = size === Infinity ? `over ${limit},` : `${amountOf(size, unit)}, but ${limit} is`;
  return new StrainflowError(`${lead} ${excess} the limit for ${subject}. ${remedy}`);
}

export function checkLimit(lead: string, size: number, limit: Limit, remedy: string): void {
  if (size > limit.most) throw overLimit(lead, size, limit, remedy);
}

export function checkTableSize(where: string, rows: number, columns: number): void {
  checkLimit(`${where} has`, rows, LIMITS.rows, 'Split it.');
  checkLimit(`${where} has`, rows * columns, LIMITS.array, 'Split it.');
}

/** `values` counts those of all channels. */
export function checkFrameSize(values: number): void {
  checkLimit('A frame would hold', Math.ceil(values), LIMITS.frame, 'Shorten bufferDuration, or take fewer channels.');
}
