// A recording whose end is missing, as a full disk, a power cut or a broken download leaves it.
import { StrainflowError } from '../../../core/errors.js';
import type { OpenOptions } from '../../format.js';
import { type ByteFile, CutShortError } from '../bytes.js';
import { steps } from '../content.js';

/** A binary file, whose places are bytes, or a text, whose places are lines. */
interface Recording {
  readonly path: string;
  damaged(place: number, problem: string): StrainflowError;
}

/** Throws, unless the caller takes the good part of a file. `loss` is a clause that says what is missing. */
export function reportCut(recording: Recording, place: number, loss: string, { onCut }: OpenOptions): void {
  if (!onCut) throw recording.damaged(place, `it is cut short, and ${loss}`);
  onCut(`${recording.path} is cut short: ${loss}. What comes before is read.`);
}

/** The same for a header that counts its samples. A recording that has none of them is always refused. */
export function checkLength(
  recording: Recording,
  place: number,
  found: number,
  stated: number,
  options: OpenOptions,
): void {
  if (found >= stated) return;
  reportCut(recording, place, `it lacks the last ${stated - found} of its ${stated} samples`, found > 0 ? options : {});
}

/** For a file whose writer never came back to fill in its length. It is read to its end, and may be whole. */
export function warnOfNoLength(path: string, { warn }: OpenOptions): void {
  warn?.(
    `${path} was not closed by the program that wrote it. It is read to its end, but samples may be missing there.`,
  );
}

/** A file system that loses power leaves zeros where it had yet to write. */
function isZeroFrom(file: ByteFile, position: number): boolean {
  for (const [from, to] of steps(position, file.size)) if (file.bytes(from, to - from).some(Boolean)) return false;
  return true;
}

/** Goes through a file of records, up to the last whole one. `read` takes one, and gives the position of the next. */
export function readRecords(file: ByteFile, options: OpenOptions, read: (position: number) => number): void {
  let position = 0;
  try {
    while (position < file.size) position = read(position);
  } catch (error) {
    if (position === 0 || !(error instanceof StrainflowError)) throw error;
    if (!(error instanceof CutShortError || isZeroFrom(file, position))) throw error;
    reportCut(
      file,
      position,
      `no whole record is in the last ${file.size - position} of its ${file.size} bytes`,
      options,
    );
  }
}
