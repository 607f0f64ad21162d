// No broker is at hand, so these run against librdkafka's mock cluster, which speaks the protocol.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { promisify } from 'node:util';
import { Kafka, logLevel } from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { decodeFrames, frameEncoder } from '../../src/formats/arrow/frames.js';
import {
  alert,
  asd,
  decodeBits,
  events,
  fromSeries,
  kafkaSink,
  kafkaSource,
  Pipeline,
  type RunOptions,
  TimeSeries,
} from '../../src/index.js';
import { handFed, running, second, spy, story, until } from '../support/live.js';
import { noise } from '../support/numbers.js';

let [brokers, stopMock] = ['', () => {}];

beforeAll(async () => {
  const mock = spawn('kcat', ['-b', '127.0.0.1:1', '-X', 'test.mock.num.brokers=1', '-P', '-t', 'idle']);
  stopMock = () => mock.kill('SIGKILL');
  let said = '';
  mock.stderr.on('data', (chunk) => (said += chunk));
  brokers = (await until(() => /replaced with (127\.0\.0\.1:\d+)/.exec(said)))[1];
});
afterAll(() => stopMock());

async function kcat(args: string[], input: Uint8Array | string = '') {
  const call = promisify(execFile)('kcat', ['-b', brokers, '-q', ...args], { encoding: 'buffer', maxBuffer: 2 ** 28 });
  call.child.stdin!.end(input);
  return (await call).stdout;
}
const consumed = (topic: string, format: string) => kcat(['-C', '-t', topic, '-e', '-f', format]);
const produce = (topic: string, message: Uint8Array | string) =>
  kcat(['-P', '-t', topic, '-p', '0', '-D', '<none>'], message);

function follow(options: object, run?: RunOptions) {
  const [seen, pipeline] = [spy(), new Pipeline()];
  pipeline.from(kafkaSource({ brokers, topic: 'x', start: 'oldest', timeout: 1000, ...options })).to(seen.sink);
  return { ...seen, ...running(pipeline, run) };
}

/** A way to the mock that can be cut. It puts its own port in place of the one that the mock advertises. */
async function relay() {
  const [sockets, link] = [new Set<Socket>(), { isUp: true }];
  const address = (port: number) => `127.0.0.1\0\0${String.fromCharCode(port >> 8, port & 255)}`;
  const target = Number(brokers.split(':')[1]);
  const server = createServer((near) => {
    if (!link.isUp) return near.destroy();
    const far = connect(target, '127.0.0.1');
    for (const socket of [near, far])
      sockets.add(socket.on('error', () => {}).on('close', () => (near.destroy(), far.destroy())));
    near
      .pipe(far)
      .on('data', (chunk) => near.write(chunk.toString('latin1').split(address(target)).join(address(port)), 'latin1'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  onTestFinished(() => void server.close());
  const cut = () => ((link.isUp = false), sockets.forEach((socket) => socket.destroy()));
  return { brokers: `127.0.0.1:${port}`, cut, mend: () => (link.isUp = true) };
}

describe('Kafka', () => {
  it('sends frames as Arrow, cut to fit, which an independent client gets in order', async () => {
    const [series, pipeline] = [
      new TimeSeries(noise(16384), { name: 'A', rate: 4096, start: '100.1' }),
      new Pipeline(),
    ];
    pipeline.from(fromSeries(series)).to(kafkaSink({ brokers, topic: 'frames', maxBytes: 20_000 }));
    await pipeline.run();
    const samples = [];
    for await (const { channels } of decodeFrames([await consumed('frames', '%s')], ''))
      samples.push(...channels.get('A')![0].data!);
    expect(samples).toEqual([...series.data]);
    expect(
      String(await consumed('frames', '%S\n'))
        .trim()
        .split('\n')
        .map((size) => Number(size) <= 20_000),
    ).toEqual(Array(8).fill(true));
  });

  it("sends results in the sites' JSON", async () => {
    const pipeline = new Pipeline();
    const raw = pipeline.from(fromSeries(new TimeSeries([3, 1, 3, NaN], { name: 'X1:A', rate: 2, start: 100 })));
    const sink = () => kafkaSink({ brokers, topicPrefix: 'site.', tags: ['H1', 'test'] });
    raw.join(raw.pipe(alert({ below: 2 }))).to(sink());
    raw.pipe(asd({ fftLength: 1 })).to(sink());
    raw
      .pipe(decodeBits({ bits: ['OK', 'UP'], values: { 3: 'Fine' } }), events())
      .to(kafkaSink({ brokers, topic: 'gwistat.a' }));
    await pipeline.run();
    const messages = async (topic: string) =>
      String(await consumed(topic, '["%k",%s]\n'))
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    expect(await messages('site.X1_A')).toEqual([
      ['H1.test', { time: [100, 100.5], data: [3, 1] }],
      ['H1.test', { time: [101], data: [3] }],
    ]);
    expect((await messages('site.alerts'))[0][1]).toMatchObject([{ time: 100.5, channel: 'X1:A', state: 'raised' }]);
    expect((await messages('site.X1_A.asd'))[0][1]).toMatchObject({ time: [102], data: [{ frequencies: [0, 1] }] });
    expect((await messages('gwistat.a'))[0]).toEqual([
      '',
      { time: [100], data: [{ value: 3, active_bits: [0, 1], bit_meanings: ['OK', 'UP'], value_meaning: 'Fine' }] },
    ]);
  });

  it('passes over a bad message, commits only with a checkpoint, and goes on from it', async () => {
    const encoder = await frameEncoder();
    for (const message of [encoder.message(second(0)), 'not Arrow', encoder.message(second(1))])
      await produce('in', message);
    const admin = new Kafka({ brokers: [brokers], logLevel: logLevel.NOTHING }).admin();
    onTestFinished(() => admin.disconnect());
    const committed = async (groupId: string) =>
      (await admin.fetchOffsets({ groupId, topics: ['in'] }))[0].partitions.find(({ partition }) => partition === 0)!
        .offset;

    let restored: object | undefined;
    const checkpoints = { save: (state: object) => void (restored = structuredClone(state)) };
    const [plain, kept] = [
      follow({ topic: 'in', group: 'plain' }),
      follow({ topic: 'in', group: 'kept' }, { checkpoints }),
    ];
    await until(() => plain.position() === 2 && kept.position() === 2);
    expect(await committed('kept')).toBe('-1');
    expect([...(await plain.stop()).warnings.keys()].join()).toMatch(/no Arrow IPC stream.*passed over/);
    await kept.stop();
    expect([await committed('plain'), await committed('kept')]).toEqual(['-1', '3']);

    await produce('in', encoder.message(second(2)));
    const next = follow({ topic: 'in', group: 'kept', start: 'newest' }, { checkpoints: { ...checkpoints, restored } });
    await until(() => next.position() === 3);
    expect(story(next.frames)).toEqual([[2, 3, 'data']]);
  });

  it('reconnects at both ends, and loses nothing', async () => {
    const link = await relay();
    const [{ queue, source }, pipeline] = [handFed(), new Pipeline()];
    pipeline.from(source).to(kafkaSink({ brokers: link.brokers, topic: 'rough' }));
    queue.push(second(0));
    const [sender, reader] = [running(pipeline), follow({ brokers: link.brokers, topic: 'rough' })];
    await until(() => reader.position() === 1);
    link.cut();
    queue.push(second(1), second(2));
    await until(() => [sender, reader].every(({ log }) => /Lost Kafka/.test(log.join())));
    link.mend();
    await until(() => reader.position() === 3);
    expect(story(reader.frames)).toEqual([[0, 3, 'data']]);
  });

  it('says when no broker answers at the start', async () => {
    const link = await relay();
    link.cut();
    await expect(follow({ brokers: link.brokers }).done).rejects.toThrow(/Cannot reach Kafka at 127.0.0.1/);
    expect(() => kafkaSink({ brokers: 'localhost', topic: 'a' })).toThrow(/host:port/);
  });
});
