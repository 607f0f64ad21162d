// The dashboard must never say that all is well when it is not.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as sf from '../../../src/index.js';
import type { TriggerScan, Update } from '../../../src/sinks/live/dashboard/messages.js';
import { TriggerData } from '../../../src/sinks/live/dashboard/trigger-data.js';
import type { Wiring } from '../../../src/sinks/live/dashboard/wiring.js';
import { replay, served } from '../../support/dashboard.js';
import { handFed, second, spy, until } from '../../support/live.js';
import { scratch } from '../../support/scratch.js';

// The simulation has a glitch 70.6 s after this, a dropout from 100 to 104 s, and is not observing from 98 to 108 s.
const CYCLE = 1400000000;
const STRAIN = 'X1:STRAIN';

async function simulated(from: number, to: number) {
  const pipeline = new sf.Pipeline();
  const { sink, frames } = spy();
  pipeline
    .from(sf.simulate({ start: CYCLE + from, duration: to - from, rate: 1024, auxChannels: 8, auxRates: [256] }))
    .to(sink);
  await pipeline.run();
  return frames;
}

const rowsOf = ({ events }: Update, kind: string) => events.find((one) => one.kind === kind)?.rows ?? [];
const spansOf = ({ gaps = [] }: Update) => gaps.map(({ start, end, count }) => [start - CYCLE, end - CYCLE, count]);

describe('the dashboard', () => {
  it("lists a watched folder's dropout once, and is stale from when it stops until data returns", async () => {
    const [staged, live] = [scratch(), scratch()];
    const maker = new sf.Pipeline();
    maker
      .from(sf.simulate({ start: CYCLE, duration: 32, rate: 256, auxChannels: 0 }))
      .to(sf.write({ path: join(staged, 'X-LIVE.gwf'), rotate: 2 }));
    await maker.run();
    const deliver = (...times: number[]) => {
      for (const name of times.map((time) => `X-LIVE-${CYCLE + time}-2.gwf`))
        renameSync(join(staged, name), join(live, name));
    };
    deliver(0, 2, 4, 16, 18, 20);
    const pipeline = new sf.Pipeline();
    const other = handFed();
    const site = pipeline.from(sf.watch({ path: live, start: CYCLE, wait: 0, timeout: 1 }));
    const strain = site.pipe(sf.select({ channels: STRAIN }));
    strain
      .pipe(sf.rms({ stride: 4 }))
      .join(strain.pipe(sf.asd({ fftLength: 1, outputStride: 24 })), pipeline.from(other.source))
      .to(sf.dashboard({ port: 0, staleAfter: 0.5 }));
    let time = CYCLE;
    const advanceTo = (end: number) => {
      while (time < CYCLE + end) other.queue.push(second(time++));
    };
    advanceTo(23);
    const { look, text } = await served(pipeline);
    await until(async () => (await look()).time === CYCLE + 23 && /^stale/.test(await text('healthz')));
    const before = await look();
    expect(spansOf(before)).toEqual([[6, 16, 2]]);

    // The other source moves time on, and so flushes a spectrum out of the silent one's branch.
    advanceTo(28);
    const after = await until(async () => look().then((update) => update.spectrum && update));
    expect(after.health).toMatchObject({ ok: false, reason: "only gaps come from 'watch': the live input was silent" });
    expect(after.health.age).toBeGreaterThan(before.health.age);
    expect(await text('metrics')).toContain('strainflow_healthy 0');
    deliver(28, 30);
    await until(async () => (advanceTo(time - CYCLE + 1), (await text('healthz')) === 'ok\n'));
  });

  it('leads with a state that has dropped, and gives each result the age of its data', async () => {
    const dropped = CYCLE + 40;
    const frames = (await simulated(8, 96)).map((frame) => {
      const state = new sf.SeriesBuffer({ offset: frame.start, rate: 16, data: Array(16).fill(1) });
      return frame.start.isBelow(dropped)
        ? frame
        : { ...frame, channels: new Map(frame.channels).set('X1:STATE', [state]) };
    });
    const feed = { until: 0 };
    const pipeline = new sf.Pipeline();
    const site = pipeline.from(replay(frames, feed));
    const gated = site.pipe(sf.stateGate({ channels: [STRAIN, 'X1:STATE'], state: 'X1:STATE', bits: [0, 1] }));
    const strain = gated.pipe(sf.select({ channels: STRAIN }));
    const sliding = { fftLength: 1, outputStride: 2, averaging: 'sliding', averagingTime: 32 } as const;
    const sensors = site.pipe(sf.select({ exclude: [STRAIN, 'X1:STATE'] }));
    // The state vector keeps the spectra coming, and is no input of the dashboard's.
    strain
      .pipe(sf.range({ stride: 4, fftLength: 2 }))
      .join(gated.pipe(sf.asd(sliding)), gated.pipe(sf.asd({ fftLength: 1, outputStride: 2 })))
      .join(strain.join(sensors).pipe(sf.bruco({ ...sliding, target: STRAIN })))
      .to(sf.dashboard({ port: 0 }));
    const { look } = await served(pipeline);
    const at = (time: number, query = '') => {
      feed.until = time;
      return until(async () => look(query).then((update) => update.time === time && update));
    };
    const good = await at(dropped);
    expect(good.states).toMatchObject([{ name: 'stateGate', status: 'in state' }]);
    expect(good.panels[0].headings).toEqual(
      expect.arrayContaining(['Channel', 'Kind', 'Peak [Hz]', 'Range gained [Mpc]']),
    );
    expect(good.panels[0].rows.map(([channel, kind, , , peak]) => [channel, kind, peak])).toContainEqual([
      'X1:PEM-MAINS_VOLTAGE',
      'line',
      expect.closeTo(60, 1),
    ]);

    for (const seconds of [11, 27, 29, 31, 56]) {
      for (const name of ['asd', 'asd2']) {
        const { states, spectrum, panels, ranges } = await at(dropped + seconds, `spectrum=${STRAIN}@${name}`);
        expect(states).toMatchObject([{ status: 'out of state', since: dropped, wanted: 'bits 0, 1 on' }]);
        expect(spectrum!.name).toBe(`${STRAIN}@${name}`);
        expect([spectrum!.time, panels[0].time, ranges[0].time]).toEqual([dropped, dropped, dropped]);
        expect(ranges[0].gap).toBe('gated: not in the wanted state');
        // However few averages are left, the channels of plain noise are in no finding.
        for (const [channel] of panels[0].rows) expect(channel).toMatch(/PEM|ASC|IMC/);
      }
    }
  });

  it("gives a source's own gaps and a trigger's scan, and after a restart shows all that it did before", async () => {
    const frames = (await simulated(44, 124)).filter(({ start }) => ![112, 113].includes(start.toNumber() - CYCLE));
    const feed = { until: CYCLE + 120 };
    let restored: object | undefined;
    const start = () => {
      const pipeline = new sf.Pipeline();
      const strain = pipeline.from(replay(frames, feed)).pipe(sf.select({ channels: STRAIN }));
      strain
        .pipe(sf.range({ stride: 3, fftLength: 1 }))
        .join(strain.pipe(sf.triggers({ frange: [40, 300] })), strain.pipe(sf.asd({ fftLength: 1, outputStride: 4 })))
        .join(strain.pipe(sf.spectrogram({ stride: 2, fftLength: 0.25 })))
        .to(sf.dashboard({ port: 0, history: 30 }));
      return served(pipeline, {
        checkpoints: { restored, every: sf.Ratio.of(1000), save: (state) => void (restored = state) },
      });
    };
    const kept = async ({ look, text }: Awaited<ReturnType<typeof start>>) => {
      const update = await look('span=trend');
      const { time, unixOffset, gaps, strips, spectrum } = update;
      const metrics = (await text('metrics')).match(/^strainflow_(lost|gap|events|position|channel).*/gm);
      return { time, unixOffset, gaps, strips, spectrum, metrics, triggers: rowsOf(update, 'triggers') };
    };
    const first = await start();
    await until(async () => (await first.look()).time === feed.until);
    expect(spansOf(await first.look())).toEqual([
      [100, 104, 10],
      [112, 114, 10],
    ]);
    const before = await kept(first);
    expect(before.unixOffset).toBe(315964800 - 18);
    expect(before.metrics).toContain('strainflow_lost_seconds{element="test",reason="no data"} 2');
    expect(before.strips[0].first * before.strips[0].step).toBeLessThanOrEqual(CYCLE + 45);

    const glitch = before.triggers.find(({ time }) => Math.abs(Number(time) - CYCLE - 70.6) < 0.05)!;
    const path = `trigger?channel=${STRAIN}&time=${glitch.time}`;
    const { picture, waveform } = JSON.parse(await first.text(path)) as TriggerScan;
    const peakOf = (values: (number | null)[]) => values.indexOf(values.reduce((a, b) => Math.max(a!, b!)));
    const [loudest, rows] = [peakOf(picture.values), picture.frequencies.length];
    expect(picture.start + Math.floor(loudest / rows) * picture.step).toBeCloseTo(CYCLE + 70.6, 1);
    expect(picture.frequencies[loudest % rows] / Number(glitch.frequency)).toBeCloseTo(1, 0);
    expect(waveform.start + peakOf(waveform.values) * waveform.step).toBeCloseTo(CYCLE + 70.6, 1);

    await first.run.stop();
    const again = await start();
    expect(await kept(again)).toEqual(before);
    expect(await again.text('healthz')).toMatch(/^no data has come yet/);
    expect(await again.text(path)).toMatch(/no longer kept/);
    feed.until += 4;
    await until(async () => (await again.look()).time === feed.until);
    expect(spansOf(await again.look())).toHaveLength(2);
  });

  it("forgets the oldest triggers' data once it has 64 MB", async () => {
    const tap = { element: 'site', matches: () => true };
    const data = new TriggerData({
      searches: [{ type: 'triggers' }],
      tapsFor: () => [tap],
      allowedAge: () => 0,
    } as unknown as Wiring);
    for (let time = 0; time < 40; time++) data.add(second(time, ['A'], 16384), 'site');
    // Each takes 12 s of 16384 samples of 8 bytes, so 40 fit.
    const rows = Array.from({ length: 41 }, (_, at) => ({ channel: 'A', time: 10 + at / 2, frequency: 100, q: 8 }));
    data.addTriggers(sf.Table.fromRows({ channel: '', time: 's', frequency: 'Hz', q: '' }, rows));
    expect(await data.scan('A', 10)).toEqual({ reason: expect.stringMatching(/no longer kept/) });
    expect(await data.scan('A', 10.5)).toHaveProperty('picture');
  });
});
