// GSE2: for each unbroken stretch a WID2 line of fixed columns, its samples after DAT2, and their sum in CHK2.
import { StrainflowError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { toUtc } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions, SaveOptions } from '../format.js';
import { writeParts } from '../support/bytes.js';
import { steps } from '../support/content.js';
import { scaled } from '../support/recordings/columns.js';
import { reportCut } from '../support/recordings/cut.js';
import { Lines } from '../support/recordings/lines.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { type Codes, codesFor, nameOf } from '../support/recordings/seed-codes.js';
import { fromDate, isPlausible } from '../support/recordings/stamps.js';
import { type ChannelProfile, profileChannel } from '../support/recordings/profile.js';
import { Cm6Encoder, decodeCm6 } from './cm6.js';

const LINE = 80;
const CHECKSUM_LINE = 13;
const MAX_SAMPLES = 1e8 - 1;

/** The instrument type by which we mark samples that were scaled to become whole numbers. */
const SCALED = 'SCALED';

// Other programs compress no more than 26 bits.
const MAX_SCALED = 2 ** 25;

function extendChecksum(sum: number, values: Float64Array): number {
  for (const value of values) sum = (sum + (value % 1e8)) % 1e8;
  return sum;
}

/** The rate that six decimals stand for. */
function rateFrom(hertz: number): Ratio {
  return Ratio.from(hertz).simplified(Math.min(5e-7 / hertz, 0.1));
}

/** The lines that follow a WID2. `end` is that of CHK2, or the count of lines if the file stops before it. */
function bodyAfter(lines: Lines, first: number): { network: string; data?: number; end: number } {
  const { all } = lines;
  let network = '';
  let data: number | undefined;
  let end = first + 1;
  for (; end < all.length && !all[end].startsWith('CHK2 '); end++) {
    if (/^(WID2 |STOP\s*$)/.test(all[end])) throw lines.damaged(end, 'a waveform ends without CHK2');
    if (data === undefined && all[end].startsWith('STA2')) network = all[end].slice(5, 14);
    if (data === undefined && all[end].trim() === 'DAT2') data = end + 1;
  }
  return { network, data, end };
}

/** Adds the waveform whose WID2 is at `first`, and gives the line of its CHK2. */
function readWaveform(lines: Lines, first: number, index: BlockIndex, options: OpenOptions): number {
  const { all } = lines;
  const { calibrate } = options;
  const { network, data, end } = bodyAfter(lines, first);
  const isCut = end === all.length;
  if (data === undefined) {
    if (!isCut) throw lines.damaged(end, 'a waveform has no DAT2');
    reportCut(lines, end, 'it lacks all the samples of its last waveform', index.isEmpty ? {} : options);
    return end;
  }
  const field = (from: number, to: number): string => all[first].slice(from, to).trim();
  const number = (from: number, to: number): number => lines.number(first, field(from, to));
  const start = fromDate(field(5, 28));
  const length = number(48, 56);
  const hertz = number(56, 68);
  if (!start || !isPlausible(hertz)) throw lines.damaged(first, 'its time or sample rate is not valid');

  const coding = field(44, 47);
  if (coding !== 'CM6' && coding !== 'INT') {
    throw new StrainflowError(
      `${lines.path} has the coding '${coding}' at line ${first + 1}, which is not supported. Ask for CM6 or INT.`,
    );
  }
  const found =
    coding === 'INT' ? lines.numbers(data, end, isCut) : decodeCm6(all.slice(data, end).join('').replace(/\s/g, ''));
  if (!((isCut || found.length >= length) && length >= 0)) {
    throw lines.damaged(end, `a waveform has ${found.length} readable samples, not ${length}`);
  }
  const values = found.slice(0, length);
  // Programs differ on its sign.
  if (isCut || Math.abs(extendChecksum(0, values)) !== Math.abs(Number(all[end].slice(4)))) {
    const endsInChecksum = end === all.length - 1 && all[end].length < CHECKSUM_LINE;
    if (!isCut && !endsInChecksum) throw lines.damaged(end, 'the checksum does not match');
    const loss = `its last waveform lacks its checksum and ${length - values.length} of its ${length} samples`;
    reportCut(lines, end, loss, options);
  }
  const scale = calibrate || field(88, 94) === SCALED ? { slope: number(68, 79) } : undefined;
  const rate = rateFrom(hertz);
  // Files in the wild repeat the station as the auxiliary code, which otherwise is the location.
  const station = field(29, 34);
  const auxiliary = field(39, 43);
  const name = nameOf([network, station, auxiliary === station ? '' : auxiliary, field(35, 38)]);
  const unit = field(88, 94) === SCALED ? '' : calibrate ? 'nm' : 'ct';
  if (values.length > 0)
    index.add(name, { start, rate, unit, length: values.length, decode: () => scaled(values, scale) });
  return end;
}

function open(path: string, options: OpenOptions): Content {
  const lines = new Lines(path);
  if (lines.all.some((line) => /^WID1 /.test(line))) {
    throw new StrainflowError(`${path} is GSE1, which strainflow does not read. Rewrite it as miniSEED with ObsPy.`);
  }
  const index = new BlockIndex();
  for (let line = 0; line < lines.all.length; line++) {
    if (lines.all[line].startsWith('WID2')) line = readWaveform(lines, line, index, options);
    else if (/^(DAT2|CHK2)\b/.test(lines.all[line])) throw lines.damaged(line, 'a waveform has no WID2');
  }
  return index.content(path, options);
}

/** The power of ten that one count stands for; undefined if the samples are counts already. */
function powerFor({ name, types, peak }: ChannelProfile, warn: SaveOptions['warn']): number | undefined {
  if (types.includes('int32')) return undefined;
  const power = Math.ceil(Math.log10(peak / MAX_SCALED));
  if (Math.abs(power) > 99)
    throw new StrainflowError(`GSE2 cannot hold ${name}, which reaches ${peak}. Write miniSEED.`);
  warn(`GSE2 holds whole numbers, so ${name} is rounded to multiples of 1e${power}, which is its calibration factor.`);
  return power;
}

function* waveforms(channel: ChannelProfile, codes: Codes, warn: SaveOptions['warn']): Generator<string> {
  const [network, station, location, component] = codes;
  const { name, grid } = channel;
  if (channel.stretches.length === 0) warn(`${name} is all gaps, which GSE2 cannot hold, so it is left out.`);
  const power = powerFor(channel, warn);
  const factor = `1.00e${(power ?? 0) < 0 ? '-' : '+'}${String(Math.abs(power ?? 0)).padStart(2, '0')}`;
  const count = Number(factor);
  const rate = grid.rate.toNumber().toFixed(6).slice(0, 11);
  let isExact = Number(rate) > 0 && rateFrom(Number(rate)).equals(grid.rate);
  for (const [from, to] of channel.stretches.flatMap((stretch) => [...steps(...stretch, MAX_SAMPLES)])) {
    const start = Ratio.of(grid.timeAt(from).times(1000).round(), 1000);
    isExact &&= start.equals(grid.timeAt(from));
    const [year, month, day, hour, minute, second, fraction = ''] = toUtc(start).split(/\D/);
    yield (
      `WID2 ${year}/${month}/${day} ${hour}:${minute}:${second}.${fraction.padEnd(3, '0')} ${station.padEnd(5)} ` +
      `${component.padEnd(3)} ${location.padEnd(4)} CM6 ${String(to - from).padStart(8)} ${rate.padStart(11)} ${factor.padStart(10)} ` +
      `  1.000 ${(power === undefined ? '' : SCALED).padEnd(6)}  -1.0 -1.0\n` +
      `STA2 ${network.padEnd(9)} -99.00000 -999.00000              -.999 -.999\nDAT2\n`
    );
    const encoder = new Cm6Encoder();
    let sum = 0;
    let text = '';
    for (const step of steps(from, to)) {
      const values = channel.values(...step).map((value) => Math.round(value / count));
      sum = extendChecksum(sum, values);
      text += encoder.encode(values);
      const whole = text.length - (text.length % LINE);
      yield text.slice(0, whole).replace(/.{80}/g, '$&\n');
      text = text.slice(whole);
    }
    yield `${text && `${text}\n`}CHK2 ${String(Math.abs(sum)).padStart(8)}\n\n`;
  }
  if (!isExact) warn(`GSE2 holds times to a millisecond and rates to a microhertz, so those of ${name} are rounded.`);
}

function* fileParts(content: Content, { warn }: SaveOptions): Generator<string> {
  const codes = codesFor(content.channels, [9, 5, 4, 3], warn);
  for (const [at, name] of content.channels.entries()) yield* waveforms(profileChannel(content, name), codes[at], warn);
}

export const gse2: Format = {
  name: 'gse2',
  title: 'GSE2',
  extensions: ['.gse2', '.gse'],
  detect: (head) => /^(WID2 \d{4}\/|WID1 +\d{5})/m.test(decodeText(head)),
  open,
  save: (target, content, options) => writeParts(target, fileParts(content, options)),
};
