import { writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Deferred } from '../../src/core/stream/deferred.js';
import { tabulate } from '../../src/dsp/arrays.js';
import { openFile } from '../../src/formats/registry.js';
import { bytesOf } from '../../src/formats/support/bytes.js';
import * as sf from '../../src/index.js';
import { type Channel, frameBytes, vector, version9Of } from '../support/frames.js';
import { fileOf, load } from '../support/instruments.js';
import { noise } from '../support/numbers.js';
import { describeShared, shared } from '../support/shared.js';

const LITTLE_ENDIAN = 0x8000;
const signed = (at: number) => ((37 * at) % 101) - 50;
const SIGNED = tabulate(256, signed);

// Those values as int16, or their differences, packed by the zstd program.
const ZSTD = {
  plain:
    'KLUv/WQAAa0FAKLMKjBA1c3//////////////z/zDMMwDMMwDMMwDMMwDNdMVVVVtSVJkiRJkiRJkiRJmQLChnFB0yYGHDSHt2+UsHWLCI4e0bfPGdKm8UHVKhZcNIi7d7YwdowMnj5RYKE7xI3jhK5dTJA0ib9/1rB2jRCuXtHgD5E3zxfKlrFB1CgOPLSHuXOk8PWLCpYuEWCgN7RtY4SsWTzQRezdM4azZ3QwdYoEE/2hbp0rAgEAypmmaqS6F38g',
  differences:
    'KLUv/WQAAf0BAFjO/yUAJQDAwP8lACMg8JUDA2DAAMEACAbAgAGCA2DAAMEAGDBAMACCAWLAAMEAGDBAMAAGDBD0ASYhIJ00AkHsjOs=',
  bigEndianDifferences:
    'KLUv/WQAAQUCAGD/zgAlACX/wP/AACUjIPCVAwNgwADBAAgGwIABggNgwADBABgwQDAAggFiwADBABgwQDAABgwQ9AEmISCy5AICaHDx',
  withoutSize:
    'KLUv/QQArQUAoswqMEDVzf//////////////P/MMwzAMwzAMwzAMwzAM10xVVVW1JUmSJEmSJEmSJEmZAsKGcUHTJgYcNIe3b5SwdYsIjh7Rt88Z0qbxQdUqFlw0iLt3tjB2jAyePlFgoTvEjeOErl1MkDSJv3/WsHaNEK5e0eAPkTfPF8qWsUHUKA48tIe5c6Tw9YsKli4RYKA3tG1jhKxZPNBF7N0zhrNndDB1igQT/aFunSsCAQDKmaZqpLoXfyA=',
};
const zstd = (name: keyof typeof ZSTD, compress: number, length = 256) =>
  vector(Buffer.from(ZSTD[name], 'base64'), length, { compress });

const doubles = (values: Float64Array, more = {}) =>
  vector(deflateSync(bytesOf(values)), values.length, { type: 2, compress: LITTLE_ENDIAN + 2, ...more });

function mask(flags: ArrayLike<number>, isPacked = false) {
  const dataValid = isPacked ? deflateSync(Uint8Array.from(flags)) : Uint8Array.from(flags);
  const dataValidCompScheme = LITTLE_ENDIAN + (isPacked ? 2 : 0);
  return { nDataValid: flags.length, dataValidCompScheme, dataValidCompBytes: dataValid.length, dataValid };
}

describeShared('files that frameCPP wrote', () => {
  // Despite its name, the last of these has no mask: `nDataValid` is 0 in all its vectors.
  test.each([
    ['raw', 36],
    ['gzip', 24],
    ['zero-suppress', 36],
    ['datavalid', 3],
  ])('v9-%s.gwf has the values that went into it', async (name, least) => {
    const found = await sf.read(shared(`cases/files/v9-${name}.gwf`), { as: sf.TimeSeriesDict });
    expect([...found.values()].length).toBeGreaterThanOrEqual(least);
    for (const { name, data, start, rate } of found.values()) {
      const kind = name.split('_')[1][0];
      const expected = Array.from({ length: 512 }, (_, at) => {
        const value = signed(at);
        return { u: [value + 50], i: [value], f: [value / 4], c: [value / 4, -value / 8] }[kind]!;
      });
      expect([`${start} ${rate}`, ...data.map((value) => value + 0)], name).toEqual([
        '1400000000 256',
        ...expected.flat().map((value) => value + 0),
      ]);
    }
  });
});

test('a later version is refused with a remedy that can work', async () => {
  const path = fileOf(frameBytes([], { version: 10 }));
  await expect(load(path)).rejects.toThrow(/version 10, but strainflow reads versions 6, 8 and 9. Upgrade/);
});

describe('Zstandard', () => {
  test.each([
    ['plain', LITTLE_ENDIAN + 8],
    ['withoutSize', LITTLE_ENDIAN + 8],
    ['differences', LITTLE_ENDIAN + 16],
    ['bigEndianDifferences', 16],
  ] as const)('%s', async (name, code) => {
    expect((await load(version9Of([[{}, zstd(name, code)]]))).series().data).toEqual(SIGNED);
  });

  // Blocks of 128 KiB of zeros, without a stated size, and with a window of 1 GiB.
  const bomb = Buffer.from(`28b52ffd00a0${'02001000'.repeat(24575)}03001000`, 'hex');
  test.each([
    ['too few samples', zstd('plain', 0x8008, 512), /does not hold 1024 bytes/],
    ['too few, of no stated size', zstd('withoutSize', 0x8008, 512), /does not hold 1024 bytes/],
    ['too many, of no stated size', zstd('withoutSize', 0x8008, 128), /holds more than 256 bytes/],
    ['a bomb', vector(bomb, 256, { compress: 0x8008 }), /holds more than 512 bytes/],
    ['a claim that no packing could meet', zstd('withoutSize', 0x8008, 2 ** 27), /cannot hold 268435456/],
    ['a claim over the limit', vector(bomb, 2 ** 30, { compress: 0x8008 }), /the limit for one block/],
  ])('%s is refused', async (_, one, cause) => {
    await expect(load(version9Of([[{}, one]]))).rejects.toThrow(cause);
  });
});

describe('validity masks', () => {
  const gapsOf = ({ gaps }: sf.TimeSeries) => gaps.map(({ start, end, reason }) => `${start} ${end} ${reason}`);

  test.each([
    [16, false],
    [1024, false],
    [1024, true],
  ])('make gaps of the suspect blocks among %i samples (packed: %s)', async (length, isPacked) => {
    const values = noise(length);
    const frame = (...flags: number[]): Channel[] => [[{}, doubles(values, mask(flags, isPacked))]];
    const series = await sf.read(version9Of(frame(0, 1, 0, 0), frame(0), frame(2, 2, 0, 255), frame(3)), {
      as: sf.TimeSeries,
    });
    expect(gapsOf(series)).toEqual([
      '100.25 100.5 marked suspect (validity 0x1)',
      '102 102.5 marked suspect (validity 0x2)',
      '102.75 103 marked suspect (validity 0xff)',
      '103 104 marked suspect (validity 0x3)',
    ]);
    const isSuspect = (at: number) => [1, 8, 9, 11, 12, 13, 14, 15].includes(Math.floor((4 * at) / length));
    expect(series.data).toEqual(tabulate(4 * length, (at) => (isSuspect(at) ? NaN : values[at % length])));
  });

  test('count complex samples as one, and keep the calibration', async () => {
    const pairs = { ...doubles(Float64Array.of(1, 2, 3, 4), mask([1, 0])), type: 7, nData: 2, nx: [2], dx: [0.5] };
    const { series } = await load(version9Of([[{ slope: 2, bias: 1 }, pairs]]), { calibrate: true });
    expect([...series().data]).toEqual([NaN, NaN, 7, 8]);
  });

  test('leave the good samples in the file until they are used', async () => {
    const content = await openFile(version9Of([[{}, doubles(noise(1024), mask([0, 1, 0, 0]))]]), { defers: true });
    const buffers = content.read('A', content.span!);
    content.close!();
    expect(buffers.map(({ raw, gap }) => gap ?? (raw instanceof Deferred && raw.isPacked))).toEqual([
      true,
      'marked suspect (validity 0x1)',
      true,
    ]);
    expect(buffers[2].data).toEqual(noise(1024).slice(512));
  });

  test('keep suspect samples out of a scan', async () => {
    const [rate, seconds] = [1024, 24];
    const target = noise(rate * seconds, 'target');
    const witness = noise(rate * seconds, 'witness').map((value, at) => value + target[at]);
    const holes = [5, 13];
    const spoil = (value: number) =>
      holes.reduce((data, second) => data.fill(value, (second + 0.25) * rate, (second + 0.5) * rate), witness.slice());
    const frames = Array.from({ length: seconds }, (_, second): Channel[] => {
      const part = (data: Float64Array) => data.subarray(second * rate, (second + 1) * rate);
      return [
        [{ name: 'target' }, doubles(part(target))],
        [{ name: 'witness' }, doubles(part(spoil(1e6)), mask([0, Number(holes.includes(second)), 0, 0]))],
      ];
    });
    const scan = async (source: sf.Source) => {
      const pipeline = new sf.Pipeline();
      const found = pipeline
        .from(source)
        .pipe(sf.bruco({ target: 'target', outliers: 'keep', fftLength: 0.5 }))
        .to(sf.collect());
      await pipeline.run();
      return (found.records.at(-1)!.value as sf.BrucoResult).toTree();
    };
    const inMemory = Object.entries({ target, witness: spoil(NaN) }).map(
      ([name, data]) => new sf.TimeSeries(data, { name, rate, start: 100 }),
    );
    expect(await scan(sf.file({ path: version9Of(...frames) }))).toEqual(
      await scan(sf.fromSeries(new sf.TimeSeriesDict(inMemory))),
    );
  });

  test('are checked against the checksum, though no sample is decoded', async () => {
    const bytes = frameBytes([[[{}, doubles(noise(1024), mask([7, 7, 7, 7]))]]], { version: 9 });
    bytes[bytes.lastIndexOf(Buffer.alloc(4, 7))] = 1;
    await expect(load(fileOf(bytes), { defers: true })).rejects.toThrow(/the checksum/);
  });

  test.each([
    ['does not divide its vector', doubles(noise(4), mask([0, 1, 0])), /mask of 3 blocks does not divide its 4/],
    ['is cut short', doubles(noise(4), { ...mask([0, 1]), nDataValid: 4 }), /mask of .* holds 2 bytes, not 4/],
    [
      'has millions of runs',
      doubles(
        new Float64Array(2 ** 21),
        mask(
          tabulate(2 ** 21, (at) => at % 2),
          true,
        ),
      ),
      /over 1048576 runs/,
    ],
  ])('one that %s is refused', async (_, one, cause) => {
    await expect(load(version9Of([[{}, one]]))).rejects.toThrow(cause);
  });
});

test('without checksums to stop them, mutations are read in bounded memory or refused', async () => {
  const channels: Channel[] = [
    [{ name: 'A' }, { ...zstd('plain', 0x8008), ...mask([0, 1, 0, 0]) }],
    [
      { name: 'B', type: 1 },
      { ...zstd('differences', 0x8010), ...mask([0, 0, 2, 0], true) },
    ],
    [{ name: 'C' }, zstd('withoutSize', 0x8008)],
  ];
  const bytes = frameBytes([channels, channels], { version: 9 });
  const places: number[] = [];
  for (let at = 40, length; at < bytes.length; at += length) {
    length = bytes.readUInt32LE(at);
    bytes[at + 8] = 0;
    // Most of so small a file is its dictionary, whose fields are not read.
    if (bytes[at + 9] > 2) places.push(...tabulate(length, (byte) => at + byte));
  }
  const path = fileOf(bytes);
  const outcomes = new Set<string>();
  const patches = fc.uint8Array({ minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(fc.nat(places.length - 5), patches, async (place, patch) => {
    const mutant = Buffer.from(bytes);
    mutant.set(patch, places[place]);
    writeFileSync(path, mutant);
    try {
      const { buffers } = await load(path);
      expect([...buffers.values()].flat().reduce((sum, { data }) => sum + (data?.length ?? 0), 0)).toBeLessThan(1e4);
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof sf.StrainflowError)) throw error;
      expect(error.message).toContain(path);
      outcomes.add('refused');
    }
  });
  await fc.assert(property, { seed: 970130, numRuns: Number(process.env.MUTATIONS ?? 600), unbiased: true });
  expect(outcomes.size).toBe(2);
});
