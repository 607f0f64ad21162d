// Channels that real writers produce, and that a plain reading of the specification gets wrong.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { FrequencySeries, read, type ReadOptions, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { type Channel, frameBytes, framesOf, shorts } from '../support/frames.js';
import { fileOf } from '../support/instruments.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

async function readAll(path: string | string[], options: ReadOptions = {}) {
  const warnings: string[] = [];
  const all = await read(path, { ...options, as: TimeSeriesDict, warn: (text) => warnings.push(text) });
  return { all, one: [...all.values()][0], warnings };
}

describeShared('a file that the Frame Library wrote', () => {
  const path = shared('cases/files/V-ODD-1400000000-2.gwf');
  const COUNTS = tabulate(16, (at) => at + 1);

  test('reads whole, but for the channel without a spacing and the spectrum', async () => {
    const { all, warnings } = await readAll(path);
    expect(warnings.filter((text) => text.endsWith('left out.'))).toEqual([
      expect.stringMatching(/V1:DX0 .* 0 s apart/),
      expect.stringMatching(/V1:SPECTRUM0 .* is a frequency series/),
    ]);
    expect([...all.values()]).toHaveLength(9);
    expect(all.get('V1:SCALED')).toMatchObject({ data: COUNTS, unit: 'ct' });
    expect(all.get('V1:HET')!.quantity).toBe('heterodyned at 100 Hz');
    expect(all.get('V1:RATECHANGE')!.gaps.map(({ reason }) => reason)).toEqual(['sample rate changes to 16 Hz']);
    const starts = { JITTER: '1400000000.000001', NEGOFF: '1399999999.75', OFFSET: '1400000000.0625' };
    for (const [name, start] of Object.entries(starts))
      expect([all.get(`V1:${name}`)!.start.toString(), all.get(`V1:${name}`)!.data]).toEqual([start, COUNTS]);
  });

  test('is calibrated only where it has a calibration', async () => {
    const { all, warnings } = await readAll(path, { channels: ['V1:SCALED', 'V1:SLOPE0'], calibrate: true });
    expect(all.get('V1:SLOPE0')!.data).toEqual(COUNTS);
    expect(all.get('V1:SCALED')).toMatchObject({ data: COUNTS.map((count) => 0.5 * count + 1.5), unit: 'V' });
    expect(warnings).toContainEqual(expect.stringMatching(/V1:SLOPE0 has no calibration/));
  });

  test('gives its spectra', async () => {
    const warnings: string[] = [];
    const first = await read(path, {
      channels: 'V1:SPECTRUM0',
      as: FrequencySeries,
      warn: (text) => warnings.push(text),
    });
    expect([first.df, first.frequencies[0], first.length, `${first.epoch}`]).toEqual([0.5, 0, 8, '1400000000']);
    expect(warnings).toEqual([expect.stringMatching(/has 2 spectra.* 'V1:SPECTRUM0\*'/)]);
    const all = await read(path, { channels: 'V1:SPECTRUM0*', as: Map });
    expect([...all.keys()]).toEqual(['V1:SPECTRUM0', 'V1:SPECTRUM0@1400000001']);
  });
});

describe('calibration', () => {
  test.each([
    [0, 0],
    [0, 5],
    [NaN, 0],
    [2, Infinity],
  ])('a slope of %f with a bias of %f is none', async (slope, bias) => {
    const { one, warnings } = await readAll(framesOf([[{ slope, bias }, shorts(1, 2)]]), { calibrate: true });
    expect([[...one.data], warnings]).toEqual([[1, 2], [expect.stringMatching(/A has no calibration/)]]);
  });

  test.each([
    [0.5, 'V', 'ct'],
    [0.5, '', 'ct'],
    [0.5, 'counts', 'counts'],
    [0.5, 'mA', 'mA'],
    [1, 'V', 'V'],
  ])("with a slope of %f to volts, raw samples labelled '%s' are in %s", async (slope, unitY, unit) => {
    expect(
      (
        await readAll(
          framesOf([
            [
              { slope, units: 'V' },
              { ...shorts(1), unitY },
            ],
          ]),
        )
      ).one.unit,
    ).toBe(unit);
  });
});

describe('offsets', () => {
  const frame = (timeOffset: number, first: number): Channel[] => [
    [{ timeOffset }, shorts(first, first + 1, first + 2, first + 3)],
  ];

  test('jitter does not show, within a file or between files', async () => {
    const frames = [frame(1e-6, 1), frame(3e-6, 5), frame(-2e-6, 9)];
    const apart = frames.map((one, at) => fileOf(frameBytes([one], { start: 100 + at })));
    for (const path of [framesOf(...frames), apart]) {
      const { one, warnings } = await readAll(path);
      expect([`${one.start}`, one.data, warnings]).toEqual(['100.000001', tabulate(12, (at) => at + 1), []]);
    }
  });

  test('a move of over a tenth of a sample is told', async () => {
    const { one, warnings } = await readAll(framesOf(frame(0, 1), frame(0.05, 5)));
    expect([one.length, warnings]).toEqual([8, [expect.stringMatching(/moved by up to 0.2 samples/)]]);
  });

  test.each([-0.5, 0.5, -2, 2])('samples that lie %f s outside their frame are found in any span', async (offset) => {
    const path = framesOf(frame(offset, 0), frame(offset, 4), frame(offset, 8));
    for (let at = 0; at < 12; at++) {
      const start = 100 + offset + at / 4;
      expect([...(await readAll(path, { start, end: start + 0.25 })).one.data]).toEqual([at]);
    }
  });
});

describe('a fault in one channel', () => {
  const FAULTS = [
    ['no spacing', { dx: [0] }],
    ['a wild origin', { startX: [1e300] }],
    ['an unknown type', { type: 40 }],
    ['an unknown compression', { compress: 256 + 77 }],
  ] as const;
  const frame = (change = {}): Channel[] => [
    [{ name: 'A' }, { ...shorts(1, 2), ...change }],
    [{ name: 'B' }, shorts(3)],
  ];

  test.each(FAULTS)('%s costs that channel alone', async (_, change) => {
    const path = framesOf(frame(change), frame(change));
    const { one, warnings } = await readAll(path);
    expect([one.name, warnings]).toEqual(['B', [expect.stringMatching(/^A in .* at byte \d+: .* A is left out/)]]);
    await expect(read(path, { channels: 'A' })).rejects.toThrow(/A in .* not supported at byte/);
  });

  test.each([...FAULTS, ['another rate', shorts(1, 2, 3, 4)], ['text', { type: 8 }]] as const)(
    '%s in one frame is a gap there',
    async (_, change) => {
      const { all, warnings } = await readAll(framesOf(frame(), frame(change), frame()));
      expect([...all.get('A')!.data, ...all.get('B')!.data]).toEqual([1, 2, NaN, NaN, 1, 2, 3, 3, 3]);
      expect(warnings).toEqual([expect.stringMatching(/^A in .* gap/)]);
    },
  );

  test('in the first frame makes it start later', async () => {
    const { all, warnings } = await readAll(framesOf(frame({ dx: [0] }), frame()));
    expect([`${all.get('A')!.start}`, warnings]).toEqual(['101', [expect.stringMatching(/A starts after that/)]]);
  });

  test('is not taken for one if the checksum shows that the file is damaged', async () => {
    const bytes = frameBytes([frame()]);
    const step = bytes.indexOf(Buffer.from(Float64Array.of(0.5).buffer));
    await expect(read(fileOf(bytes.fill(0, step, step + 8)))).rejects.toThrow(/the checksum/);
  });
});

test.each([
  [0, 'Hz'],
  [2, 's^-1'],
  [2, ''],
])("a processed channel of type %i along '%s' is a spectrum, from its first frequency", async (type, unit) => {
  const path = framesOf([
    [
      { type, fShift: 100 },
      { ...shorts(1, 2), unitX: [unit], startX: [10], unitY: 'm' },
    ],
  ]);
  expect(await read(path, { as: FrequencySeries })).toMatchObject({
    data: Float64Array.of(1, 2),
    frequencies: Float64Array.of(110, 110.5),
    unit: 'm',
  });
});

test.each([
  ['gwf', {}],
  ['h5', { type: 1 }],
])('a heterodyne frequency lasts through a .%s file', async (extension, fields) => {
  const path = join(scratch(), `a.${extension}`);
  await write(path, await read(framesOf([[{ ...fields, fShift: -12.5 }, shorts(1, 2)]])));
  expect((await read(path, { as: TimeSeries })).quantity).toBe('heterodyned at -12.5 Hz');
});
