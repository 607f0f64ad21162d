// GWpy itself opens our files, and we open its. It reads and writes frames with LALFrame.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  asd,
  csd,
  type FrequencySeries,
  file,
  Pipeline,
  qtransform,
  Ratio,
  read,
  readSegments,
  spectrogram,
  Table,
  TimeSeries,
  TimeSeriesDict,
  write,
} from '../../src/index.js';
import { bytesOf } from '../../src/formats/support/bytes.js';
import { vector, version9Of } from '../support/frames.js';
import { noise } from '../support/numbers.js';
import { describePeers, peerPython, PEERS } from '../support/peers.js';
import { scratch } from '../support/scratch.js';

const IMPORTS = `
from gwpy.frequencyseries import FrequencySeries
from gwpy.segments import DataQualityDict, DataQualityFlag
from gwpy.spectrogram import Spectrogram
from gwpy.table import EventTable
from gwpy.timeseries import StateVector, TimeSeries, TimeSeriesDict
`;

const start = 1126259446.25;
const strain = new TimeSeries(noise(16 * 256), { rate: 256, start, name: 'X1:STRAIN', unit: 'strain' });
const ground = new TimeSeries(noise(16 * 100, 1), { rate: 100, start, name: 'X1:GROUND', unit: 'm' });

describePeers('GWpy', () => {
  it('opens our series, spectra and spectrograms, with their axes and units', async () => {
    const folder = scratch();
    const both = new TimeSeriesDict([strain, ground]);
    const [spectrum, rows] = [strain.apply(asd()), strain.apply(spectrogram({ stride: 2 }))];
    const cross = both.apply(csd({ reference: 'X1:STRAIN' })).get('X1:GROUND')!;
    const scan = strain.apply(qtransform({ frange: [20, 80], fres: 10 }));
    const files = { 'both.h5': both, 'both.gwf': both, 'strain.txt': strain, 'asd.h5': spectrum, 'asd.txt': spectrum };
    for (const [name, value] of Object.entries({ ...files, 'csd.h5': cross, 'rows.h5': rows, 'scan.h5': scan }))
      await write(join(folder, name), value);
    const { found, frequencies } = peerPython(
      folder,
      `${IMPORTS}
found = [
    *TimeSeriesDict.read('both.h5', ['X1:STRAIN', 'X1:GROUND']).values(),
    *TimeSeriesDict.read('both.gwf', ['X1:STRAIN', 'X1:GROUND']).values(),
    TimeSeries.read('strain.txt'),
    *(FrequencySeries.read(name) for name in ['asd.h5', 'asd.txt', 'csd.h5']),
    *(Spectrogram.read(name) for name in ['rows.h5', 'scan.h5']),
]
answer({
    'found': [[one.name, str(one.unit), one.x0.value, one.dx.value, one.value.ravel().copy().view(float)] for one in found],
    'frequencies': [one.frequencies.value for one in found[-2:]],
})`,
    );
    const series = [
      ['X1:STRAIN', 'strain', start, 1 / 256, [...strain.data]],
      ['X1:GROUND', 'm', start, 0.01, [...ground.data]],
    ];
    expect(found).toEqual([
      ...series,
      ...series,
      [null, '', start, 1 / 256, [...strain.data]],
      ['X1:STRAIN', 'strain / Hz(1/2)', 0, 0.5, [...spectrum.data]],
      [null, '', 0, 0.5, [...spectrum.data]],
      ['X1:GROUND', 'm strain / Hz', 0, 0.5, [...cross.data].map((value) => value + 0)],
      ['X1:STRAIN', 'strain2 / Hz', start, 2, [...rows.data]],
      ['X1:STRAIN', '', start, 1 / 64, [...scan.data]],
    ]);
    expect(frequencies).toEqual([[...rows.frequencies], [...scan.frequencies]]);
  });

  it('opens our tables', async () => {
    const folder = scratch();
    const events = [{ time: start, snr: 8.5, kind: 'blip' }];
    await write(join(folder, 'events.h5'), Table.fromRows({ time: 's', snr: '', kind: '' }, events));
    expect(peerPython(folder, `${IMPORTS}answer([dict(row) for row in EventTable.read('events.h5')])`)).toEqual(events);
  });

  it('writes series, spectra and tables that we open', async () => {
    const folder = scratch();
    const spectrum = peerPython(
      folder,
      `${IMPORTS}
x = TimeSeries(np.arange(1024.0), sample_rate=256, t0=given, name='X1:RAMP', channel='X1:RAMP', unit='m')
for name in ['a.h5', 'a.gwf', 'a.csv', 'a.txt']:
    x.write(name)
x.astype('f4').write('single.gwf')
x.astype('i2').write('adc.gwf', type='adc')
TimeSeries(x.value, times=x.times, name=x.name).write('times.h5')
StateVector(x.value.astype('u4'), bits=['ok'], sample_rate=256, t0=given, name=x.name).write('state.h5')
x.asd(2).write('asd.h5')
EventTable(rows=[(given, 8.5, 'blip')], names=['time', 'snr', 'kind']).write('events.h5', path='events')
answer(x.asd(2).value)`,
      start,
    );
    const ramp = Float64Array.from({ length: 1024 }, (_, at) => at);
    for (const name of ['a.h5', 'a.gwf', 'a.csv', 'a.txt', 'single.gwf', 'adc.gwf', 'times.h5', 'state.h5']) {
      const series = await read(join(folder, name), { as: TimeSeries });
      expect([series.data, `${series.start} ${series.rate}`], name).toEqual([ramp, `${start} 256`]);
    }
    const { data, df, unit } = (await read(join(folder, 'asd.h5'))) as FrequencySeries;
    expect([[...data], df, unit]).toEqual([spectrum, 0.5, 'm / Hz(1/2)']);
    const events = await read(join(folder, 'events.h5'), { as: Table });
    expect(events.rows()).toEqual([{ time: start, snr: 8.5, kind: 'blip' }]);
  });

  it('writes segments and flags that we open', async () => {
    const folder = scratch();
    peerPython(
      folder,
      `${IMPORTS}
flag = DataQualityFlag('X1:OK:1', active=[(1e9, 1e9 + 10), (1e9 + 20, 1e9 + 30.5)], known=[(0, 2e9)])
others = [DataQualityFlag('X1:OK:2', active=[(1, 2)]), DataQualityFlag('X1:NEVER:1', known=[(1, 2)])]
flag.write('flag.h5')
flag.write('flag.json')
flag.active.write('list.txt')
flag.active.write('list.h5', path='science')
DataQualityDict({one.name: one for one in [flag, *others]}).write('flags.h5')
TimeSeries([1.0], name='X1:A').write('series.h5')
answer(None)`,
    );
    const spans = async (name: string, flag?: string) =>
      [...(await readSegments(join(folder, name), { flag }))].map(({ start, end }) => `${start} ${end}`);
    const active = ['1000000000 1000000010', '1000000020 1000000030.5'];
    for (const name of ['flag.h5', 'flag.json', 'list.txt', 'list.h5']) expect(await spans(name), name).toEqual(active);
    expect(await spans('flags.h5', 'X1:OK:1')).toEqual(active);
    expect(await spans('flags.h5', 'X1:OK')).toEqual(['1 2', ...active]);
    expect(await spans('flags.h5', 'NEVER')).toEqual([]);
    await expect(spans('flags.h5')).rejects.toThrow(
      /flags.h5: The file holds several flags: X1:NEVER:1, X1:OK:1, X1:OK:2/,
    );
    await expect(spans('series.h5')).rejects.toThrow(/series.h5: The file holds no segments, but: X1:A/);
  });
});

describePeers('GWpy reads our frames', () => {
  const EPOCH = 1400000000;
  // At this rate a frame lasts 8 s.
  const FAST = 2 ** 17;

  /** Samples that count upwards, from `offset` seconds after the epoch, with a gap between two indices. */
  function ramp(
    name: string,
    rate: number | string,
    offset: Ratio | number | string,
    length: number,
    more = {},
    gap = [0, 0],
  ) {
    const data = Float64Array.from({ length }, (_, at) => 1 + (at % 1000)).fill(NaN, gap[0], gap[1]);
    return new TimeSeries(data, { name: `X1:${name}`, rate, start: Ratio.from(offset).plus(EPOCH), ...more });
  }

  /** GWpy must find each finite sample, at its own time, and NaN everywhere else. */
  function expectRead(folder: string, cases: [files: string | string[], series: TimeSeries[]][], library = 'FrameL') {
    const all = cases.flatMap(([files, series]) => series.map((one) => ({ files, one })));
    const found = peerPython(
      folder,
      `import os
os.environ['LAL_FRAME_LIBRARY'] = '${library}'
${IMPORTS}
def summary(files, name):
    x = TimeSeries.read(files, name)
    values = x.value.astype(complex if np.iscomplexobj(x.value) else float).view(float)
    held = np.flatnonzero(np.isfinite(values))
    first = held[0] if len(held) else 0
    time = x.t0.value - ${EPOCH} + first // (len(values) // len(x)) * x.dt.value
    return [len(held), (values[held] * (1 + (held - first) % 7)).sum(), time]
answer([summary(*one) for one in given])`,
      all.map(({ files, one }) => [files, one.name]),
    );
    all.forEach(({ files, one }, index) => {
      const first = one.data.findIndex(Number.isFinite);
      const sum = one.data.reduce((total, value, at) => total + (value * (1 + ((at - first) % 7)) || 0), 0);
      const label = `${one.name} in ${files}`;
      expect(found[index].slice(0, 2), label).toEqual([one.data.filter(Number.isFinite).length, sum]);
      const time = one.start.minus(EPOCH).toNumber() + first / (one.complex ? 2 : 1) / one.rate.toNumber();
      if (first >= 0) expect(found[index][2], label).toBeCloseTo(time, 5.5);
    });
  }

  it.each(['FrameL', 'FrameC'])('with gaps, and channels of any span and rate, through %s', async (library) => {
    const folder = scratch();
    const cases = Object.entries({
      'gap-frame.gwf': [ramp('A', FAST, 0, 28 * FAST, {}, [3 * FAST, 25 * FAST])],
      'early-late.gwf': [ramp('A', FAST, 0, 17 * FAST), ramp('EARLY', 16, 0, 20), ramp('LATE', 16, 9, 64)],
      'phases.gwf': [ramp('A', FAST, 0.5, 9 * FAST), ramp('B', 1, 1, 8), ramp('C', 100, '1.003', 500)],
      'slow.gwf': [ramp('A', FAST, 0, 20 * FAST), ramp('B', '1/10', 0, 2), ramp('C', '1/7', 2, 2)],
      'all-gap.gwf': [ramp('A', 16, 0, 64), ramp('B', 16, 0, 64, {}, [0, 64])],
      'complex.gwf': [ramp('A', 16, 0, 64), ramp('B', 16, 1, 40, { complex: true }, [4, 8])],
      'one-sample.gwf': [ramp('A', 16, 0, 1)],
      'thirds.gwf': [ramp('A', 3, 0, 100)],
      'part-of-a-nanosecond.gwf': [ramp('A', 16384, 0, 1001)],
    });
    const dtype = library === 'FrameL' ? 'float64' : 'float32';
    for (const [name, series] of cases) {
      await write(join(folder, name), new TimeSeriesDict(series), { dtype });
      execFileSync(join(PEERS, 'framecpp_verify'), [join(folder, name)]);
    }
    expectRead(folder, cases, library);
  });

  it('of random spans and rates', async () => {
    const folder = scratch();
    const channel = fc.constantFrom('1/3', '1', '10', '100', '256', '1000', '16384', '44100').chain((rate) => {
      const most = Ratio.from(rate).times(5).ceil();
      return fc.tuple(fc.constant(rate), fc.nat(most), fc.integer({ min: 1, max: most }));
    });
    const cases = fc
      .sample(fc.array(channel, { minLength: 1, maxLength: 3 }), { seed: 1, numRuns: 60, unbiased: true })
      .map((channels, index): [string, TimeSeries[]] => [
        `${index}.gwf`,
        channels.map(([rate, first, length], at) => ramp(`C${at}`, rate, Ratio.of(first).over(rate), length)),
      ]);
    for (const [name, series] of cases) await write(join(folder, name), new TimeSeriesDict(series));
    expectRead(folder, cases);
  });

  it.each([false, true])('that rotate, as one series (trimmed as by convert: %s)', async (trim) => {
    const folder = scratch();
    const series = [
      ramp('A', 256, 0, 16 * 256, {}, [1000, 1100]),
      ramp('EARLY', 16, 0, 5 * 16),
      ramp('LATE', 100, 9, 700),
      ramp('BETWEEN', 1, 0.5, 15),
    ];
    const whole = join(scratch(), 'whole.h5');
    await write(whole, new TimeSeriesDict(series));
    const pipeline = new Pipeline();
    pipeline.from(file({ path: whole })).to(write({ path: join(folder, 'X-TEST.gwf'), rotate: 4, trim }));
    await pipeline.run();
    const files = readdirSync(folder).sort();
    expect(files).toHaveLength(4);
    expectRead(folder, [[files, series]]);
    for (const { name, start, data } of trim ? series : []) {
      const warnings: string[] = [];
      const paths = files.map((one) => join(folder, one));
      const found = await read(paths, { as: TimeSeries, channels: name, warn: (text) => warnings.push(text) });
      expect([found.start, found.data, warnings], name).toEqual([start, data, []]);
    }
  });
});

describePeers('frames of version 9', () => {
  it.each(['--content-size', '--no-content-size'])('hold what zstd %s packs in many blocks', async (flag) => {
    const values = Float32Array.from(noise(2 ** 16), (value) => Math.round(20 * value));
    const data = Float32Array.from({ length: 2 ** 18 }, (_, at) => values[at % values.length]);
    const input = bytesOf(data);
    const packed = execFileSync(join(PEERS, 'zstd'), ['-c', flag, `--stream-size=${input.length}`], { input });
    const path = version9Of([[{}, vector(packed, data.length, { type: 3, compress: 0x8008 })]]);
    expect(bytesOf((await read(path, { as: TimeSeries })).data).equals(bytesOf(Float64Array.from(data)))).toBe(true);
  });
});
