import { setTimeout as sleep } from 'node:timers/promises';
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import * as sf from '../../../src/index.js';
import { noise } from '../../support/numbers.js';

const { collect, defineSink, defineSource, fromSeries, Pipeline, Ratio, SeriesBuffer, TimeSeries, z } = sf;
const about = { summary: '', options: z.strictObject({}), example: {} };
const sinkOf = (writer: sf.Writer) => defineSink({ ...about, type: 'probe', open: () => writer })();
const sourceOf = (reader: sf.Reader) => defineSource({ ...about, type: 'feed', open: () => reader })();
const frameAt = (start: sf.RatioLike, data: number[], rate = 4, name = 'a'): sf.Frame => {
  const buffer = new SeriesBuffer({ offset: start, rate, data });
  return { start: buffer.offset, end: buffer.end, channels: new Map([[name, [buffer]]]), records: [] };
};
const gapsOf = (series: sf.TimeSeries) =>
  series.gaps.map(({ start, end, reason }) => [start.toNumber(), end.toNumber(), reason]);
const strain = new TimeSeries(noise(256 * 20), { rate: 256, start: 100, name: 'a' });

async function collected(...frames: sf.Frame[]) {
  const pipeline = new Pipeline();
  const sink = pipeline.from(sourceOf({ frames: () => frames })).to(collect());
  await pipeline.run();
  return sink;
}

describe('a source', () => {
  it('has its holes and non-finite samples turned into gaps', async () => {
    const series = (await collected(frameAt(0, [1, NaN, Infinity, 4]), frameAt(1.25, [6, 7]))).series();
    expect([...series.data]).toEqual([1, NaN, NaN, 4, NaN, 6, 7]);
    expect(gapsOf(series)).toEqual([
      [0.25, 0.75, 'non-finite samples'],
      [1, 1.25, 'no data'],
    ]);
  });

  it('is refused by name if its pieces are half a sample out of step', async () => {
    await expect(collected(frameAt(0, [1, 2]), frameAt(0.625, [3]))).rejects.toThrow(
      /feed: channel a: .* misaligned.* 0\.5 of a sample/,
    );
  });

  it('carries any rates, from any instant, in one stream', async () => {
    const start = '1126259640.413';
    const rates = [16384, 20000, 100, 44100, '1/60'];
    const dict = new sf.TimeSeriesDict(
      rates.map((rate) => new TimeSeries(noise(Ratio.from(rate).times(3).ceil()), { rate, start, name: `${rate}` })),
    );
    const pipeline = new Pipeline();
    const sink = pipeline.from(fromSeries(dict, { bufferDuration: '1/7' })).to(collect());
    await pipeline.run();
    for (const [name, series] of dict) {
      expect(sink.series(name).start.toString()).toBe(start);
      expect(sink.series(name).crop(start, series.end).data).toEqual(series.data);
    }
  });
});

describe('the runner', () => {
  it('waits for a slow sink before it pulls again', async () => {
    const events: string[] = [];
    const pipeline = new Pipeline();
    function* frames() {
      for (let second = 0; second < 3; second++) yield (events.push('read'), frameAt(second, [1], 1));
    }
    pipeline.from(sourceOf({ frames })).to(sinkOf({ write: () => sleep(5).then(() => void events.push('written')) }));
    await pipeline.run();
    expect(events).toEqual(['read', 'written', 'read', 'written', 'read', 'written']);
  });

  it('pulls from the source that is furthest behind', async () => {
    const order: string[] = [];
    const source = (name: string, seconds: number) =>
      sourceOf({
        *frames() {
          for (let start = 0; start < 6; start += seconds)
            yield (order.push(name), frameAt(start, Array(seconds).fill(1), 1, name));
        },
      });
    const pipeline = new Pipeline();
    pipeline
      .from(source('a', 3))
      .join(pipeline.from(source('b', 1)))
      .to(collect());
    await pipeline.run();
    expect(order.join('')).toBe('abbbabbb');
  });

  it('flushes what the transforms hold when it is stopped', async () => {
    const stop = new AbortController();
    const pipeline = new Pipeline();
    const raw = pipeline.from(fromSeries(strain));
    raw.to(sinkOf({ write: ({ end }) => void (end.equals(110) && stop.abort()) }));
    const sink = raw.pipe(sf.lowpass({ cutoff: 10 })).to(collect());
    await pipeline.run({ signal: stop.signal });
    expect(sink.isComplete).toBe(false);
    expect(sink.series().data).toEqual(strain.crop(100, 110).apply(sf.lowpass({ cutoff: 10 })).data);
  });

  it('closes every sink and source after a failure, and names the element', async () => {
    const closed: string[] = [];
    const pipeline = new Pipeline();
    const raw = pipeline.from(
      sourceOf({ frames: () => [frameAt(0, [1, 2, 3, 4])], close: () => void closed.push('source') }),
    );
    raw.pipe(sf.lowpass({ cutoff: 10 })).to(sinkOf({ write() {}, close: () => void closed.push('sink') }));
    const other = raw.to(collect());
    await expect(pipeline.run()).rejects.toThrow(/^lowpass: channel a: 10 Hz is not below the Nyquist/);
    expect(closed).toEqual(['sink', 'source']);
    expect(other.samplesCollected).toBe(4);
  });

  it('goes on from any checkpoint to the same output', async () => {
    const run = async (checkpoints: sf.Checkpoints) => {
      const pipeline = new Pipeline();
      const short = pipeline
        .from(fromSeries(strain.crop(100, 107).with(noise(256 * 7, 1), { name: 'b' })))
        .pipe(sf.highpass({ cutoff: 30 }));
      const sink = pipeline
        .from(fromSeries(strain))
        .join(short)
        .pipe(sf.resample({ rate: 64 }))
        .to(collect());
      await pipeline.run({ checkpoints });
      return sink.dict();
    };
    const saved: object[] = [];
    const whole = await run({ every: Ratio.of(4), save: (state) => void saved.push(structuredClone(state)) });
    expect(saved.length).toBeGreaterThan(4);
    for (const restored of saved) expect(await run({ restored, save() {} })).toEqual(whole);
  });

  it('skips one channel that an element cannot take, and lists it', async () => {
    const pipeline = new Pipeline();
    const dict = new sf.TimeSeriesDict([strain, new TimeSeries(noise(320), { rate: 16, start: 100, name: 'slow' })]);
    const sink = pipeline
      .from(fromSeries(dict))
      .pipe(sf.lowpass({ cutoff: 30 }))
      .to(collect());
    const { skipped } = await pipeline.run();
    expect([...sink.dict().keys()]).toEqual(['a']);
    expect(skipped.get('slow')?.text).toMatch(/Nyquist/);
  });
});

describe('a join', () => {
  it('aligns by time, with gaps where an input has not begun or has ended, and keeps namesakes apart', async () => {
    const pipeline = new Pipeline();
    const [early, late] = [frameAt(0, [1, 2, 3], 1), frameAt(2, [7, 8], 1)].map((frame) =>
      pipeline.from(sourceOf({ frames: () => [frame] })),
    );
    const sink = early.join(late).to(collect());
    await pipeline.run();
    expect([...sink.dict()].map(([name, { data }]) => [name, [...data]])).toEqual([
      ['a', [1, 2, 3, NaN]],
      ['a@feed2', [NaN, NaN, 7, 8]],
    ]);
  });
});

describe('the three ways in', () => {
  const square = sf.defineTransform({
    type: 'square',
    summary: 'Squares.',
    options: z.strictObject({ factor: z.number().default(1) }),
    example: {},
    create: ({ factor }) =>
      sf.perChannel(() => ({ state: {}, push: (samples) => [samples.map((x) => factor * x * x)], finish: () => [] })),
  });
  const conditioning = sf.chain(sf.bandpass({ low: 20, high: 60 }), square({ factor: 2 }));

  it('give the same numbers, with an element of your own in a chain', async () => {
    const inMemory = strain.apply(conditioning).data;
    expect(inMemory).toEqual(strain.apply(sf.bandpass({ low: 20, high: 60 })).data.map((x) => 2 * x * x));

    const frames = await lastValueFrom(from(new sf.TimeSeriesDict([strain]).toFrames(3)).pipe(conditioning, toArray()));
    expect(TimeSeries.fromBuffers(frames.flatMap(({ channels }) => channels.get('a')!)).data).toEqual(inMemory);

    const pipeline = new Pipeline();
    const sink = pipeline.from(fromSeries(strain)).pipe(conditioning).to(collect());
    for (let run = 0; run < 2; run++) {
      await pipeline.run();
      expect(sink.series().data).toEqual(inMemory);
      expect([sink.isComplete, sink.samplesCollected, sink.durationCollected]).toEqual([true, 5120, 20]);
    }
    sink.clear();
    expect(() => sink.series()).toThrow(/No TimeSeries was collected/);
  });

  it('refuse a spectrum fed to a filter, and a misspelt option', () => {
    expect(() => strain.apply(sf.asd(), sf.lowpass({ cutoff: 3 }))).toThrow(
      /lowpass takes timeseries, but its input is spectrum/,
    );
    expect(() => sf.asd({ fftLenght: 2 } as never)).toThrow(/Did you mean 'fftLength'/);
  });

  it('collect refuses more than its limit', async () => {
    const pipeline = new Pipeline();
    pipeline.from(fromSeries(strain)).to(collect({ maxValues: 1000 }));
    await expect(pipeline.run()).rejects.toThrow(/at most 1000 values/);
  });
});

describe("a user's own work on each channel", () => {
  const own = (push: (samples: Float64Array) => unknown) =>
    sf.defineTransform({ ...about, type: 'own', create: () => sf.perChannel(() => ({ push }) as never) })();
  const series = new TimeSeries([1, 2, 3], { rate: 1 });

  it('needs no state or finish if it remembers nothing', () => {
    expect([...series.apply(own((samples) => [samples.map((value) => 2 * value)])).data]).toEqual([2, 4, 6]);
  });

  it('is told when memory runs out', () => {
    expect(() => series.apply(own(() => new ArrayBuffer(2 ** 52)))).toThrow(/own: channel .*: Memory has run out/);
  });

  it('is told to give a list', () => {
    expect(() => series.apply(own((samples) => samples))).toThrow(/must give a list .* such as \[output\]/);
  });
});

it.each(['.', '..', 'a/../b', '.hidden'])('a star matches the channel %s', (name) => {
  expect(new TimeSeries([1], { rate: 1, name }).apply(sf.gain({ factor: 2, channels: '*' })).data[0]).toBe(2);
});
