import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { BEHIND } from '../../../src/core/run/live-gaps.js';
import { formatNamed } from '../../../src/formats/registry.js';
import { contentOf } from '../../../src/formats/support/content.js';
import { type Frame, Pipeline, type RunOptions, toGps, watch } from '../../../src/index.js';
import { running, second, spy, story, until } from '../../support/live.js';
import { scratch } from '../../support/scratch.js';

function site() {
  const [folder, staging] = [scratch(), scratch()];
  const path = (start: number) => join(folder, `X-TEST-${start}-1.gwf`);
  const bytes = async (start: number, names = ['A', 'B']) => {
    const target = join(staging, 'frame');
    await formatNamed('gwf').save!(target, contentOf(second(start, names).channels), { path: path(start), warn() {} });
    return readFileSync(target);
  };
  const put = async (...starts: number[]) => {
    for (const start of starts) writeFileSync(path(start), await bytes(start));
  };
  const follow = (options: object, onFrame?: (frame: Frame) => unknown, run?: RunOptions) => {
    const [seen, pipeline] = [spy(onFrame), new Pipeline()];
    pipeline.from(watch({ path: folder, timeout: 1000, ...options })).to(seen.sink);
    return { ...seen, ...running(pipeline, run) };
  };
  return { folder, path, bytes, put, follow };
}

describe('watch', () => {
  it('puts in order files that are late, out of order, half written or renamed into place', async () => {
    const { path, bytes, put, follow } = site();
    const run = follow({ start: 100, end: 106, wait: 1000 });
    await put(100, 102, 105);
    await until(() => run.position() === 101);
    await put(101);
    const half = await bytes(103);
    writeFileSync(path(103), half.subarray(0, half.length >> 1));
    writeFileSync(`${path(104)}.tmp`, await bytes(104));
    await until(() => run.position() === 103);
    await sleep(150);
    appendFileSync(path(103), half.subarray(half.length >> 1));
    renameSync(`${path(104)}.tmp`, path(104));
    expect((await run.done).warnings.size).toBe(0);
    expect(run.frames.flatMap(({ channels }) => [...channels.get('B')![0].data!])).toEqual(
      Array.from({ length: 24 }, (_, at) => 100 + at / 4),
    );
  });

  it('gives each kind of loss its reason, and a lacking channel loses only itself', async () => {
    const { path, bytes, put, follow } = site();
    await put(100, 104, 105, 107);
    writeFileSync(path(101), await bytes(101, ['A']));
    writeFileSync(path(102), (await bytes(102)).subarray(0, 900));
    writeFileSync(path(106), await bytes(55));
    const run = follow({ end: 108, wait: 0.02 }, ({ start }) => start.equals(104) && rmSync(path(105)));
    const { findings } = await run.done;
    const [missing, damaged] = [
      'its file never came, or was gone before it was read',
      'its file is half written or damaged',
    ];
    const rest = [
      [102, 103, damaged],
      [103, 104, missing],
      [104, 105, 'data'],
      [105, 106, missing],
      [106, 107, damaged],
      [107, 108, 'data'],
    ];
    expect(story(run.frames)).toEqual([[100, 102, 'data'], ...rest]);
    expect(story(run.frames, 'B')).toEqual([[100, 101, 'data'], [101, 102, 'its file lacks the channel'], ...rest]);
    expect(findings.get('watch')).toEqual([`2 s lost (${damaged})`, `2 s lost (${missing})`]);
  });

  it('loses nothing by a pause, and outlives its folder', async () => {
    const { folder, put, follow } = site();
    await put(100);
    const run = follow({ start: 100, timeout: 0.1, wait: 0 });
    await until(() => run.position() === 101);
    rmSync(folder, { recursive: true });
    await sleep(1300);
    mkdirSync(folder);
    await put(101);
    await until(() => run.position() === 102);
    await put(1000, 1001);
    await until(() => run.position() === 1002);
    expect(story(run.frames).filter(([, , what]) => what === 'data')).toEqual([
      [100, 102, 'data'],
      [1000, 1002, 'data'],
    ]);
  });

  it.each([
    ['the clock', () => toGps('now').floor() - 5, true],
    ['the clock, coming later', () => toGps('now').floor() - 5, false],
    ['a replayed feed', () => 100, false],
  ])('does not leap to a file an hour ahead of %s, but reports it', async (_, startOf, isThereFirst) => {
    const { put, follow } = site();
    const start = startOf();
    await put(start, ...(isThereFirst ? [start + 3600] : []));
    const run = follow({ start: 'newest', wait: 0, maxLag: 0.1 });
    await until(() => run.position() === start + 1);
    await put(start + 3600);
    await until(() => run.log.some((line) => line.includes(`${start + 3600}-1.gwf lies far ahead`)));
    await sleep(300);
    await put(start + 1);
    await until(() => run.position() > start + 1);
    expect(story(run.frames)).toEqual([[start, start + 2, 'data']]);
  });

  it('waits for the rest of a recording that is cut short, though a file source would read it', async () => {
    const { folder, follow } = site();
    const path = join(folder, 'X-TEST-100-1.wav');
    await formatNamed('wav').save!(path, contentOf(second(100, ['A']).channels), { path, warn() {} });
    const whole = readFileSync(path);
    writeFileSync(path, whole.subarray(0, -5));
    const run = follow({ start: 100, end: 101, wait: 1000 });
    await sleep(250);
    appendFileSync(path, whole.subarray(-5));
    await run.done;
    expect(story(run.frames)).toEqual([[100, 101, 'data']]);
  });

  it('does not take a number that is cut short', async () => {
    const { folder, follow } = site();
    const path = (start: number) => join(folder, `X-TEST-${start}-1.csv`);
    const rows = (start: number) => `gps,A\n${[0, 0.25, 0.5, 0.75].map((time) => `${start + time},1234.5\n`).join('')}`;
    const start = 1e9;
    writeFileSync(path(start), rows(start).slice(0, -4));
    const run = follow({ start, end: start + 3, wait: 0.2 });
    await sleep(600);
    appendFileSync(path(start), rows(start).slice(-4));
    await until(() => run.position() === start + 1);
    writeFileSync(path(start + 1), rows(start + 1).slice(0, -4));
    writeFileSync(path(start + 2), rows(start + 2));
    await run.done;
    const values = run.frames.flatMap(({ channels }) => channels.get('A')!.flatMap(({ data = [] }) => [...data]));
    expect(values).toEqual(Array(11).fill(1234.5));
    expect(story(run.frames)[1]).toEqual([start + 1.75, start + 2, 'its file is half written or damaged']);
  });

  it.each([
    [
      'drop',
      [
        [100, 101, 'data'],
        [101, 104, BEHIND],
        [104, 105, 'data'],
      ],
    ],
    ['wait', [[100, 105, 'data']]],
  ])('when behind, follows the policy %s', async (whenBehind, expected) => {
    const { put, follow } = site();
    await put(100, 101, 102, 103, 104);
    const run = follow(
      { start: 100, end: 105, maxLag: 0.5, whenBehind },
      ({ start }) => start.equals(100) && sleep(600),
    );
    await run.done;
    expect(story(run.frames)).toEqual(expected);
  });

  it('starts at the newest file, and after a restart goes on where it was', async () => {
    const { put, follow } = site();
    let restored: object | undefined;
    const save = (state: object) => void (restored = state);
    await put(100, 101);
    const first = follow({ start: 'newest' }, undefined, { checkpoints: { save } });
    await until(() => first.position() === 102);
    await first.stop();
    await put(102, 103);
    const next = follow({ start: 'newest' }, undefined, { checkpoints: { restored, save } });
    await until(() => next.position() === 104);
    expect([story(first.frames), story(next.frames)]).toEqual([[[101, 102, 'data']], [[102, 104, 'data']]]);
  });

  it('warns of names without a time, files from the future, a second series and a misspelt channel', async () => {
    const { folder, bytes, put, follow } = site();
    await put(100, 4_000_000_000);
    for (const name of ['latest.gwf', 'Y-TEST-100-1.gwf']) writeFileSync(join(folder, name), await bytes(100));
    const { warnings } = await follow({ start: 100, end: 101 }).done;
    for (const text of [/latest.gwf is passed over/, /in the future/, /both X-TEST and Y-TEST/])
      expect([...warnings.keys()].join()).toMatch(text);
    const run = follow({ start: 100, channels: 'a' });
    await until(() => run.log.some((line) => /No channel matches 'a'. Did you mean 'A'/.test(line)));
  });

  it('refuses a path that is no folder', async () => {
    const { path, put, follow } = site();
    await expect(follow({ path: path(1) }).done).rejects.toThrow(/does not exist/);
    await put(1);
    await expect(follow({ path: path(1) }).done).rejects.toThrow(/is a file. Name its folder/);
  });
});
