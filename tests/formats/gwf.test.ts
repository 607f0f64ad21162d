import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Ratio } from '../../src/core/time/ratio.js';
import { tabulate } from '../../src/dsp/arrays.js';
import { checksum } from '../../src/formats/gwf/checksum.js';
import { expandZeroSuppressed } from '../../src/formats/gwf/zero-suppress.js';
import { openFile } from '../../src/formats/registry.js';
import { ByteFile, bytesOf } from '../../src/formats/support/bytes.js';
import { file, Pipeline, read, SegmentList, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { type Channel, framesOf, shorts, vector, version9Of } from '../support/frames.js';
import { fileOf, load, pack, store } from '../support/instruments.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

const samplesOf = async (path: string, options = {}) => [...(await load(path, options)).series().data];

/** Appendix B, step by step, on whole words. */
function zeroSuppress(words: bigint[], size: number, block: number) {
  const bits = 8 * size;
  const steps = words.map((word, at) => BigInt.asIntN(bits, word - (words[at - 1] ?? 0n)));
  let [stream, length] = [BigInt(block), 16];
  const put = (value: bigint, count: number) => {
    stream |= BigInt.asUintN(count, value) << BigInt(length);
    length += count;
  };
  for (let from = 0; from < steps.length; from += block) {
    const part = steps.slice(from, from + block);
    const needed = Math.max(
      ...part.map((step) => (step === 0n ? 1 : (step < 0n ? -step : step).toString(2).length + 1)),
    );
    const width = Math.min(needed, bits);
    put(BigInt(width - 1), Math.log2(bits));
    if (width > 1) for (const step of part) put(step + 2n ** BigInt(width - 1) - 1n, width);
  }
  return Buffer.from(stream.toString(16).padStart(Math.ceil(length / bits) * size * 2, '0'), 'hex').reverse();
}

const wordsOf = (bytes: Uint8Array, size: number) =>
  Array.from({ length: bytes.length / size }, (_, at) =>
    BigInt(
      `0x${Buffer.from(bytes.subarray(at * size, (at + 1) * size))
        .reverse()
        .toString('hex')}`,
    ),
  );
const swapped = (bytes: Uint8Array, size: number) => (size > 1 ? Buffer.from(bytes)[`swap${8 * size}`]() : bytes);

test('the checksum is that of POSIX cksum', () => {
  expect(checksum(Buffer.from('123456789'))).toBe(930766865);
  expect(checksum(Buffer.alloc(0))).toBe(4294967295);
});

describe('zero suppression', () => {
  test("expands the specification's example", () => {
    const expanded = expandZeroSuppressed(pack('UInt16', 0x0003, 0x2d17, 0x37f8, 0x2963, 0x0025), 2, 8);
    expect([...new Int16Array(expanded.buffer)]).toEqual([82, 85, 85, 81, 80, 82, 84, 85]);
  });

  test.each([2, 4, 8])('expands any words of %i bytes', (size) => {
    const word = fc.nat(8 * size).chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)));
    const runs = fc.array(fc.tuple(word, fc.integer({ min: 1, max: 9 })), { minLength: 1 });
    const property = fc.property(runs, fc.integer({ min: 1, max: 12 }), (given, block) => {
      const words = given.flatMap(([value, count]) => Array(count).fill(BigInt.asUintN(8 * size, value)));
      expect(wordsOf(expandZeroSuppressed(zeroSuppress(words, size, block), size, words.length), size)).toEqual(words);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('reading', () => {
  const TYPES = [
    [0, Int8Array, [-128, 127, 0, -1]],
    [1, Int16Array, [-32768, 32767, 0, -1]],
    [2, Float64Array, [1e-21, -2.5, 0, 1e300]],
    [3, Float32Array, [2 ** -70, -2.5, 0, 3]],
    [4, Int32Array, [-(2 ** 31), 2 ** 31 - 1, 0, -1]],
    [5, BigInt64Array, [-(2 ** 53), 2 ** 52, 0, -1]],
    [6, Float32Array, [1, -2, 3, -4]],
    [7, Float64Array, [1e-21, -2, 3, -4]],
    [9, Uint16Array, [65535, 0, 1, 40000]],
    [10, Uint32Array, [2 ** 32 - 1, 0, 1, 3e9]],
    [11, BigUint64Array, [2 ** 63, 0, 1, 2 ** 40]],
    [12, Uint8Array, [255, 0, 1, 200]],
  ] as const;

  test.each(TYPES)('sample type %i, in each compression, byte order and version', async (type, Typed, values) => {
    const size = Typed.BYTES_PER_ELEMENT;
    const encode = (list: readonly number[]) =>
      bytesOf(new Typed((Typed.name.startsWith('Big') ? list.map(BigInt) : list) as never));
    const [raw, complex] = [encode(values), type === 6 || type === 7];
    const stored: [code: number, littleEndian: Uint8Array, bigEndian: Uint8Array][] = [
      [0, raw, raw],
      [1, deflateSync(raw), deflateSync(swapped(raw, size))],
    ];
    if (!Typed.name.startsWith('Float')) {
      const steps = wordsOf(raw, size).map((word, at, all) => BigInt.asUintN(8 * size, word - (all[at - 1] ?? 0n)));
      const bigEndian = Buffer.from(steps.map((step) => step.toString(16).padStart(2 * size, '0')).join(''), 'hex');
      stored.push([3, deflateSync(swapped(bigEndian, size)), deflateSync(bigEndian)]);
    }
    if (size > 1) {
      const parts = complex ? encode([0, 2, 1, 3].map((at) => values[at])) : raw;
      const packed = zeroSuppress(wordsOf(parts, size), size, 3);
      stored.push([{ 2: 5, 4: 8, 8: 10 }[size]!, packed, swapped(packed, size)]);
    }
    for (const [code, little, big] of stored) {
      const both = [
        vector(little, complex ? 2 : 4, { type, compress: 256 + code }),
        vector(big, complex ? 2 : 4, { type, compress: code }),
      ];
      expect(await samplesOf(framesOf(...both.map((one): Channel[] => [[{}, one]])))).toEqual([...values, ...values]);
      const renumbered = { 0: 0, 1: 2, 3: 4 }[code] ?? 1;
      const frames = both.map((one, at): Channel[] => [[{}, { ...one, compress: renumbered + (at ? 0 : 0x8000) }]]);
      expect(await samplesOf(version9Of(...frames))).toEqual([...values, ...values]);
    }
  });

  test('slope and bias apply on request', async () => {
    const path = framesOf([
      [
        { slope: 0.5, bias: -3, units: 'V' },
        { ...shorts(2, 4), unitY: 'counts' },
      ],
    ]);
    expect((await load(path)).series()).toMatchObject({ data: Float64Array.of(2, 4), unit: 'counts' });
    expect((await load(path, { calibrate: true })).series()).toMatchObject({
      data: Float64Array.of(-2, -1),
      unit: 'V',
    });
  });

  test('a frame that marks a channel invalid, or lacks it, is a gap', async () => {
    const good: Channel[] = [[{}, shorts(1, 2)]];
    const series = (
      await load(framesOf(good, [[{ dataValid: 0xbad }, shorts(7, 7)]], [], [[{ dataValid: 1 }, shorts(7, 7)]], good))
    ).series();
    expect([...series.data]).toEqual([1, 2, ...Array(6).fill(NaN), 1, 2]);
    expect(series.gaps.map(({ reason }) => reason)).toEqual([
      'marked invalid (dataValid 0xbad)',
      'no data',
      'marked invalid (dataValid 0x1)',
    ]);
  });

  test('holes whose places are given cost only those samples', async () => {
    const mask = vector(Buffer.of(1, 0), 2, { type: 0, name: 'Available_data_for_A' });
    expect(await samplesOf(framesOf([[{ dataValid: 2 }, shorts(1, 2, 0, 0), mask]]))).toEqual([1, 2, NaN, NaN]);
  });

  test('offsets in a frame add up, and a chain of vectors is one series', async () => {
    const part = (startX: number, ...values: number[]) => ({ ...shorts(...values), dx: [0.125], startX: [startX] });
    const series = (await load(framesOf([[{ type: 1, timeOffset: 0.25 }, part(0.125, 1, 2), part(0.5, 3)]]))).series();
    expect([series.start.toString(), ...series.data]).toEqual(['100.375', 1, 2, NaN, 3]);
  });

  test('a spacing that went through a float32 gives the plain rate', async () => {
    const path = framesOf([[{}, { ...shorts(1, 2), dx: [Math.fround(1 / 20000)] }]]);
    expect((await load(path)).series().rate).toEqual(Ratio.of(20000));
  });

  test('a spectrum is not taken for a time series, and does not keep one from being read', async () => {
    const path = framesOf([
      [{ type: 2 }, shorts(1, 2)],
      [{ type: 1, name: 'B' }, shorts(3)],
    ]);
    const warnings: string[] = [];
    expect(await read(path, { warn: (text) => warnings.push(text) })).toMatchObject({
      name: 'B',
      data: Float64Array.of(3),
    });
    expect(warnings).toEqual([expect.stringMatching(/is a frequency series.* A is left out/)]);
    await expect(read(path, { channels: 'A' })).rejects.toThrow(/A in .* is a frequency series/);
  });

  test.each([
    ['an unknown compression', { compress: 256 + 77 }, /compression 333 is not known/],
    ['more samples than bytes', { nData: 2 ** 27, nx: [2 ** 27], dx: [2 ** -27] }, /holds 4 bytes/],
    ['zero suppression of too many', { compress: 261, nData: 2 ** 27, nx: [2 ** 27], dx: [2 ** -27] }, /do not hold/],
    ['gzip of too much', { ...vector(deflateSync(Buffer.alloc(1e6)), 2), compress: 257 }, /cannot be expanded/],
  ])('%s is refused with its place', async (_, change, cause) => {
    const reading = load(framesOf([[{}, { ...shorts(1, 2), ...change }]]));
    await expect(reading).rejects.toThrow(cause);
    await expect(reading).rejects.toThrow(/(damaged|not supported) at byte \d+/);
  });

  test('10 channels of 2000 cost only those 10', async () => {
    const data = noise(256);
    const names = Array.from({ length: 2000 }, (_, at) => `X1:AUX_${at}`);
    const { path } = await store(
      'gwf',
      Object.fromEntries(names.map((name) => [name, { offset: 1e9, rate: 256, data }])),
    );
    const reads = vi.spyOn(ByteFile.prototype, 'bytes');
    const content = await openFile(path);
    for (const name of names.slice(700, 710)) expect(content.read(name, content.span!)[0].data).toEqual(data);
    content.close!();
    const lengths = reads.mock.calls.map(([, length]) => length);
    reads.mockRestore();
    expect(lengths.length).toBeLessThan(100);
    expect(lengths.reduce((sum, length) => sum + length)).toBeLessThan(readFileSync(path).length / 30);
  });
});

describeShared('checksums', () => {
  test.each(['HLV-HW100916-968654552-1.gwf', 'F-TEST-600000000-60.gwf'])('find one wrong bit in %s', async (name) => {
    const bytes = readFileSync(shared(`data/gwf/${name}`));
    bytes[200_000] ^= 1;
    await expect(load(fileOf(bytes))).rejects.toThrow(/damaged at byte \d+: the checksum/);
  });
});

describe('writing', () => {
  test.each([
    ['16384', '1126259446'],
    ['16384', '1126259446.00006103515625'],
    ['1000', '1126259640.413'],
    ['44100', '1000000000.25'],
    ['1/60', '1000000020'],
    ['3/7', '1/3'],
    ['5e9', '0.0000000002'],
  ])('keeps %s Hz from GPS %s exactly', async (rate, offset) => {
    const data = noise(1001).map((value) => 1e-21 * value);
    const series = (await load((await store('gwf', { 'X1:A': { offset, rate, unit: 'strain', data } })).path)).series();
    expect(series).toMatchObject({
      start: Ratio.from(offset),
      rate: Ratio.from(rate),
      unit: 'strain',
      name: 'X1:A',
      data,
    });
  });

  test('keeps mixed rates, spans, gaps and complex values over several frames', async () => {
    const channels = {
      fast: { offset: '1000000000.5', rate: 2 ** 18, data: tabulate(9 * 2 ** 18, (at) => at % 7) },
      late: { offset: '1000000003.01', rate: 100, data: noise(400).fill(NaN, 50, 250) },
      'slow µ': { offset: 1000000001, rate: '1/7', complex: true, data: noise(4) },
    };
    const found = await load((await store('gwf', channels)).path);
    expect(found.buffers.get('fast')!.length).toBeGreaterThan(2);
    for (const [name, { offset, data }] of Object.entries(channels)) {
      expect(found.series(name).start).toEqual(Ratio.from(offset));
      expect(bytesOf(found.series(name).data).equals(bytesOf(data))).toBe(true);
    }
  });

  test('padding is no part of a channel, and frames of nothing but gaps stay gaps', async () => {
    const rate = 2 ** 17;
    const series = new TimeSeriesDict([
      new TimeSeries(new Float64Array(32 * rate).fill(1).fill(NaN, 4 * rate, 28 * rate), {
        name: 'A',
        rate,
        start: 1e9,
      }),
      new TimeSeries([1, 2, 3], { name: 'B', rate: 1, start: 1e9 + 1.5 }),
      new TimeSeries([NaN, NaN], { name: 'C', rate: 1, start: 1e9 + 9 }),
    ]);
    const path = join(scratch(), 'a.gwf');
    await write(path, series);
    const found = await read(path, { as: TimeSeriesDict });
    for (const { name, start, data } of series.values()) {
      expect(found.get(name)!.start).toEqual(start);
      expect(bytesOf(found.get(name)!.data).equals(bytesOf(data)), name).toBe(true);
    }
    const gaps = new SegmentList(found.get('A')!.gaps);
    expect([...gaps].map(({ start, end }) => `${start} ${end}`)).toEqual(['1000000004 1000000028']);
  });

  test('leaves out the frames of a gap that is too long to fill, and says so', async () => {
    const path = join(scratch(), 'a.gwf');
    const parts = await Promise.all(
      [1e9, 1.1e9].map(async (offset) => (await store('gwf', { A: { offset, rate: 4096, data: noise(4096) } })).path),
    );
    const pipeline = new Pipeline();
    pipeline.from(file({ path: parts })).to(write({ path }));
    const warnings = [...(await pipeline.run()).warnings.values()];
    expect(JSON.stringify(warnings)).toMatch(/too long to fill with NaN/);
    expect(readFileSync(path).length).toBeLessThan(1e6);
    expect((await read(path, { as: TimeSeries, start: 1.1e9 })).data).toEqual(noise(4096));
  });

  test('ends with the checksum of the whole file', async () => {
    const bytes = readFileSync((await store('gwf', { A: { offset: 5, rate: 1, data: [1, 2] } })).path);
    expect(bytes.readUInt32LE(bytes.length - 4)).toBe(checksum(bytes.subarray(0, -4)));
  });

  test('refuses times before GPS 0', async () => {
    await expect(store('gwf', { A: { offset: -1, rate: 1, data: [1, 2] } })).rejects.toThrow(/GPS times from 0/);
  });
});
