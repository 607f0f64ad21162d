import { StrainflowError } from '../../../core/errors.js';
import { wholeText } from '../../text/source.js';

/** `line` counts from 0, and `problem` is a clause. */
export function damagedLine(path: string, line: number, problem: string): StrainflowError {
  return new StrainflowError(`${path} is damaged at line ${line + 1}: ${problem}. Fetch or export it again.`);
}

export class Lines {
  readonly all: readonly string[];

  constructor(readonly path: string) {
    this.all = wholeText(path).split(/\r\n?|\n/);
  }

  damaged(line: number, problem: string): StrainflowError {
    return damagedLine(this.path, Math.min(line, this.all.length - 1), problem);
  }

  /** The numbers from a line on, but for one that the file stops inside. Each ends at a multiple of `width` columns, less `margin`. */
  wholeNumbers(from: number, width: number, margin = 0): Float64Array {
    const last = this.all[this.all.length - 1];
    const isCut = /\S$/.test(last) && (last.length + margin) % width !== 0;
    return this.numbers(from, this.all.length, isCut);
  }

  /** `text` as a finite number. */
  number(line: number, text: string | undefined): number {
    const value = text?.trim() ? Number(text) : NaN;
    if (Number.isFinite(value)) return value;
    throw this.damaged(line, `'${text?.trim().slice(0, 40) ?? ''}' is not a number`);
  }

  /** The numbers of the lines `from` up to `to`, separated by white space. If `isCut`, the last word is left out. */
  numbers(from: number, to = this.all.length, isCut = false): Float64Array {
    const values: number[] = [];
    for (let line = from; line < to; line++) {
      // Columns of fixed width leave no space before a minus sign when they are full.
      const words = this.all[line]?.split(/\s+|(?<=\d)(?=-)/) ?? [];
      if (isCut && line === to - 1) words.pop();
      for (const word of words) if (word) values.push(this.number(line, word));
    }
    return new Float64Array(values);
  }
}
