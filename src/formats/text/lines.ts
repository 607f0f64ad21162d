// Lists that people keep as text, such as those of channels and segments.
import { located, StrainflowError, within } from '../../core/errors.js';
import { wholeText } from './source.js';

/** Parses a list that fits in memory, in any usual encoding and perhaps gzipped. Errors gain the file's name. */
export async function parseTextFile<Value>(
  path: string,
  parse: (text: string) => Value | Promise<Value>,
): Promise<Value> {
  const text = wholeText(path);
  try {
    if (text.includes('\0'))
      throw new StrainflowError('The file is not a text file. Check the path, or save it as text.');
    return await parse(text);
  } catch (error) {
    throw located(path, error);
  }
}

/** A line of a text, numbered from 1. */
export interface Line {
  readonly number: number;
  readonly text: string;
}

export function linesOf(text: string): Line[] {
  return text.split(/\r\n|\r|\n/).map((line, index) => ({ number: index + 1, text: line }));
}

/** Parses one line. Errors gain its number. */
export function atLine<Value>({ number }: Pick<Line, 'number'>, parse: () => Value): Value {
  return within(`line ${number}`, parse);
}
