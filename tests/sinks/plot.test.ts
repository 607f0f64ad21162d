import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { gaussianNoise, randomKey } from '../../src/dsp/random.js';
import {
  asd,
  bruco,
  fromSeries,
  Pipeline,
  plot,
  Ratio,
  type RunOptions,
  signal,
  spectrogram,
  Spectrogram,
  TimeSeries,
  TimeSeriesDict,
  type Transform,
} from '../../src/index.js';
import { Overview } from '../../src/sinks/figures/overview.js';
import { fillTitle } from '../../src/sinks/figures/titles.js';
import { BLUE, picture, YELLOW } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

type Options = NonNullable<Parameters<typeof plot>[0]>;

const SMALL = { figsize: [6, 3], dpi: 50 } as const;

const noise = (seconds: number, name = 'H1:STRAIN', rate = 512) =>
  new TimeSeries(gaussianNoise(randomKey(0, name), 0, seconds * rate), { rate, name, start: 1e9 });

async function plotted(
  data: Parameters<typeof fromSeries>[0],
  options: Options,
  { through = [] as Transform[], bufferDuration = 1, folder = scratch(), run = {} as RunOptions } = {},
) {
  const pipeline = new Pipeline();
  const sink = pipeline
    .from(fromSeries(data, { bufferDuration }))
    .pipe(...through)
    .to(plot({ ...SMALL, ...options }));
  const journal = await pipeline.run({ outputDir: folder, ...run });
  const names = readdirSync(folder)
    .filter((name) => !name.endsWith('.kept'))
    .sort();
  return { sink, journal, names, paths: names.map((name) => join(folder, name)) };
}

describe('names', () => {
  it('follow the strides, and the sink counts its plots', async () => {
    const { names, sink } = await plotted(noise(5), { plotStride: 2, ifo: 'H1', description: 'STRAIN' });
    expect(names).toEqual(['H1-STRAIN-1000000000-2.png', 'H1-STRAIN-1000000002-2.png', 'H1-STRAIN-1000000004-1.png']);
    expect(sink.plotsGenerated).toBe(3);
  });

  it('take in the overlaps, and have dashes only between fields', async () => {
    const options = { plotStride: 2, overlapBefore: 1, overlapAfter: 1, ifo: 'L1', description: 'STRAIN-FILTERED' };
    expect((await plotted(noise(4), options)).names).toEqual([
      'L1-STRAIN_FILTERED-1000000001-4.png',
      'L1-STRAIN_FILTERED-999999999-4.png',
    ]);
  });

  it('tell strides of under a second apart', async () => {
    const { names } = await plotted(noise(1), { plotStride: 0.25, format: 'svg' });
    expect(names).toEqual(['', '.25', '.5', '.75'].map((part) => `H1-STRAIN-1000000000${part}-0.25.svg`));
  });

  it('come from the channels, together or apart', async () => {
    const both = new TimeSeriesDict([noise(1), noise(1, 'L1:STRAIN')]);
    expect((await plotted(both, {})).names).toEqual(['H1L1-STRAIN-1000000000-1.png']);
    expect((await plotted(both, { layout: 'separate' })).names).toEqual([
      'H1-STRAIN-1000000000-1.png',
      'L1-STRAIN-1000000000-1.png',
    ]);
    const alike = new TimeSeriesDict([noise(1, 'a-b'), noise(1, 'a.b'), noise(1, 'a/b')]);
    expect((await plotted(alike, { layout: 'separate' })).names).toHaveLength(3);
  });

  it('stay inside the folder', async () => {
    expect((await plotted(noise(1), { ifo: '../..', description: '/etc/x' })).names).toEqual([
      '_-_etc_x-1000000000-1.png',
    ]);
  });

  it('differ between two sinks of one run', async () => {
    const [pipeline, outputDir] = [new Pipeline(), scratch()];
    const stream = pipeline.from(fromSeries(noise(2)));
    for (let count = 0; count < 2; count++) stream.to(plot({ ...SMALL, plotStride: 1 }));
    await pipeline.run({ outputDir });
    expect(readdirSync(outputDir)).toHaveLength(4);
  });

  it('can be one fixed path', async () => {
    expect((await plotted(noise(3), { plotStride: 1, path: 'latest.pdf' })).names).toEqual(['latest.pdf']);
  });

  it('are only the newest with keep, also for strides of under a second', async () => {
    const { names } = await plotted(noise(1), { plotStride: 0.25, keep: 1 });
    expect(names).toEqual(['H1-STRAIN-1000000000.75-0.25.png']);
  });

  it('are only the newest with keep', async () => {
    const { names, sink } = await plotted(noise(5), { plotStride: 1, keep: 2 });
    expect([names, sink.plotsGenerated]).toEqual([['H1-STRAIN-1000000003-1.png', 'H1-STRAIN-1000000004-1.png'], 5]);
  });
});

it('fills in titles as Python would', () => {
  const subject = { ifo: 'H1', description: 'D', channels: ['a', 'b'], start: Ratio.of(1e9), end: Ratio.of(1e9 + 2) };
  expect(fillTitle('{ifo} Analysis - GPS {gps_start:.0f} ({duration:.1f}s)', subject)).toBe(
    'H1 Analysis - GPS 1000000000 (2.0s)',
  );
  expect(fillTitle('{{{channel}}} {utc} {gpsEnd}', subject)).toBe('{a, b} 2011-09-14 01:46:25 UTC 1000000002');
});

it.each([
  [{ titleTemplate: '{gps_strat}' }, "Did you mean 'gps_start'"],
  [{ titleTemplate: '{ifo:.2f}' }, 'texts take none'],
  [{ overlapBefore: 1 }, 'needs a plotStride'],
  [{ plotType: 'qscan' }, 'There are: timeseries'],
  [{ plotType: 'asd', plotStride: 1, fftLength: 4 }, 'longer than the 1 s'],
  [{ figsize: [150, 150] }, 'Lower dpi or figsize'],
  [{ path: 'a.gif' }, 'End it in .png'],
  [{ plotStride: 'soon', overlapAfter: -1 }, 'zero or more'],
])('refuses %j before it runs', (options, message) => expect(() => plot(options as Options)).toThrow(message));

describe('what it computes', () => {
  // A burst at 100 Hz, half way up a log axis from 80 to 125 Hz, under a rumble that only whitening can remove.
  const burst = (at: number, seconds: number) => {
    const { data } = noise(seconds);
    return noise(seconds).with(
      data.map((value, index) => {
        const t = index / 512 - at;
        return (
          1e-21 *
          (value +
            300 * Math.sin(2 * Math.PI * 61 * t) +
            12 * Math.exp(-((t / 0.03) ** 2)) * Math.sin(2 * Math.PI * 100 * t))
        );
      }),
    );
  };
  const expectPeak = async (path: string, x: number) => {
    const found = (await picture(path)).find(YELLOW).filter(({ x }) => x < 0.97);
    expect(found.length).toBeGreaterThan(0);
    const centre = (axis: 'x' | 'y') => found.reduce((total, pixel) => total + pixel[axis], 0) / found.length;
    expect([centre('x'), centre('y')]).toEqual([expect.closeTo(x, 1.3), expect.closeTo(0.5, 0.7)]);
  };

  it('a Q-scan of raw data in one-second strides', async () => {
    const { names, paths } = await plotted(burst(6.25, 10), {
      plotType: 'qtransform',
      plotStride: 1,
      frange: [80, 125],
    });
    expect(names[6]).toBe('H1-STRAIN_QTRANSFORM-1000000006-1.png');
    await expectPeak(paths[6], 0.25);
  });

  it('one Q-scan of a run longer than a block, with a gap', async () => {
    const data = burst(60, 80);
    data.data.fill(NaN, 10 * 512, 45 * 512).fill(NaN, 46 * 512, 47 * 512);
    const { paths } = await plotted(data, { plotType: 'qtransform', frange: [80, 125] });
    expect(paths).toHaveLength(1);
    await expectPeak(paths[0], 0.75);
  });

  it('a Q-scan of half a second, from the data around it', async () => {
    const { names, paths } = await plotted(burst(40.125, 50), {
      plotType: 'qtransform',
      start: 1e9 + 40,
      end: 1e9 + 40.5,
      frange: [80, 125],
    });
    expect(names).toEqual(['H1-STRAIN_QTRANSFORM-1000000040-1.png']);
    await expectPeak(paths[0], 0.25);
  });

  it('the same spectrum as the asd element', async () => {
    const computed = await plotted(noise(20), { plotType: 'asd' });
    const given = await plotted(noise(20), {}, { through: [asd({ fftLength: 4 })] });
    expect(computed.names).toEqual(['H1-STRAIN_ASD-1000000000-20.png']);
    expect(readFileSync(computed.paths[0]).equals(readFileSync(given.paths[0]))).toBe(true);
  });

  it.each(['asd', 'psd', 'spectrogram', 'summary', 'histogram', 'step'] as const)(
    '%s of short, slow or flat data',
    async (plotType) => {
      const slow = new TimeSeries(noise(1).data, { rate: '1/60', name: 'trend' });
      for (const data of [noise(0.5), slow, slow.with(new Float64Array(512))]) {
        expect((await plotted(data, { plotType, figsize: [9, 3] }, { bufferDuration: 600 })).names).toHaveLength(1);
      }
    },
  );

  it('goes on past a stride that is too broken to analyse, and draws nothing of one that is all gap', async () => {
    const data = noise(8);
    data.data.fill(NaN, 1100, 3072);
    const { names, journal } = await plotted(data, { plotType: 'asd', plotStride: 2, fftLength: 1 });
    expect(names).toEqual(['H1-STRAIN_ASD-1000000000-2.png', 'H1-STRAIN_ASD-1000000006-2.png']);
    expect([...journal.warnings.keys()].join()).toContain('no plot of GPS 1000000002 to 1000000004');
  });
});

describe('what it is given', () => {
  it('a spectrogram, in strides', async () => {
    const { names } = await plotted(noise(8), { plotStride: 4 }, { through: [spectrogram({ stride: 1 })] });
    expect(names).toEqual([0, 4].map((start) => `H1-STRAIN_SPECTROGRAM-100000000${start}-4.png`));
  });

  it('each result, or the newest of each stride', async () => {
    const through = [asd({ fftLength: 1, outputStride: 2 })];
    const durations = async (options: Options) =>
      (await plotted(noise(8), options, { through })).names.map((name) => name.at(-5)).join('');
    expect([await durations({}), await durations({ plotStride: 4 })]).toEqual(['2468', '48']);
  });

  it("a result's own figures", async () => {
    const data = new TimeSeriesDict([noise(8), noise(8, 'H1:AUX')]);
    const { names } = await plotted(data, {}, { through: [bruco({ target: 'H1:STRAIN', fftLength: 0.5 })] });
    expect(names).toContainEqual(expect.stringMatching(/^\w+-\w*PROJECTION-1000000000-8\.png$/));
  });

  it('too many channels, and says so', async () => {
    const data = new TimeSeriesDict(Array.from({ length: 30 }, (_, at) => noise(1, `X1:AUX_${at}`, 16)));
    const { journal } = await plotted(data, { layout: 'overlay' });
    expect([...journal.warnings.keys()].join()).toContain('Only the first 24 channels');
  });

  it('a stream that its type cannot show, and says so', async () => {
    await expect(plotted(noise(4), { plotType: 'asd' }, { through: [spectrogram()] })).rejects.toThrow(
      'cannot show a spectrogram',
    );
    await expect(plotted(noise(4), { plotType: 'qtransform' }, { through: [asd()] })).rejects.toThrow(
      'cannot show a spectrum',
    );
  });
});

describe.each<Options>([
  {},
  { plotStride: 4, overlapBefore: 1 },
  { plotType: 'asd' },
  { plotType: 'spectrogram' },
  { plotType: 'qtransform', frange: [20, 60] },
  { plotType: 'histogram' },
])('with %j', (options) => {
  const data = noise(44, 'H1:STRAIN', 1024);
  data.data.fill(NaN, 5000, 5003);
  const contents = ({ paths }: { paths: string[] }) => paths.map((path) => readFileSync(path).toString('base64'));

  it('the pictures are the same however the run is cut, or stopped and restored', async () => {
    const whole = await plotted(data, options, { bufferDuration: 44 });
    const [stop, folder] = [new AbortController(), scratch()];
    let restored: object | undefined;
    const save = (state: object) => void (restored = structuredClone(state));
    const onProgress = (position: Ratio) => position.isBelow(1e9 + 41) || stop.abort();
    await plotted(data, options, {
      folder,
      bufferDuration: 0.7,
      run: { signal: stop.signal, onProgress, checkpoints: { save } },
    });
    const resumed = await plotted(data, options, { folder, run: { checkpoints: { save, restored } } });
    expect(contents({ paths: whole.names.map((name) => join(folder, name)) })).toEqual(contents(whole));
    expect(resumed.sink.plotsGenerated).toBe(whole.names.length);
  });
});

describe('a whole run', () => {
  it('shows one sample among millions, from a state that does not grow', async () => {
    const [pipeline, outputDir] = [new Pipeline(), scratch()];
    const sizes: number[] = [];
    const save = (state: object) => void sizes.push(serialize(state).length);
    pipeline
      .from(signal({ waveform: 'impulse', duration: 1000, time: 300, bufferDuration: 10 }))
      .to(plot({ path: 'a.png', dpi: 72 }));
    await pipeline.run({ outputDir, checkpoints: { save, every: Ratio.of(100) } });
    const tip = (await picture(join(outputDir, 'a.png'))).find(BLUE).filter(({ y }) => y > 0.9);
    expect(tip[0].x).toBeCloseTo(0.3, 1.8);
    expect(sizes.at(-1)).toBeLessThan(1.01 * sizes[0]);
  });

  it('averages the rows of a spectrogram, and remembers a gap that is shorter than a cell', () => {
    const rows = tabulate(16_384, (row) => (row === 5 ? NaN : row % 4));
    const overview = new Overview();
    overview.add(new Spectrogram(rows, { rate: 1, frequencies: [10], name: 'a' }).toFrame());
    const [{ data, rate }] = overview.series();
    expect([rate.toString(), data.length, data[0], data[1]]).toEqual(['0.25', 4096, 1.5, 5 / 3]);
    expect(overview.gaps.get('a')).toMatchObject([{ start: Ratio.of(5), end: Ratio.of(6) }]);
  });
});
