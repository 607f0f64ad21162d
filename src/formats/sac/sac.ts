// SAC: one channel of float32 after a header of 70 floats, 40 integers and 24 texts; or the same as text.
import { listNames, StrainflowError } from '../../core/errors.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { decodeText } from '../../core/text.js';
import { unixToGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions, SaveOptions } from '../format.js';
import { ByteFile, bytesOf, encodeNumbers, writeParts } from '../support/bytes.js';
import { contentOf, steps } from '../support/content.js';
import { type ColumnChannel, columnContent, scaled } from '../support/recordings/columns.js';
import { checkLength, reportCut } from '../support/recordings/cut.js';
import { Lines } from '../support/recordings/lines.js';
import { codesFor, nameOf } from '../support/recordings/seed-codes.js';
import * as stamps from '../support/recordings/stamps.js';
import { profileChannel } from '../support/recordings/profile.js';

const FLOATS = 70;
const INTEGERS = 40;
const TEXTS = 24;
const HEADER = 4 * (FLOATS + INTEGERS) + 8 * TEXTS;
const UNSET = -12345;

// Places in the header, under SAC's names.
const DELTA = 0;
const SCALE = 3;
const B = 5;
const E = 6;
const NZYEAR = 0;
const NZMSEC = 5;
const NVHDR = 6;
const NPTS = 9;
const IFTYPE = 15;
const IDEP = 16;
const LEVEN = 35;
const KSTNM = 0;
const KHOLE = 3;
const KCMPNM = 20;
const KNETWK = 21;
const CODES = [KNETWK, KSTNM, KHOLE, KCMPNM];

// Values of IFTYPE. The general kind, IXY, is used for time series too.
const ITIME = 1;
const IXY = 4;

// The value of IDEP for volts. Those for ground motion mean nanometres to SAC, but metres in many files.
const IVOLTS = 50;

// The lines of the text form at which the integers, the texts and the samples start.
const INTEGER_LINE = 14;
const TEXT_LINE = 22;
const SAMPLE_LINE = 30;
const SAMPLE_WIDTH = 15;

interface Header {
  readonly floats: Float64Array;
  readonly integers: Float64Array;
  readonly texts: readonly string[];
}

type Trace = Pick<ColumnChannel, 'name' | 'start' | 'rate' | 'unit' | 'length' | 'scale'>;

function traceOf(path: string, header: Header, options: OpenOptions, damaged: (problem: string) => Error): Trace {
  const { floats, integers, texts } = header;
  if (![ITIME, IXY, UNSET].includes(integers[IFTYPE]) || integers[LEVEN] === 0) {
    throw new StrainflowError(
      `${path} holds a spectrum or unevenly spaced samples, but of SAC files strainflow reads only evenly spaced time ` +
        "series. Make it one, for example with SAC's INTERPOLATE.",
    );
  }
  const step = floats[DELTA];
  const begin = floats[B] === UNSET ? 0 : floats[B];
  const length = integers[NPTS];
  if (length === 0)
    throw new StrainflowError(`${path} is a SAC header, and holds no samples. Give a file of waveforms.`);
  if (!stamps.isPlausible(step) || !(Math.abs(begin) < 2 ** 32) || !(length > 0)) {
    throw damaged(`it claims ${length} samples from ${begin} s on, ${step} s apart`);
  }
  const [year, day, hour, minute, second, milliseconds] = integers.subarray(NZYEAR, NZMSEC + 1);
  const whole = stamps.fromOrdinal([year < 100 ? 1900 + year : year, day, hour, minute, second]);
  const dated = whole?.plus(Ratio.from(milliseconds === UNSET ? 0 : milliseconds).over(1000));
  const reference = year === UNSET ? stamps.assumedEpoch(path, options, unixToGps(0)) : dated;
  if (!reference) throw damaged('its reference time is not on the calendar');
  const rate = stamps.rateOfStep(step);
  const stamp = reference.plus(Math.abs(begin) < 1e-18 ? 0 : stamps.shortestFloat32(begin));
  const rounding = integers[NVHDR] === 7 ? 0 : Math.abs(begin) * stamps.FLOAT32_ROUNDING;
  const name = nameOf(CODES.map((at) => texts[at].replace(String(UNSET), '')));
  const start = stamps.ontoAnchor(stamps.onGrid(stamp, rate, rounding), rate, name, options);
  stamps.warnOfShift(start.minus(stamp).times(rate).toNumber(), path, options);
  const scale = options.calibrate && floats[SCALE] !== UNSET && floats[SCALE] ? { slope: floats[SCALE] } : undefined;
  return { name, start, rate, length, unit: integers[IDEP] === IVOLTS ? 'V' : '', scale };
}

/** True for little-endian; undefined if `head` is no binary SAC. */
function byteOrder(head: Buffer): boolean | undefined {
  if (head.length < HEADER) return undefined;
  return [true, false].find((littleEndian) => {
    const integer = (at: number): number => head[littleEndian ? 'readInt32LE' : 'readInt32BE'](4 * (FLOATS + at));
    const isVersion = integer(NVHDR) === 6 || integer(NVHDR) === 7;
    const isCount = integer(NPTS) > 0 || (integer(NPTS) === 0 && head.length === HEADER);
    return isVersion && [0, 1, UNSET].includes(integer(LEVEN)) && isCount && integer(IFTYPE) !== 0;
  });
}

function openBinary(file: ByteFile, littleEndian: boolean, options: OpenOptions): Content {
  const cursor = file.cursor(0, HEADER, littleEndian);
  const floats = cursor.numbers(FLOATS, 'float32').slice();
  const integers = cursor.numbers(INTEGERS, 'int32');
  const texts = Array.from({ length: TEXTS }, () => cursor.text(8));
  const end = HEADER + 4 * integers[NPTS];
  // Version 7 repeats its times after the samples, as float64.
  if (integers[NVHDR] === 7 && end + 16 <= file.size) {
    [floats[DELTA], floats[B]] = file.cursor(end, 16, littleEndian).numbers(2, 'float64');
  } else if (integers[NVHDR] === 7 && end <= file.size) {
    reportCut(file, end, 'it lacks the exact times that follow its samples', options);
  }
  const trace = traceOf(file.path, { floats, integers, texts }, options, (problem) => file.damaged(0, problem));
  if (integers[NVHDR] === 6 && end < file.size) throw file.damaged(end, 'it goes on after its last sample');
  return columnContent(file, [{ ...trace, type: 'float32', littleEndian, position: HEADER, stride: 4 }], options);
}

function isText(head: Buffer): boolean {
  const rows = decodeText(head).split(/\r\n?|\n/, TEXT_LINE + 1);
  const cells = rows.slice(0, TEXT_LINE).map((row) => row.trim().split(/\s+/));
  const isTable = rows.length > TEXT_LINE && cells.every((row) => row.length === 5);
  return isTable && /^[67]$/.test(cells[INTEGER_LINE + 1][1]) && cells.flat().includes(String(UNSET));
}

function openText(path: string, options: OpenOptions): Content {
  const lines = new Lines(path);
  const floats = lines.numbers(0, INTEGER_LINE);
  const integers = lines.numbers(INTEGER_LINE, TEXT_LINE);
  if (floats.length !== FLOATS || integers.length !== INTEGERS || lines.all.length <= SAMPLE_LINE) {
    throw lines.damaged(0, 'it does not start with a SAC header');
  }
  const rows = lines.all.slice(TEXT_LINE, SAMPLE_LINE);
  const texts = rows.flatMap((row) => [0, 8, 16].map((column) => row.slice(column, column + 8)));
  const header = { floats: floats.map(Math.fround), integers, texts };
  const { name, start, rate, unit, length, scale } = traceOf(path, header, options, (problem) =>
    lines.damaged(0, problem),
  );
  const values = lines.wholeNumbers(SAMPLE_LINE, SAMPLE_WIDTH);
  checkLength(lines, Infinity, values.length, length, options);
  const data = scaled(values.subarray(0, length).map(Math.fround), scale);
  return contentOf(new Map([[name, [new SeriesBuffer({ offset: start, rate, unit, data })]]]));
}

function save(target: string, content: Content, { warn }: SaveOptions): void {
  if (content.channels.length !== 1) {
    throw new StrainflowError(
      `A SAC file holds one channel, but these are given: ${listNames(content.channels)}. ` +
        "Pick one with 'channels', or write miniSEED.",
    );
  }
  const channel = profileChannel(content, content.channels[0]);
  const { grid, peak } = channel;
  if (grid.length >= 2 ** 31 || Math.fround(peak) === Infinity || (peak > 0 && peak < 1e-31)) {
    throw new StrainflowError(`SAC's float32 cannot hold ${grid.length} samples that reach ${peak}. Write miniSEED.`);
  }
  if (!channel.types.includes('float32')) warn('SAC holds float32, so the samples are rounded to 7 digits.');
  const floats = new Float32Array(FLOATS).fill(UNSET);
  const integers = new Int32Array(INTEGERS).fill(UNSET);
  // The reference time has whole milliseconds, and the time of the first sample takes the rest.
  const begin = grid.offset.modulo('0.001');
  const [second, milliseconds] = stamps.toOrdinal(grid.offset.minus(begin), 1000);
  floats[DELTA] = grid.rate.inverse().toNumber();
  floats[B] = begin.toNumber();
  floats[E] = begin.plus(Ratio.of(grid.length - 1).over(grid.rate)).toNumber();
  integers.set([...second, milliseconds, 6], NZYEAR);
  integers[NPTS] = grid.length;
  integers[IFTYPE] = ITIME;
  integers.set([1, 0, 1, 0, 0], LEVEN);
  // The name of the event takes two places.
  const texts = Array.from({ length: TEXTS }, (_, at) => (at === 2 ? '' : String(UNSET)));
  codesFor(content.channels, [8, 8, 8, 8], warn)[0].forEach((code, at) => (texts[CODES[at]] = code || String(UNSET)));

  function* parts(): Generator<Buffer | string> {
    yield* [bytesOf(floats), bytesOf(integers), texts.map((text) => text.padEnd(8)).join('')];
    for (const step of steps(0, grid.length)) yield encodeNumbers(channel.values(...step), 'float32');
  }
  writeParts(target, parts());
}

export const sac: Format = {
  name: 'sac',
  title: 'SAC',
  extensions: ['.sac'],
  detect: (head) => byteOrder(head) !== undefined || isText(head),
  open(path, options) {
    const littleEndian = byteOrder(ByteFile.head(path, HEADER));
    if (littleEndian === undefined) return openText(path, options);
    return ByteFile.open(path, (file) => openBinary(file, littleEndian, options));
  },
  save,
};
