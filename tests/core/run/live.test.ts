import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { BEHIND, LATE, MISFIT, SILENT } from '../../../src/core/run/live-gaps.js';
import { collect, Pipeline, Ratio, signal } from '../../../src/index.js';
import { handFed, running, second, sourceOf, spy, story, until } from '../../support/live.js';

describe('a live input', () => {
  it('that is silent becomes a gap while the others keep flowing, and is taken up again', async () => {
    const [a, b, seen, pipeline] = [handFed(0.05), handFed(), spy(), new Pipeline()];
    pipeline.from(a.source).join(pipeline.from(b.source)).to(seen.sink);
    a.queue.push(second(0));
    b.queue.push(...[0, 1, 2, 3].map((start) => second(start, ['B'])));
    const run = running(pipeline);
    await until(() => seen.position() === 4);
    a.queue.push(second(3), second(4), undefined);
    await until(() => a.queue.length < 3);
    b.queue.push(second(4, ['B']), undefined);
    const journal = await run.done;
    expect(story(seen.frames)).toEqual([
      [0, 1, 'data'],
      [1, 4, SILENT],
      [4, 5, 'data'],
    ]);
    expect(story(seen.frames, 'B')).toEqual([[0, 5, 'data']]);
    expect(journal.findings.get('test')).toEqual([`2 s lost (${SILENT})`, `1 s lost (${LATE})`]);
  });

  it('that is alone loses nothing by a pause, and is saved as it falls silent', async () => {
    const [a, seen, pipeline] = [handFed(0.01), spy(), new Pipeline()];
    pipeline.from(a.source).to(seen.sink);
    a.queue.push(second(7));
    let saves = 0;
    running(pipeline, { checkpoints: { every: Ratio.from(1000), save: () => void saves++ } });
    await until(() => saves > 0 && seen.position() === 8);
    await sleep(1200);
    a.queue.push(second(8), second(9));
    await until(() => seen.position() === 10);
    expect(story(seen.frames)).toEqual([[7, 10, 'data']]);
  });

  it('that never speaks is warned of', async () => {
    const pipeline = new Pipeline();
    pipeline.from(handFed(0.01).source).to(spy().sink);
    const run = running(pipeline);
    await until(() => run.log.length > 0);
    expect([...(await run.stop()).warnings.keys()].join()).toMatch(/Nothing came for 0.01 s/);
  });

  it('loses only the channel whose rate changes, and counts holes', async () => {
    const [a, seen, pipeline] = [handFed(), spy(), new Pipeline()];
    pipeline.from(a.source).to(seen.sink);
    const odd = { ...second(1), channels: new Map([...second(1).channels, ...second(1, ['B'], 8).channels]) };
    a.queue.push(second(0, ['A', 'B']), odd, second(4, ['A', 'B']), undefined);
    const { findings } = await pipeline.run();
    expect(story(seen.frames)).toEqual([
      [0, 2, 'data'],
      [2, 4, 'no data'],
      [4, 5, 'data'],
    ]);
    expect(story(seen.frames, 'B')[1]).toEqual([1, 2, MISFIT]);
    expect(findings.get('test')).toEqual(['2 s lost (no data)']);
  });

  it('is never saved ahead of what it has delivered', async () => {
    const committed: object[] = [];
    let [saved, hangsAt, isHanging]: [object | undefined, number, boolean] = [undefined, 3, false];
    const pipeline = new Pipeline();
    const counter = sourceOf(() => {
      const state = { next: 0 };
      return {
        state,
        timeout: 1000,
        checkpointed: (held) => void committed.push({ ...held }),
        async *frames() {
          while (state.next < 5) {
            const frame = second(state.next++);
            if (frame.start.equals(hangsAt)) await new Promise(() => (isHanging = true));
            yield frame;
          }
        },
      };
    });
    const collected = pipeline.from(counter).to(collect());
    const run = running(pipeline, { checkpoints: { save: (state) => void (saved = structuredClone(state)) } });
    await until(() => isHanging);
    await run.stop();
    expect(committed).toEqual([{ next: 3 }]);
    hangsAt = -1;
    await pipeline.run({ checkpoints: { restored: saved, save() {} } });
    expect([...collected.series().data]).toEqual(Array.from({ length: 20 }, (_, at) => at / 4));
  });
});

describe('pacing', () => {
  const paced = async (options: object) => {
    const [seen, pipeline] = [spy(({ start }) => start.equals(1) && sleep(100)), new Pipeline()];
    pipeline.from(signal({ name: 'A', waveform: 'noise', rate: 16, duration: 40, ...options })).to(seen.sink);
    const { findings } = await pipeline.run();
    return { frames: seen.frames, findings, samples: seen.frames.map(({ channels }) => channels.get('A')![0]) };
  };

  it('changes no sample when it waits', async () => {
    expect((await paced({ pace: 200, maxLag: 0.01, whenBehind: 'wait' })).samples).toEqual((await paced({})).samples);
  });

  it('leaps ahead when behind, and counts just what it dropped', async () => {
    const [{ frames, findings, samples }, whole] = [await paced({ pace: 200, maxLag: 0.05 }), await paced({})];
    const dropped = story(frames).filter(([, , what]) => what === BEHIND);
    expect(findings.get('signal')).toEqual([
      `${dropped.reduce((sum, [start, end]) => sum + end - start, 0)} s lost (${BEHIND})`,
    ]);
    expect(frames.at(-1)!.end.toNumber()).toBe(40);
    for (const buffer of samples.filter(({ data }) => data))
      expect(buffer).toEqual(whole.samples[buffer.offset.floor()]);
  });

  it('holds a frame until its end, and can be stopped meanwhile', async () => {
    const [seen, pipeline] = [spy(), new Pipeline()];
    pipeline.from(signal({ pace: 1e-6 })).to(seen.sink);
    const run = running(pipeline);
    await sleep(50);
    await run.stop();
    expect(seen.frames).toEqual([]);
  });
});
