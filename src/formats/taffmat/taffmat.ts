// TEAC's TAFFmat: a header of text in NAME.HDR, and rows of integers in NAME.DAT. Either may be named.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { StrainflowError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { ByteFile, type NumberType, sizeOf } from '../support/bytes.js';
import { type ColumnChannel, columnContent } from '../support/recordings/columns.js';
import { Lines } from '../support/recordings/lines.js';
import { clockZone, fromDate, isPlausible } from '../support/recordings/stamps.js';

const TYPES = new Map<string, NumberType>([
  ['INTEGER', 'int16'],
  ['LONG', 'int32'],
]);

function sibling(path: string, extension: string): string | undefined {
  const stem = path.slice(0, path.length - extname(path).length);
  return [extension, extension.toLowerCase()].map((spelling) => stem + spelling).find(existsSync);
}

function isHeader(head: Buffer): boolean {
  return /^DATASET\b[^]*\bNUM_SERIES\b/.test(decodeText(head));
}

function headerFor(path: string): string | undefined {
  return extname(path).toUpperCase() === '.DAT' ? sibling(path, '.HDR') : undefined;
}

function open(path: string, options: OpenOptions): Content {
  const lines = new Lines(headerFor(path) ?? path);
  const lineOf = (key: string): number => {
    const line = lines.all.findIndex((text) => text.split(/\s/, 1)[0] === key);
    if (line < 0 || line === lines.all.length - 1) throw lines.damaged(Infinity, `the header has no whole ${key}`);
    return line;
  };
  const text = (key: string): string => lines.all[lineOf(key)].slice(key.length).trim();
  const number = (key: string, word = text(key)): number => lines.number(lineOf(key), word);
  const invalid = (key: string): Error => lines.damaged(lineOf(key), `'${text(key).slice(0, 40)}' is no valid ${key}`);
  const unsupported = (key: string): Error =>
    new StrainflowError(
      `${lines.path} has the ${key} '${text(key).slice(0, 40)}' at line ${lineOf(key) + 1}, which is not supported. ` +
        "Export it as CSV with TEAC's software.",
    );
  const list = (key: string): string[] => {
    const words = text(key).split(',');
    if (words.length !== number('NUM_SERIES')) throw invalid(key);
    return words.map((word) => word.trim());
  };

  const [month, day, year] = text('DATE').split('-');
  const start = fromDate(`${year}-${month}-${day} ${text('TIME')} ${clockZone(lines.path, options)}`);
  const type = TYPES.get(text('FILE_TYPE'));
  const hertz = number('RATE');
  const length = number('NUM_SAMPS');
  if (!start) throw lines.damaged(lineOf('DATE'), 'its date and time are not on the calendar');
  if (!type) throw unsupported('FILE_TYPE');
  if (!isPlausible(hertz)) throw invalid('RATE');
  if (!Number.isInteger(length) || length < 0) throw invalid('NUM_SAMPS');
  if (text('STORAGE_MODE') !== 'INTERLACED') throw unsupported('STORAGE_MODE');

  const [units, slopes, biases] = ['VERT_UNITS', 'SLOPE', 'Y_OFFSET'].map(list);
  const channels = list('SERIES').map((name, at, all): ColumnChannel => ({
    name,
    unit: units[at],
    start,
    rate: Ratio.from(hertz),
    length,
    type,
    littleEndian: true,
    position: at * sizeOf(type),
    stride: all.length * sizeOf(type),
    scale: { slope: number('SLOPE', slopes[at]), bias: number('Y_OFFSET', biases[at]) },
  }));
  const samples = sibling(path, '.DAT');
  if (!samples)
    throw new StrainflowError(`${path} is a TAFFmat header without its samples. Put its .DAT file beside it.`);
  return ByteFile.open(samples, (file) => columnContent(file, channels, options, { dataset: text('DATASET') }));
}

export const taffmat: Format = {
  name: 'taffmat',
  title: 'TAFFmat',
  extensions: ['.hdr'],
  detect(head, path) {
    const header = headerFor(path);
    return isHeader(header === undefined ? head : ByteFile.head(header, head.length + 4096));
  },
  open,
};
