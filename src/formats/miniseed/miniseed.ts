import { StrainflowError } from '../../core/errors.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, type Cursor, ReadAhead, writeParts } from '../support/bytes.js';
import { binaryOpener } from '../support/content.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { onGrid } from '../support/recordings/stamps.js';
import {
  ENCODINGS,
  HEADER_2,
  readHeader2,
  readHeader3,
  type RecordHeader,
  startsVersion2,
  startsVersion3,
} from './records.js';
import { decodeSteim } from './steim.js';
import { recordsOfVersion2, recordsOfVersion3 } from './write.js';

// The least size of a record of version 2, and so of the blank ones that pad a file.
const PADDING = 128;

function decode(payload: Cursor, { encoding, length, name }: RecordHeader): Float64Array {
  if (encoding === ENCODINGS.steim1) return decodeSteim(payload, 1, length);
  if (encoding === ENCODINGS.steim2) return decodeSteim(payload, 2, length);
  const type = (['int16', 'int32', 'float32', 'float64'] as const).find((known) => ENCODINGS[known] === encoding);
  if (type) return payload.numbers(length, type);
  throw new StrainflowError(
    `${name} in ${payload.path} has the encoding ${encoding} at byte ${payload.position}, but strainflow reads ` +
      'integers, floats and Steim 1 and 2. Rewrite it in one of those, for example with ObsPy.',
  );
}

function recordContent(file: ByteFile, options: OpenOptions): Content {
  const reader = new ReadAhead(file, 2 ** 16);
  const index = new BlockIndex();
  const versions = new Set<number>();
  let records = 0;
  for (let position = 0; position < file.size;) {
    const { data } = reader.cursor(position, Math.min(HEADER_2, file.size - position));
    const version = startsVersion3(data) ? 3 : startsVersion2(data) ? 2 : undefined;
    if (version === undefined) {
      const blank = reader.cursor(position, PADDING).data.toString('latin1');
      if (!/^\d{0,6}[ \0]+$/.test(blank)) throw file.damaged(position, 'no record starts there');
      position += PADDING;
      continue;
    }
    const header = version === 3 ? readHeader3(reader, position) : readHeader2(reader, position);
    const { name, unit, rate, length, encoding, size } = header;
    file.check(position, size);
    if (rate && length > 0 && encoding !== ENCODINGS.text && encoding !== ENCODINGS.opaque) {
      // Steim 2 is the tightest packing.
      if (length > 2 * size) throw file.damaged(position, `a record of ${size} bytes claims ${length} samples`);
      const at = position + header.payload;
      const bytes = size - header.payload;
      const isCounts = encoding !== ENCODINGS.float32 && encoding !== ENCODINGS.float64;
      const start = onGrid(header.start, rate, version === 3 ? 0.5e-9 : 0.5e-6);
      const samples = (): Float64Array => decode(file.cursor(at, bytes, header.littleEndian), header);
      index.add(name, { start, rate, length, unit: unit ?? (isCounts ? 'ct' : ''), decode: samples });
    }
    versions.add(version);
    records++;
    position += size;
  }
  const details = { version: [...versions].join(' and '), records: String(records) };
  return { ...index.content(file.path, options), details };
}

const open = binaryOpener(recordContent);

export const miniseed: Format = {
  name: 'miniseed',
  title: 'miniSEED 2',
  extensions: ['.mseed', '.miniseed', '.mseed2', '.msd'],
  detect: startsVersion2,
  open,
  save: (target, content, { warn }) => writeParts(target, recordsOfVersion2(content, warn)),
};

export const miniseed3: Format = {
  name: 'miniseed3',
  title: 'miniSEED 3',
  extensions: ['.mseed3', '.ms3'],
  detect: startsVersion3,
  open,
  save: (target, content) => writeParts(target, recordsOfVersion3(content)),
};
