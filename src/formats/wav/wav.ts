// WAV, with SciPy's values: integers as stored, at the high end of their word, and unsigned if they have 8 bits.
import { StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions, SaveOptions } from '../format.js';
import { type ByteFile, encodeNumbers, type NumberType, sizeOf, writeParts } from '../support/bytes.js';
import { binaryOpener, steps } from '../support/content.js';
import { type ColumnChannel, columnContent } from '../support/recordings/columns.js';
import { type ChannelProfile, type ExactType, profileChannel } from '../support/recordings/profile.js';
import { NO_SIZE, readChunks } from './chunks.js';
import { type Labels, readLabels, recordedStart } from './notes.js';

const PCM = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;

/** By coding, then by bytes per sample. */
const TYPES: Readonly<Record<number, Readonly<Record<number, NumberType>>>> = {
  [PCM]: { 1: 'uint8', 2: 'int16', 3: 'int32', 4: 'int32', 5: 'int64', 6: 'int64', 7: 'int64', 8: 'int64' },
  [FLOAT]: { 4: 'float32', 8: 'float64' },
};

function waveContent(file: ByteFile, options: OpenOptions): Content {
  const { littleEndian, chunks, position, size } = readChunks(file, options);
  const format = chunks.get('fmt ')?.[0];
  if (!format) throw file.damaged(position, 'its samples come before their description');
  const tag = format.uint16();
  const count = format.uint16();
  const hertz = format.uint32();
  const perSecond = format.uint32();
  const stride = format.uint16();
  const bits = format.uint16();
  const coding = tag === EXTENSIBLE ? format.seek(24).uint32() : tag;
  if (!TYPES[coding]) {
    throw new StrainflowError(
      `${file.path} is compressed (WAV coding ${coding}), which is not supported. ` +
        'Convert it to PCM or floats, for example with sox or ffmpeg.',
    );
  }
  const stored = stride / count;
  const type = TYPES[coding][stored];
  if (!type || hertz === 0 || bits > 8 * stored || perSecond !== (hertz * stride) % 2 ** 32) {
    const problem = `${count} channels of ${bits} bits at ${hertz} Hz do not make rows of ${stride} bytes`;
    throw format.seek(0).damaged(problem);
  }

  const fullScale = 2 ** (8 * sizeOf(type) - 1);
  const scale =
    options.calibrate && coding === PCM ? { slope: 1 / fullScale, bias: type === 'uint8' ? -1 : 0 } : undefined;
  const labels = readLabels(chunks);
  const start = options.epoch ?? Ratio.parse(labels?.start ?? '') ?? recordedStart(file.path, chunks, hertz, options);
  const length = Math.floor(size / stride);
  const shared = { type, littleEndian, stride, stored, scale, start, length, rate: Ratio.of(hertz) };
  const channels = Array.from({ length: count }, (_, at): ColumnChannel => {
    const { name, unit } = labels?.channels[at] ?? { name: `channel_${at}`, unit: '' };
    return { ...shared, name, unit, position: position + at * stored };
  });
  return columnContent(file, channels, options, { samples: `${bits}-bit ${coding === PCM ? 'integers' : 'floats'}` });
}

function word(value: number): Buffer {
  return encodeNumbers(Float64Array.of(value), 'int32');
}

/** A chunk, padded to an even length. `size` is given if more of its body follows. */
function chunk(id: string, body: Buffer, size = body.length): Buffer {
  return Buffer.concat([Buffer.from(id), word(size), body, Buffer.alloc(body.length % 2)]);
}

/** Integers cannot mark a gap. */
function commonType(channels: readonly ChannelProfile[]): ExactType {
  const suits = (type: ExactType, { types, stretches, grid }: ChannelProfile): boolean =>
    types.includes(type) && (type.startsWith('float') || (stretches[0]?.[0] === 0 && stretches[0][1] === grid.length));
  return channels[0].types.find((type) => channels.every((channel) => suits(type, channel))) as ExactType;
}

function save(target: string, content: Content, { warn }: SaveOptions): void {
  const channels = content.channels.map((name) => profileChannel(content, name));
  const [{ grid, name }] = channels;
  const odd = channels.find(
    (other) => !(['rate', 'offset', 'end'] as const).every((key) => other.grid[key].equals(grid[key])),
  );
  if (odd) {
    throw new StrainflowError(
      `The channels of a WAV file share one rate and span, but ${name} and ${odd.name} do not. ` +
        "Resample and crop them alike, or pick some with 'channels'.",
    );
  }
  if (!grid.rate.isInteger || !grid.rate.isBelow(NO_SIZE)) {
    throw new StrainflowError(
      `WAV needs a whole number of hertz, but ${name} has ${grid.rate.toString()}. Resample it.`,
    );
  }
  const type = commonType(channels);
  const stride = channels.length * sizeOf(type);
  const isFloat = type.startsWith('float');
  const size = grid.length * stride;
  const labels: Labels = {
    start: grid.offset.toString(),
    channels: channels.map(({ name, grid }) => ({ name, unit: grid.unit })),
  };
  const text = chunk('ICMT', Buffer.from(`${JSON.stringify({ strainflow: labels })}\0`));
  const notes = chunk('LIST', Buffer.concat([Buffer.from('INFO'), text]));
  if (stride >= 2 ** 16 || size + notes.length + 64 > NO_SIZE) {
    throw new StrainflowError('A WAV file holds at most 4 GiB, in rows of 64 KiB. Write shorter files, or use HDF5.');
  }
  const peak = channels.reduce((most, channel) => Math.max(most, channel.peak), 0);
  if (isFloat && (peak > 1 || peak < 1e-3)) {
    warn(`The samples reach ${rounded(peak)} and are kept as they are. To listen, bring that near 1 with 'gain'.`);
  }

  const format = Buffer.alloc(isFloat ? 18 : 16);
  format.writeUInt16LE(isFloat ? FLOAT : PCM, 0);
  format.writeUInt16LE(channels.length, 2);
  format.writeUInt32LE(grid.rate.floor(), 4);
  format.writeUInt32LE((grid.rate.floor() * stride) % 2 ** 32, 8);
  format.writeUInt16LE(stride, 12);
  format.writeUInt16LE(8 * sizeOf(type), 14);
  const fact = isFloat ? [chunk('fact', word(grid.length))] : [];
  const data = chunk('data', Buffer.alloc(0), size);
  const head = Buffer.concat([Buffer.from('WAVE'), chunk('fmt ', format), ...fact, notes, data]);

  function* parts(): Generator<Buffer> {
    yield chunk('RIFF', head, head.length + size);
    for (const [from, to] of steps(0, grid.length, Math.ceil(2 ** 20 / channels.length))) {
      const rows = new Float64Array((to - from) * channels.length);
      channels.forEach((channel, column) => {
        channel.values(from, to).forEach((value, row) => (rows[row * channels.length + column] = value));
      });
      yield encodeNumbers(rows, type);
    }
  }
  writeParts(target, parts());
}

export const wav: Format = {
  name: 'wav',
  title: 'WAV',
  extensions: ['.wav'],
  detect: (head) => /^(RIFF|RIFX|RF64)....WAVE/s.test(head.toString('latin1', 0, 12)),
  open: binaryOpener(waveContent),
  save,
};
