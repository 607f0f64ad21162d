import { describe, expect, test } from 'vitest';
import * as sf from '../../../src/index.js';
import { z } from '../../../src/index.js';

const noise = () => sf.signal({ name: 'A', waveform: 'noise', rate: 64, start: 1e9, duration: 64 });

/** Runs noise through a transform: up to a stop at 20 s, or from `restored` to the end. */
async function run(transform: sf.Transform, restored?: object) {
  const pipeline = new sf.Pipeline();
  const sink = pipeline.from(noise()).pipe(transform).to(sf.collect());
  const stop = new AbortController();
  let saved = {};
  const journal = await pipeline.run({
    signal: stop.signal,
    checkpoints: { restored, save: (state) => void (saved = structuredClone(state)) },
    onProgress: (position) => (restored || position.isBelow(1e9 + 20) ? undefined : stop.abort()),
  });
  return { saved, sink, journal };
}

/** Every object within a value, with its path. */
function* objectsIn(value: unknown, path: string): Generator<[string, Record<string, unknown>]> {
  if (value instanceof Map) for (const [key, item] of value) yield* objectsIn(item, `${path}.${key}`);
  else if (value?.constructor === Object) {
    yield [path, value as Record<string, unknown>];
    for (const [key, item] of Object.entries(value)) yield* objectsIn(item, `${path}.${key}`);
  }
}

const psd = () => sf.psd({ fftLength: 2, method: 'mean' });
const at = (saved: object, path: string) => new Map(objectsIn(saved, '')).get(path)!;
const CHANNEL = '.parts.transform psd.accumulator.parts.A.state';

describe('saved state', () => {
  test('goes on to all the averages', async () => {
    const { sink } = await run(psd(), (await run(psd())).saved);
    // 64 s hold 63 segments of 2 s that overlap by half.
    expect((sink.records[0].value as sf.FrequencySeries).averages).toBe(63);
  });

  test.each([
    ['.parts', 'transform psd'],
    ['.parts.transform psd', 'clock'],
    ['.parts.transform psd.accumulator', 'parts'],
    [CHANNEL, 'powers'],
    [`${CHANNEL}.powers`, 'spans'],
    [`${CHANNEL}.windows`, 'next'],
    ['.parts.source signal.own', 'tiler'],
    ['.parts.sink collect', 'gatherer'],
  ])('is refused if %s has lost %s, or gained a key', async (path, key) => {
    const { saved } = await run(psd());
    const [lacking, extra] = [structuredClone(saved), structuredClone(saved)];
    expect(at(lacking, path)).toHaveProperty([key]);
    delete at(lacking, path)[key];
    at(extra, path).surplus = 1;
    await expect(run(psd(), lacking)).rejects.toThrow(new RegExp(`lacks '.*${key}'.*start afresh`));
    await expect(run(psd(), extra)).rejects.toThrow(/has '.*surplus', which is not known/);
    await expect(run(psd(), extra)).rejects.toBeInstanceOf(sf.UsageError);
  });

  test('is refused by another pipeline, other options or an older strainflow', async () => {
    const { saved } = await run(psd());
    await expect(run(sf.asd(), saved)).rejects.toThrow('only one of the two has psd (psd)');
    await expect(run(sf.psd({ fftLength: 4, method: 'mean' }), saved)).rejects.toThrow("another value of 'fftLength'");
    await expect(run(psd(), { ...saved, version: 99 })).rejects.toThrow('version 99. Upgrade strainflow');
  });

  const scaling = (factor: number) =>
    sf.defineTransform({
      type: 'scaling',
      summary: '',
      options: z.strictObject({ factor: z.number().default(factor) }),
      example: {},
      create: (options) => sf.perChannel(() => ({ push: (samples) => [samples.map(() => options.factor)] })),
    })();

  test.each([
    ['alone', (one: sf.Transform) => one],
    ['in a chain', (one: sf.Transform) => sf.chain(sf.gain({ factor: 1 }), one)],
  ])('keeps the default that it was made with, %s', async (_, wrap) => {
    const { sink, journal } = await run(wrap(scaling(3)), (await run(wrap(scaling(2)))).saved);
    expect(new Set(sink.dict().get('A')!.data)).toEqual(new Set([2]));
    expect([...journal.warnings.values()].map(({ text }) => text)).toEqual([expect.stringContaining("'factor'")]);
  });

  test("lets a user's element add and delete keys as it runs", async () => {
    const counting = sf.defineTransform({
      type: 'counting',
      summary: '',
      options: z.strictObject({}),
      example: {},
      create() {
        const state: { isNew?: boolean; seconds?: number } = { isNew: true };
        return {
          state,
          push({ start, end }) {
            delete state.isNew;
            state.seconds = (state.seconds ?? 0) + end.minus(start).toNumber();
            return [];
          },
          finish: (context) => (context.found([JSON.stringify(state)]), []),
        };
      },
    });
    const { journal } = await run(counting(), (await run(counting())).saved);
    expect(journal.findings.get('counting')).toEqual(['{"seconds":64}']);
  });

  test('holds no option that was given to a source or sink', async () => {
    const { elements } = (await run(psd())).saved as { elements: Record<string, { options: object }> };
    expect(elements.signal.options).not.toHaveProperty('waveform');
    expect(elements.psd.options).toHaveProperty('window', 'hann');
  });
});
