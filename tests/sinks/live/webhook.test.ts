import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fromSeries, TimeSeries, alert, Pipeline, type RunOptions, webhook } from '../../../src/index.js';
import { handFed, running, second, spy, until } from '../../support/live.js';

async function setUp(message?: string) {
  const hook = {
    status: 200,
    tries: 0,
    authorization: '',
    taken: [] as { text: string; events: { channel: string }[] }[],
  };
  const server = createServer(async (request, response) => {
    const body = await json(request);
    Object.assign(hook, { tries: hook.tries + 1, authorization: request.headers.authorization });
    if (hook.status === 200) hook.taken.push(body as never);
    response.writeHead(hook.status, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const [{ queue, source }, seen, pipeline] = [handFed(), spy(), new Pipeline()];
  const alerts = pipeline.from(source).pipe(alert({ above: 0, message }));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/secret`;
  alerts.to(webhook({ url }));
  alerts.to(seen.sink);
  const channels = () => hook.taken.flatMap(({ events }) => events.map(({ channel }) => channel));
  return { url, hook, queue, seen, channels, start: (options?: RunOptions) => running(pipeline, options) };
}

describe('webhook', () => {
  it('posts in order after an outage, which does not hold the pipeline up', async () => {
    vi.stubEnv('STRAINFLOW_WEBHOOK_TOKEN', 'abc');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { hook, queue, seen, channels, start } = await setUp();
    hook.status = 503;
    queue.push(second(1, ['<!channel>']), second(2, ['B']), second(3));
    const run = start();
    await until(() => hook.tries > 0 && seen.position() === 4);
    hook.status = 200;
    await until(() => channels().length === 3);
    expect(channels()).toEqual(['<!channel>', 'B', 'A']);
    expect(hook.taken[0].text).toMatch(/^&lt;!channel&gt; is above 0: 1/);
    expect(hook.authorization).toBe('Bearer abc');
    expect(run.log.join()).not.toContain('secret');
  });

  it.each([undefined, '@oncall look'])("lets no name mention anyone, but the user's message: %s", async (message) => {
    const { hook, queue, channels, start } = await setUp(message);
    const names = ['@channel', 'A @here', '@everyone: @everyone', '@all', '@alice', '@**all**', '<@U123>'];
    queue.push(second(1, names), undefined);
    await start().done;
    expect(channels().sort()).toEqual(names.toSorted());
    const mentions = hook.taken.flatMap(({ text }) => text.match(/@[\w*]+/g) ?? []);
    expect(mentions).toEqual(message ? names.map(() => '@oncall') : []);
    expect(hook.taken[0].text.replaceAll('\u200b', '')).toContain('@channel is above 0');
  });

  it('delivers after a restart what it could not before', async () => {
    const { hook, queue, channels, start } = await setUp();
    let restored: object | undefined;
    hook.status = 500;
    queue.push(second(1), undefined);
    const { done } = start({ checkpoints: { save: (state) => void (restored = state) } });
    await expect(done).rejects.toThrow('Events not delivered: 1. The checkpoint keeps 1');
    hook.status = 200;
    queue.push(undefined);
    await start({ checkpoints: { restored, save() {} } }).done;
    expect(channels()).toEqual(['A']);
  });

  it.each([404, 302])('drops and counts what is answered with %i', async (status) => {
    const { hook, queue, start } = await setUp();
    hook.status = status;
    queue.push(second(1), undefined);
    await expect(start().done).rejects.toThrow('Events not delivered: 1.');
    expect(hook.tries).toBe(1);
  });

  /** Recorded data in which each second of one channel raises an alert, or clears it. */
  function recorded(url: string, events: number, timeout = 5) {
    const pipeline = new Pipeline();
    const series = new TimeSeries(
      Array.from({ length: events }, (_, at) => (at % 2 ? -1 : 1)),
      { name: 'A', rate: 1 },
    );
    pipeline
      .from(fromSeries(series, { bufferDuration: 20_000 }))
      .pipe(alert({ above: 0 }))
      .to(webhook({ url, timeout }));
    return pipeline.run();
  }

  it('delivers every event of recorded data, which waits for it, also through a short outage', async () => {
    const { url, hook, channels } = await setUp();
    hook.status = 503;
    const done = recorded(url, 30_000);
    await until(() => hook.tries > 0);
    hook.status = 200;
    expect((await done).findings.get('webhook')).toEqual(['Events delivered: 30000']);
    expect(channels()).toHaveLength(30_000);
  });

  it('fails a run on recorded data whose server stays down', async () => {
    const { url, hook } = await setUp();
    hook.status = 503;
    await expect(recorded(url, 12_000, 0.1)).rejects.toThrow('Events not delivered: 12000.');
  });

  it('refuses an address that is not of the web', () => {
    expect(() => webhook({ url: 'hooks/alerts' })).toThrow(/must begin with http/);
  });
});
