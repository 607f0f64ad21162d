import { StrainflowError } from '../../core/errors.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, CutShortError, ReadAhead, writeParts } from '../support/bytes.js';
import { binaryOpener } from '../support/content.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { readRecords } from '../support/recordings/cut.js';
import { onGrid } from '../support/recordings/stamps.js';
import { decodeRecord } from './encodings.js';
import { ENCODINGS, MIN_RECORD, readHeader2, readHeader3, startsVersion2, startsVersion3 } from './records.js';
import { recordsOfVersion2, recordsOfVersion3 } from './write.js';

// A full SEED volume begins with text records that describe it and its instruments. The data records follow.
const VOLUME = /^\d{6}V[ *]0(05|08|1[012])/;
const CONTROL = /^\d{6}[VAST][ *]/;
const BLANK = /^\d{0,6}[ \0]+$/;

// Up to this many bytes after the last record are taken for what a broken write left.
const MAX_TAIL = 2 ** 16;

function versionOf(bytes: Buffer): 2 | 3 | undefined {
  return startsVersion3(bytes) ? 3 : startsVersion2(bytes) ? 2 : undefined;
}

function isSeed(head: Buffer): boolean {
  const text = head.toString('latin1');
  let at = 0;
  while (BLANK.test(text.slice(at, at + MIN_RECORD))) at += MIN_RECORD;
  return VOLUME.test(text) || startsVersion2(head.subarray(at));
}

/** The error for bytes that are no record. They end the file's good part, unless a record follows them. */
function noRecord(file: ByteFile, position: number): StrainflowError {
  const error = file.damaged(position, 'no record starts there');
  if (file.size - position > MAX_TAIL) return error;
  const tail = file.bytes(position, file.size - position);
  return tail.some((_, at) => versionOf(tail.subarray(at))) ? error : new CutShortError(error.message);
}

function recordContent(file: ByteFile, options: OpenOptions): Content {
  const reader = new ReadAhead(file, 2 ** 16);
  const index = new BlockIndex();
  const versions = new Set<number>();
  let records = 0;
  let isVolume = false;
  let isControl = false;
  readRecords(file, options, (position) => {
    const { data } = reader.cursor(position, Math.min(MIN_RECORD, file.size - position));
    const version = versionOf(data);
    if (version === undefined) {
      const text = data.toString('latin1');
      isVolume ||= VOLUME.test(text);
      isControl ||= isVolume && CONTROL.test(text);
      if (!isControl && !(BLANK.test(text) && data.length === MIN_RECORD)) throw noRecord(file, position);
      return position + MIN_RECORD;
    }
    isControl = false;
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
      const samples = (): Float64Array => decodeRecord(file.cursor(at, bytes, header.littleEndian), header);
      index.add(name, { start, rate, length, unit: unit ?? (isCounts ? 'ct' : ''), decode: samples });
    }
    versions.add(version);
    records++;
    return position + size;
  });
  if (index.isEmpty) {
    const what =
      records === 0 && isVolume ? 'is dataless SEED, which describes instruments' : 'has only logs or empty records';
    throw new StrainflowError(`${file.path} ${what}, and holds no samples. Give a file of waveforms.`);
  }
  const details = { version: [...versions].join(' and '), records: String(records) };
  return { ...index.content(file.path, options), details };
}

const open = binaryOpener(recordContent);

export const miniseed: Format = {
  name: 'miniseed',
  title: 'miniSEED 2',
  extensions: ['.mseed', '.miniseed', '.mseed2', '.msd'],
  detect: isSeed,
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
