import { EVERYTHING, type Format } from '../format.js';
import { json } from '../json/json.js';
import { jsonLines } from '../json/lines.js';
import { readText } from './read.js';
import { saveText, type Style } from './save.js';
import { headText } from './source.js';

function delimited(name: string, title: string, extensions: readonly string[], style: Style): Format {
  return {
    name,
    title,
    extensions: extensions.flatMap((extension) => [extension, `${extension}.gz`]),
    detect: (head) => headText(head).trim() !== '',
    open: readText,
    holds: EVERYTHING,
    save: (target, content, options) => saveText(target, content, options, style),
  };
}

export const textFormats: readonly Format[] = [
  jsonLines,
  json,
  delimited('csv', 'CSV or text', ['.csv'], { separator: ',', comment: '', blank: '' }),
  delimited('tsv', 'tab-separated text', ['.tsv'], { separator: '\t', comment: '', blank: '' }),
  delimited('txt', 'plain text', ['.txt', '.dat', '.asc'], { separator: ' ', comment: '# ', blank: 'nan' }),
];
