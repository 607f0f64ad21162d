// Metronix ATS: one channel of counts after a header, as in Metronix's own definition (atsheader_def.h).
import { StrainflowError } from '../../core/errors.js';
import { unixToGps } from '../../core/time/gps.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, sizeOf } from '../support/bytes.js';
import { binaryOpener } from '../support/content.js';
import { columnContent } from '../support/recordings/columns.js';
import { warnOfNoLength } from '../support/recordings/cut.js';
import { isPlausible, rateOf } from '../support/recordings/stamps.js';

const HEADER = 1024;
const SLICED_HEADER = 33760;

// Places in the header.
const SERIAL = 0x20;
const CHANNEL_TYPE = 0x26;
const SENSOR = 0x28;
const SYSTEM = 0x84;
const BIT_INDICATOR = 0xaa;
const LONG_COUNT = 0xf0;

/** The first version that may have 64-bit samples. */
const WIDE_SINCE = 81;

function atsContent(file: ByteFile, options: OpenOptions): Content {
  const header = file.cursor(0, HEADER);
  const position = header.uint16();
  const version = header.int16();
  const count = header.uint32();
  const hertz = header.float32();
  const unix = header.uint32();
  const millivolts = header.float64();
  if (position === SLICED_HEADER) {
    throw new StrainflowError(`${file.path} is a sliced ATS file, which strainflow does not read. Export its slices.`);
  }
  if (position !== HEADER || !isPlausible(hertz)) throw file.damaged(0, 'it does not start with an ATS header');
  const stated = count === 2 ** 32 - 1 ? header.seek(LONG_COUNT).uint64() : count;
  const type = version >= WIDE_SINCE && header.seek(BIT_INDICATOR).int16() === 1 ? 'int64' : 'int32';
  // The logger fills in the count when it stops.
  const length = stated || Math.floor((file.size - position) / sizeOf(type));
  if (length > stated) warnOfNoLength(file.path, options);
  const channel = {
    name: header.seek(CHANNEL_TYPE).text(2),
    start: unixToGps(unix),
    rate: rateOf(hertz),
    length,
    position,
    littleEndian: true,
    stride: sizeOf(type),
    ...(options.calibrate ? { unit: 'mV', scale: { slope: millivolts } } : { unit: 'ct' }),
  };
  return columnContent(file, [{ ...channel, type }], options, {
    logger: `${header.seek(SYSTEM).text(12)} ${header.seek(SERIAL).uint16()}`,
    sensor: header.seek(SENSOR).text(6),
    count: `${millivolts} mV`,
  });
}

export const ats: Format = {
  name: 'ats',
  title: 'Metronix ATS',
  extensions: ['.ats'],
  detect: (head) =>
    head.length > CHANNEL_TYPE + 2 &&
    [HEADER, SLICED_HEADER].includes(head.readUInt16LE(0)) &&
    /^1?0?[789]\d$/.test(String(head.readInt16LE(2))) &&
    /^[A-Za-z]\w/.test(head.toString('latin1', CHANNEL_TYPE, CHANNEL_TYPE + 2)),
  open: binaryOpener(atsContent),
};
