// The dashboard's state when a condition decides it, and its glitch witnesses.
import { describe, expect, it } from 'vitest';
import * as sf from '../../../src/index.js';
import { replay, served } from '../../support/dashboard.js';
import { until } from '../../support/live.js';

const when = '{LOCK} == 600';

/** Each channel is a rate, and its value or the reason for its gap in each second. */
function framesOf(seconds: number, channels: Record<string, [number, (time: number) => number | string | undefined]>) {
  return Array.from({ length: seconds }, (_, offset): sf.Frame => {
    const buffers = Object.entries(channels).flatMap(([name, [rate, at]]) => {
      const value = at(offset);
      if (value === undefined) return [];
      const content = typeof value === 'string' ? { gap: value, length: rate } : { data: Array(rate).fill(value) };
      return [[name, [new sf.SeriesBuffer({ offset, rate, ...content })]] as const];
    });
    return { start: sf.Ratio.of(offset), end: sf.Ratio.of(offset + 1), channels: new Map(buffers), records: [] };
  });
}

async function watched(pipeline: sf.Pipeline, feed: { until: number }, options?: sf.RunOptions) {
  const { look, run } = await served(pipeline, options);
  const at = (time: number) => {
    feed.until = time;
    return until(async () => look().then((update) => update.states.every((one) => one.time === time) && update));
  };
  return { at, look, run };
}

// Locked until 4 s, unlocked until 8 s, unknown until 12 s, and locked again.
const lock = (time: number) => (time < 4 || time >= 12 ? 600 : time < 8 ? 101 : 'dropout');

describe("the dashboard's state", () => {
  it.each(['stateGate', 'stateSegments', 'source'] as const)('follows the condition of a %s', async (kind) => {
    // The fastest channel has a gap of its own, which says nothing of the state.
    const frames = framesOf(16, { FAST: [16, () => 'broken'], A: [8, () => 1], LOCK: [4, lock] });
    const [feed, pipeline] = [{ until: 0 }, new sf.Pipeline()];
    const site = pipeline.from(replay(frames, feed, kind === 'source' ? { when } : {}));
    (kind === 'source' ? site : site.join(site.pipe(sf[kind]({ when })))).to(sf.dashboard({ port: 0 }));
    const { at, look } = await watched(pipeline, feed);
    expect((await look()).states).toMatchObject([{ status: 'unknown', wanted: when }]);
    const details = [];
    for (const [since, status] of [
      [0, 'in state'],
      [4, 'out of state'],
      [8, 'unknown'],
      [12, 'in state'],
    ] as const) {
      const { states } = await at(since + 3);
      expect(states).toMatchObject([{ status, since }]);
      details.push(states[0].detail);
    }
    if (kind !== 'source')
      expect(details).toEqual(['LOCK is 600', 'LOCK is 101', 'LOCK has a gap: dropout', 'LOCK is 600']);
  });

  it('is unknown while a channel of the condition has never come', async () => {
    const [feed, pipeline] = [{ until: 0 }, new sf.Pipeline()];
    const site = pipeline.from(replay(framesOf(4, { A: [8, () => 1] }), feed));
    site.pipe(sf.stateGate({ when })).to(sf.dashboard({ port: 0 }));
    const { states } = await (await watched(pipeline, feed)).at(4);
    expect(states).toMatchObject([{ status: 'unknown', detail: 'LOCK has not come' }]);
  });

  it('joins the channels of two inputs, and goes on from a checkpoint', async () => {
    const frames = framesOf(16, { A: [8, (time) => (time < 8 ? 1 : 5)], LOCK: [4, () => 600] });
    const feed = { until: 0 };
    let restored: object | undefined;
    const start = () => {
      const pipeline = new sf.Pipeline();
      const site = pipeline.from(replay(frames, feed));
      site
        .pipe(sf.rms({ channels: 'A', stride: 2 }))
        .join(site.pipe(sf.select({ channels: 'LOCK' })))
        .pipe(sf.stateGate({ when: `${when} and {A} < 2` }))
        .to(sf.dashboard({ port: 0 }));
      const save = async (state: object) => void (restored = structuredClone(state));
      return watched(pipeline, feed, { checkpoints: { every: sf.Ratio.of(1000), restored, save } });
    };
    const first = await start();
    expect((await first.at(6)).states).toMatchObject([{ status: 'in state', since: 0 }]);
    await first.run.stop();
    const { states } = await (await start()).at(12);
    expect(states).toMatchObject([{ status: 'out of state', since: 8, detail: 'LOCK is 600, A is 5' }]);
  });
});

describe("the dashboard's glitch witnesses", () => {
  it('say when there is too little data, and give shares of the whole with the age of the data', async () => {
    // The target glitches every 7 s or so from 40 s on. ONE sees half of those, and TWO a quarter.
    const glitches = Array.from({ length: 80 }, (_, at) => 40 + 7 * at + 3 * Math.sin(at * at) ** 2);
    const rows = glitches.flatMap((time, at) =>
      ['T', ...(at % 2 === 0 ? ['ONE'] : at % 4 === 1 ? ['TWO'] : [])].map((channel) => ({ time, snr: 9, channel })),
    );
    const frames = Array.from({ length: 66 }, (_, at): sf.Frame => {
      const span = { start: sf.Ratio.of(10 * at), end: sf.Ratio.of(10 * at + 10) };
      const own = rows.filter(({ time }) => Math.floor(time / 10) === at);
      const value = sf.Table.fromRows({ time: 's', snr: '', channel: '' }, own);
      return { ...span, channels: new Map(), records: [{ kind: 'table', ...span, value }] };
    });
    const [feed, pipeline] = [{ until: 0 }, new sf.Pipeline()];
    pipeline
      .from(replay(frames, feed, {}, 'table'))
      .pipe(sf.glitchWitnesses({ target: 'T', windows: [0.1], outputStride: 80, livetime: [[0, 1000]] }))
      .to(sf.dashboard({ port: 0 }));
    const { look } = await served(pipeline);
    const panelAt = (time: number, end: number) => {
      feed.until = time;
      return until(async () => (await look()).panels.find((panel) => panel.time === end));
    };
    const [first] = (await look()).panels;
    expect([first.time, first.lines]).toEqual([undefined, [expect.stringMatching(/^Too little of T/)]]);
    expect(await panelAt(90, 50)).toMatchObject({
      rows: [],
      lines: [
        'T had 2 glitches in 50 s of data. No witness is found among 2 channels, but so few glitches may not show one.',
      ],
    });
    const panel = await panelAt(660, 610);
    expect(panel.headings).toEqual(['Witness', 'Glitches vetoed', 'Efficiency [%]', 'Dead time [%]', 'Chance']);
    // The dead times are 40 and 20 windows of 0.1 s in 610 s.
    expect(panel.rows.map((row) => row.slice(0, 4))).toEqual([
      ['ONE', 40, 50, 0.66],
      ['TWO', 20, 25, 0.33],
    ]);
    expect(panel.lines[0]).toMatch(/^T had 80 glitches in 10 min of data\. .* 75% of them .* leave 20\./);
    // Just before the next result, this one is a stride and 30 s old.
    expect(panel.allowed).toBeGreaterThanOrEqual(110);
  });
});
