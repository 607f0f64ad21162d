import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Ratio } from '../../../src/core/time/ratio.js';
import type { FrequencySeries } from '../../../src/series/frequency-series.js';
import { fileOf, load, pack, store } from '../../support/instruments.js';
import { noise } from '../../support/numbers.js';
import { describeShared, shared } from '../../support/shared.js';

describe('WAV', () => {
  const channel = (data: ArrayLike<number>) => ({ offset: '1126259446.5', rate: 4096, unit: 'm', data });

  test.each([
    [2, [-32768, 32767, 0]],
    [4, [-32769, 2 ** 31 - 1, 0]],
    [4, [0.5, -0.25, 0]],
    [4, [1, NaN, 2]],
    [8, [1e-21, 0.1, 0]],
  ])('takes %i bytes to keep %j, with names and times', async (size, values) => {
    const { path } = await store('wav', { 'H1:A': channel(values), 'B µ': channel([1, 2, 3]) });
    const found = await load(path);
    expect(readFileSync(path).readUInt16LE(34)).toBe(8 * size);
    expect(found.names).toEqual(['H1:A', 'B µ']);
    expect(found.series()).toMatchObject({
      data: new Float64Array(values),
      unit: 'm',
      start: Ratio.from('1126259446.5'),
    });
  });

  test('says when samples are too quiet to hear', async () => {
    expect((await store('wav', { A: channel([1e-21]) })).warnings).toEqual([expect.stringContaining("'gain'")]);
    expect((await store('wav', { A: channel([0.9]) })).warnings).toEqual([]);
  });

  test('refuses what it cannot hold', async () => {
    await expect(store('wav', { A: { ...channel([1]), rate: 0.5 } })).rejects.toThrow(/whole number of hertz/);
    await expect(store('wav', { A: channel([1]), B: { ...channel([1]), rate: 2 } })).rejects.toThrow(/share one rate/);
  });

  const wave = (riff: string, coding: number, before: Buffer[], size: number) =>
    fileOf(
      Buffer.concat([
        ...[
          Buffer.from(`${riff}....WAVE`),
          ...before,
          Buffer.from('fmt '),
          pack('UInt32', 16),
          pack('UInt16', coding, 1),
        ],
        ...[
          pack('UInt32', 8, 16),
          pack('UInt16', 2, 16),
          Buffer.from('data'),
          pack('UInt32', size),
          pack('Int16', -32768, 16384, 5),
        ],
      ]),
    );

  test('reads RF64, a stream without a size, and full scale on request', async () => {
    const long = wave('RF64', 1, [Buffer.from('ds64'), pack('UInt32', 24), pack('BigInt64', 0, 4, 2)], 2 ** 32 - 1);
    expect([...(await load(long, { calibrate: true })).series().data]).toEqual([-1, 0.5]);
    expect([...(await load(wave('RIFF', 1, [], 2 ** 32 - 1))).series().data]).toEqual([-32768, 16384, 5]);
  });

  test('names a compression that it does not read', async () => {
    await expect(load(wave('RIFF', 7, [], 6))).rejects.toThrow(/compressed \(WAV coding 7\)/);
  });
});

describe('TDMS', () => {
  const [META, NEW, SAMPLES, INTERLEAVED] = [2, 4, 8, 32];
  const text = (value: string) => Buffer.concat([pack('UInt32', Buffer.byteLength(value)), Buffer.from(value)]);
  const shorts = (count: number) => Buffer.concat([pack('UInt32', 20, 2, 1), pack('BigInt64', count)]);
  const [SAME, NONE] = [pack('UInt32', 0), pack('UInt32', 2 ** 32 - 1)];
  const object = (name: string, index: Buffer, properties: object = { wf_increment: 0.5 }) =>
    Buffer.concat([
      ...[text(`/'G'/'${name}'`), index, pack('UInt32', Object.keys(properties).length)],
      ...Object.entries(properties).flatMap(([key, value]) =>
        typeof value === 'string'
          ? [text(key), pack('UInt32', 0x20), text(value)]
          : [text(key), pack('UInt32', 10), pack('Double', value)],
      ),
    ]);
  function segment(flags: number, objects: Buffer[], samples: number[], length?: number) {
    const metadata = Buffer.concat(flags & META ? [pack('UInt32', objects.length), ...objects] : []);
    const sizes = pack('BigInt64', length ?? metadata.length + 2 * samples.length, metadata.length);
    return Buffer.concat([
      Buffer.from('TDSm'),
      pack('UInt32', flags | SAMPLES, 4713),
      sizes,
      metadata,
      pack('Int16', ...samples),
    ]);
  }
  async function read(segments: Buffer[], options = {}) {
    const { names, series } = await load(fileOf(Buffer.concat(segments)), options);
    return Object.fromEntries(names.map((name) => [name, [...series(name).data]]));
  }

  test('segments say only what changed', async () => {
    const found = await read([
      segment(META | NEW, [object('a', shorts(2)), object("b''s", shorts(1))], [1, 2, -1, 3, 4, -2]),
      segment(0, [], [5, 6, -3]),
      segment(META, [object('a', NONE)], [-4]),
      segment(META, [object('a', SAME), object('c', shorts(1))], [7, 8, -5, 100]),
      segment(META | NEW | INTERLEAVED, [object('c', shorts(2)), object('a', SAME)], [101, 9, 102, 10]),
    ]);
    expect(found).toEqual({
      'G/a': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
      "G/b's": [-1, -2, -3, -4, -5],
      'G/c': [100, 101, 102],
    });
  });

  test('a channel starts with its first segment, though each is stamped', async () => {
    const stamped = (offset: number) =>
      segment(META | NEW, [object('a', shorts(2), { wf_increment: 0.5, wf_start_offset: offset })], [1, 2]);
    expect((await load(fileOf(Buffer.concat([stamped(7), stamped(8)])))).series().start).toEqual(Ratio.of(7));
  });

  test('digital lines of DAQmx are single bits', async () => {
    const line = (bit: number) =>
      Buffer.concat([
        pack('UInt32', 0x126a, 2 ** 32 - 1, 1, 2, 0, 1, 0, 0, bit),
        Buffer.of(0),
        pack('UInt32', 0, 1, 2),
      ]);
    const found = await read([
      segment(META | NEW | 128, [object('a', line(1)), object('b', line(9))], [0x0002, 0x0201]),
    ]);
    expect(found).toEqual({ 'G/a': [1, 0], 'G/b': [0, 1] });
  });

  test('stamps that jitter neither drop samples nor open gaps, but a pause does', async () => {
    const stamped = (offset: number) =>
      segment(META | NEW, [object('a', shorts(2), { wf_increment: 0.01, wf_start_offset: offset })], [1, 2]);
    const path = fileOf(Buffer.concat([1, 1.03, 1.04, 1.04, 2].map(stamped)));
    const { buffers, warnings } = await load(path, { epoch: Ratio.ZERO });
    expect(buffers.get('G/a')!.map(({ offset, length }) => `${offset} ${length}`)).toEqual(['1 8', '2 2']);
    expect(warnings).toEqual([expect.stringContaining('by up to 0.01 s')]);
  });

  test('a file left by a crash gives every whole sample, with a warning', async () => {
    const bytes = segment(META | NEW, [object('a', shorts(2)), object('b', shorts(2))], [1, 2, 3, 4, 5], -1);
    const { names, series, warnings } = await load(fileOf(bytes), { epoch: Ratio.ZERO });
    expect(names.map((name) => [...series(name).data])).toEqual([
      [1, 2, 5],
      [3, 4],
    ]);
    expect(warnings).toEqual([expect.stringContaining('was not closed')]);
  });

  test('scales apply in a chain, and an unknown one is refused', async () => {
    const scales = {
      ...{ wf_increment: 1, NI_Number_Of_Scales: 2, 'NI_Scale[0]_Scale_Type': 'Linear', 'NI_Scale[0]_Linear_Slope': 2 },
      ...{
        'NI_Scale[0]_Linear_Y_Intercept': 1,
        'NI_Scale[1]_Scale_Type': 'Polynomial',
        'NI_Scale[1]_Polynomial_Input_Source': 0,
      },
      'NI_Scale[1]_Polynomial_Coefficients_Size': 3,
      ...Object.fromEntries([5, 0, 1].map((value, at) => [`NI_Scale[1]_Polynomial_Coefficients[${at}]`, value])),
    };
    const withScales = (more = {}) =>
      read([segment(META | NEW, [object('a', shorts(2), { ...scales, ...more })], [1, 2])]);
    expect(await withScales()).toEqual({ 'G/a': [14, 30] });
    expect(await withScales({ NI_Scaling_Status: 'scaled' })).toEqual({ 'G/a': [1, 2] });
    await expect(withScales({ 'NI_Scale[1]_Scale_Type': 'Thermocouple' })).rejects.toThrow(/type 'Thermocouple'/);
  });

  test('a channel without a rate asks for one', async () => {
    const segments = [segment(META | NEW, [object('a', shorts(2), {})], [1, 2])];
    await expect(read(segments)).rejects.toThrow(/G\/a in .* has no sample rate .* 'rate'/);
    expect(await read(segments, { rate: Ratio.of(5) })).toEqual({ 'G/a': [1, 2] });
  });
});

describe('DTT', () => {
  const measurement = (type: string, params: object, values: number[]) =>
    fileOf(`<?xml version="1.0"?><LIGO_LW Name="Diagnostics Test"><LIGO_LW Name="Result[0]" Type="${type}">
      ${Object.entries({ ChannelA: 'A', ...params }).map(([name, value]) => `<Param Name="${name}">${value}</Param>`)}
      <Array Type="float"><Stream Encoding="LittleEndian,base64">${Buffer.from(new Float32Array(values).buffer).toString('base64')}
      </Stream></Array></LIGO_LW></LIGO_LW>`);

  test('a downward sweep that was stopped gives its measured points, rising', async () => {
    const path = measurement(
      'TransferFunction',
      { Subtype: 5, N: 3, M: 1, 'ChannelB[0]': 'B' },
      [20, 10, 0, 0.5, 0.25, 0],
    );
    const series = (await load(path)).values!.get('B / A coherence');
    expect(series).toMatchObject({ frequencies: Float64Array.of(10, 20), data: Float64Array.of(0.25, 0.5) });
  });

  test('rows of cross spectra go to their channels in order', async () => {
    const data = noise(8).map(Math.fround);
    const params = { Subtype: 2, N: 2, M: 2, f0: 4, df: 0.5, 'ChannelB[10]': 'C', 'ChannelB[2]': 'B' };
    const series = (await load(measurement('Spectrum', params, [...data]))).values!.get('C / A csd');
    expect(series).toMatchObject({ frequencies: Float64Array.of(4, 4.5), data: data.subarray(4), complex: true });
  });

  test('a template is refused as one', async () => {
    await expect(load(measurement('TestParameter', {}, []))).rejects.toThrow(/it is a template/);
  });
});

describeShared('real laboratory files', () => {
  test("a swept sine equals diaggui's own text export", async () => {
    const stem = shared('data/dttxml/2020-01-03_H1_DARM_OLGTF_LF_SS');
    const { values } = await load(`${stem}_5to1100Hz_15min.xml`);
    const { frequencies, data } = values!.get('H1:LSC-DARM1_IN1 / H1:LSC-DARM1_IN2') as FrequencySeries;
    const rows = Array.from(frequencies, (frequency, bin) => [frequency, data[2 * bin], data[2 * bin + 1]]);
    const exported = readFileSync(`${stem}_A_DARMIN2_B_DARMIN1_tf.txt`, 'utf8').trim().split(/\s+/).map(Number);
    // The export lacks the row at 28.519 Hz.
    expect(rows.filter(([frequency]) => frequency !== Math.fround(28.519)).flat()).toEqual(
      exported.map((value) => expect.closeTo(value, 6 - Math.log10(Math.abs(value)))),
    );
    expect(values!.has('H1:LSC-DARM1_IN1 / H1:LSC-DARM1_IN2 (REF0)')).toBe(true);
  });

  test('TAFFmat reads by either file, and says when one is missing', async () => {
    const stem = shared('data/taffmat/test_slice_output_taffmat');
    expect((await load(`${stem}.DAT`)).series()).toEqual((await load(`${stem}.HDR`)).series());
    await expect(load(fileOf(readFileSync(`${stem}.HDR`), 'alone.hdr'))).rejects.toThrow(/Put its .DAT file beside it/);
  });

  test('ATS has 64-bit samples from version 81', async () => {
    const header = readFileSync(shared('data/ats/084_V01_C00_R001_TEx_BL_2S.ats')).subarray(0, 1024);
    header.set([81, 0, 2, 0, 0, 0], 2);
    header[0xaa] = 1;
    const { data } = (await load(fileOf(Buffer.concat([header, pack('BigInt64', -(2 ** 40), 7)])))).series();
    expect([...data]).toEqual([-(2 ** 40), 7]);
  });

  test('ATS gives millivolts on request', async () => {
    const { data, unit } = (
      await load(shared('data/ats/084_V01_C00_R001_TEx_BL_2S.ats'), { calibrate: true })
    ).series();
    expect([data[0], unit]).toEqual([-350954 * 5.6232e-5, 'mV']);
  });
});
