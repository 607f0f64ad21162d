// A WAV file as a row of chunks, one of which holds the samples.
import type { OpenOptions } from '../format.js';
import { type ByteFile, type Cursor, ReadAhead } from '../support/bytes.js';
import { appendTo } from '../support/content.js';
import { warnOfNoLength } from '../support/recordings/cut.js';
import { type Chunks, NOTE_CHUNKS } from './notes.js';

/** In place of a size: see RF64's own chunk or, from a recorder that could not go back, the end of the file. */
export const NO_SIZE = 2 ** 32 - 1;

// Until they know it, sox and arecord give a size of about 2 GiB.
const STAND_IN = { least: 2 ** 31 - 2 ** 13, most: 2 ** 31 };

// Bytes of padding or tags that may follow the last chunk without remark.
const SLACK = 4096;

export interface WaveLayout {
  readonly littleEndian: boolean;
  /** The description of the samples, and the notes. */
  readonly chunks: Chunks;
  /** Of the samples, in bytes. They may reach beyond a file that is cut short. */
  readonly position: number;
  readonly size: number;
}

export function readChunks(file: ByteFile, options: OpenOptions): WaveLayout {
  const reader = new ReadAhead(file, 4096);
  const littleEndian = reader.cursor(0, 12).text(4) !== 'RIFX';
  const chunks = new Map<string, Cursor[]>();
  const headerAt = (at: number): [id: string, size: number] => {
    const header = reader.cursor(at, 8, littleEndian);
    return [header.text(4), header.uint32()];
  };
  const isChunk = (at: number): boolean => {
    const [id, size] = at + 8 <= file.size ? headerAt(at) : ['', 0];
    return /^\w[\w ]{3}$/.test(id) && at + 8 + size <= file.size;
  };
  const take = (at: number): number => {
    const [id, size] = headerAt(at);
    if (id === '') throw file.damaged(at, 'no chunk starts there');
    if (['fmt ', 'ds64', ...NOTE_CHUNKS].includes(id)) appendTo(chunks, id, reader.cursor(at + 8, size, littleEndian));
    return at + 8 + size + (size % 2);
  };

  let next = 12;
  while (headerAt(next)[0] !== 'data') next = take(next);
  const position = next + 8;
  const rest = file.size - position;
  const [, short] = headerAt(next);
  const size = short === NO_SIZE ? chunks.get('ds64')?.[0].seek(8).uint64() : short;
  const isStandIn = short > rest && short >= STAND_IN.least && short <= STAND_IN.most;
  if (size === undefined || isStandIn || (size === 0 && rest > 0 && !isChunk(position))) {
    warnOfNoLength(file.path, options);
    return { littleEndian, chunks, position, size: rest };
  }
  // GUANO's notes come after the samples, and some writers do not pad those.
  next = position + size + (isChunk(position + size) ? 0 : size % 2);
  while (isChunk(next)) next = take(next);
  if (file.size - next > SLACK) {
    options.warn?.(
      `${file.path} has ${file.size - next} bytes after the samples that its header counts, and they are not read. ` +
        'If the recorder was interrupted, mend the header with sox --ignore-length.',
    );
  }
  return { littleEndian, chunks, position, size };
}
