// No broker is at hand, so these run against librdkafka's mock cluster, which speaks the protocol.
import { createHook } from 'node:async_hooks';
import { execFile, execFileSync, spawn } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, promisify } from 'node:util';
import { Kafka, logLevel } from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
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
import { strainflow } from '../support/cli.js';
import { front, makeCertificates } from '../support/kafka-front.js';
import { handFed, running, second, spy, story, until } from '../support/live.js';
import { noise } from '../support/numbers.js';
import { describePeers, peerPython } from '../support/peers.js';
import { scratch } from '../support/scratch.js';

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

  it.each([
    ['a spectrum of 16 kHz data', 900_000, 8],
    ['many small spectra', 10_000, 1 / 256],
  ])('keeps each batch of %s within maxBytes', async (_, maxBytes, fftLength) => {
    const link = await front(brokers);
    const topic = `spectra${maxBytes}`;
    const names = Array.from({ length: fftLength < 1 ? 20 : 1 }, (_, at) => `A${at}`);
    const { queue, source } = handFed();
    const pipeline = new Pipeline();
    const sink = kafkaSink({ brokers: link.brokers, topic, maxBytes, tags: 'H1'.repeat(500) });
    const spectra = pipeline.from(source).pipe(asd({ fftLength }));
    const seen = spy();
    spectra.to(sink);
    spectra.to(seen.sink);
    queue.push(...Array.from({ length: Math.ceil(fftLength) }, (_, at) => second(at, names, 16384)), undefined);
    await pipeline.run();
    expect(link.batchSizes.length).toBeGreaterThan(2);
    expect(Math.max(...link.batchSizes)).toBeLessThanOrEqual(maxBytes);
    const messages = JSON.parse(`[${String(await consumed(topic, '%s,')).slice(0, -1)}]`);
    const sent = seen.frames.flatMap(({ records }) => records.flatMap(({ value }) => [...(value as TimeSeries).data]));
    expect(messages.flatMap(({ data }: { data: { values: number[] }[] }) => data[0].values)).toEqual(sent);
  });

  it('sets no timers in a loop while it is idle', async () => {
    await produce('quiet', (await frameEncoder()).message(second(0)));
    const reader = follow({ topic: 'quiet' });
    await until(() => reader.position() === 1);
    // The loop would set a timer for each connection at each of these turns, however fast the machine is.
    const turns = 200;
    let timers = 0;
    const hook = createHook({ init: (_, type) => void (timers += Number(type === 'Timeout')) }).enable();
    for (let turn = 0; turn < turns; turn++) await new Promise((resolve) => setTimeout(resolve, 1));
    hook.disable();
    expect(timers - turns).toBeLessThan(turns);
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
    const link = await front(brokers);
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
    const link = await front(brokers);
    link.cut();
    await expect(follow({ brokers: link.brokers }).done).rejects.toThrow(/Cannot reach Kafka at 127.0.0.1/);
    expect(() => kafkaSink({ brokers: 'localhost', topic: 'a' })).toThrow(/host:port/);
  });
});

describePeers('Kafka messages that are frames', () => {
  it("reads LALFrame's among Arrow, and makes gaps of what is missing or damaged", async () => {
    const folder = scratch();
    const t0 = 1400000000;
    peerPython(
      folder,
      `from gwpy.timeseries import TimeSeries, TimeSeriesDict
for at in range(6):
    def one(name, rate, kind):
        return TimeSeries((np.arange(rate) + at * rate).astype(kind), sample_rate=rate, t0=given + at, name=name, channel=name)
    both = {'X1:A': one('X1:A', 16384, 'f8'), 'X1:STATE': one('X1:STATE', 16, 'u4')}
    if at == 1:
        del both['X1:STATE']
    TimeSeriesDict(both).write(f'{at}.gwf')
answer(0)`,
      t0,
    );
    const cut = join(folder, '2.gwf');
    writeFileSync(cut, readFileSync(cut).subarray(0, 300));
    // Most of a file is the fast channel's samples, so this spoils that channel alone.
    const spoilt = join(folder, '5.gwf');
    const bytes = readFileSync(spoilt);
    writeFileSync(spoilt, bytes.fill(0x55, Math.floor(bytes.length * 0.5), Math.floor(bytes.length * 0.51)));
    await kcat(['-P', '-t', 'gwf', '-p', '0', ...[0, 1, 2, 3, 5].map((at) => join(folder, `${at}.gwf`))]);
    await produce('gwf', (await frameEncoder()).message(second(t0 + 6, ['X1:STATE'], 16)));

    const all = follow({ topic: 'gwf' });
    const some = follow({ topic: 'gwf', channels: 'X1:STATE' });
    await until(() => all.position() === t0 + 7 && some.position() === t0 + 7);
    const spans = (name: string) => story(all.frames, name).map(([start, , what]) => [start - t0, what]);
    const gap = 'no data';
    expect(spans('X1:A')).toEqual([
      [0, 'data'],
      [2, gap],
      [3, 'data'],
      [4, gap],
      [5, 'unreadable in its message'],
      [6, gap],
    ]);
    expect(spans('X1:STATE')).toEqual([
      [0, 'data'],
      [1, gap],
      [3, 'data'],
      [4, gap],
      [5, 'data'],
    ]);
    const samples = all.frames.flatMap(({ channels }) => channels.get('X1:A')!.flatMap(({ data = [] }) => [...data]));
    expect(samples).toEqual([0, 1, 3].flatMap((at) => Array.from({ length: 16384 }, (_, n) => at * 16384 + n)));
    expect(new Set(some.frames.flatMap(({ channels }) => [...channels.keys()]))).toEqual(new Set(['X1:STATE']));
    expect([...(await all.stop()).warnings.keys()].join()).toMatch(/A message of gwf is damaged.*passed over/);
  });
});

describe('Kafka behind TLS and SASL', () => {
  const PASSWORD = 'open, sesame=1 ';

  async function secured({ mechanism = '', requestCert = false, isEncrypted = true } = {}) {
    const folder = scratch();
    makeCertificates(folder);
    const file = (name: string) => join(folder, name);
    // As Notepad saves it.
    writeFileSync(file('password'), `\ufeff${PASSWORD}\r\n`);
    const [ca, cert, key] = ['ca.pem', 'broker.pem', 'broker.key'].map((name) => readFileSync(file(name)));
    const account = { mechanism: mechanism.toUpperCase(), username: 'alice', password: PASSWORD };
    const tls = isEncrypted ? { ca, cert, key, requestCert } : undefined;
    const link = await front(brokers, { tls, account: mechanism ? account : undefined });
    const login = mechanism && { sasl: mechanism, username: 'alice', passwordFile: file('password') };
    onTestFinished(() => void vi.unstubAllEnvs());
    return { folder, file, link, account, options: { brokers: link.brokers, caFile: file('ca.pem'), ...login } };
  }

  function send(options: object) {
    const pipeline = new Pipeline();
    const series = new TimeSeries([1, 2], { name: 'A', rate: 2, start: 0 });
    pipeline.from(fromSeries(series)).to(kafkaSink({ brokers, topic: 'sent', ...options }));
    return pipeline.run();
  }

  async function roundTrip(options: object) {
    await send(options);
    const reader = follow(options);
    await until(() => reader.position() === 1);
    expect(story(reader.frames)).toEqual([[0, 1, 'data']]);
    return reader;
  }

  it.each(['plain', 'scram-sha-256', 'scram-sha-512'])('logs in by %s, as librdkafka does', async (mechanism) => {
    const { options, account } = await secured({ mechanism });
    await roundTrip({ ...options, topic: mechanism });
    // An independent client shows that the front speaks the protocol.
    const settings = {
      'security.protocol': 'sasl_ssl',
      'ssl.ca.location': options.caFile,
      'sasl.mechanism': account.mechanism,
      'sasl.username': account.username,
      'sasl.password': account.password,
    };
    const flags = Object.entries(settings).flatMap((setting) => ['-X', setting.join('=')]);
    const { stdout } = await promisify(execFile)('kcat', ['-b', options.brokers, '-L', '-m', '60', ...flags]);
    expect(stdout).toContain(`topic "${mechanism}"`);
  });

  it('shows a client certificate, whose key may be encrypted', async () => {
    const { options, file } = await secured({ requestCert: true });
    await expect(send(options)).rejects.toThrow(/Cannot reach Kafka.*certFile/s);
    const locking = ['-in', file('client.key'), '-out', file('locked.key'), '-aes256', '-passout', 'pass:locked'];
    execFileSync('openssl', ['pkey', ...locking]);
    const client = { ...options, topic: 'mutual', certFile: file('client.pem'), keyFile: file('locked.key') };
    await expect(send(client)).rejects.toThrow('set STRAINFLOW_KAFKA_KEY_PASSWORD');
    vi.stubEnv('STRAINFLOW_KAFKA_KEY_PASSWORD', 'locked');
    await roundTrip(client);
  });

  it('logs in again after an outage, and fails once the password is no longer taken', async () => {
    const { options, link, account } = await secured({ mechanism: 'plain' });
    const reader = await roundTrip({ ...options, topic: 'again' });
    link.cut();
    await produce('again', (await frameEncoder()).message(second(1)));
    link.mend();
    await until(() => reader.position() === 2);
    account.password = 'changed';
    link.cut();
    link.mend();
    const error = await reader.done.catch((error: Error) => error);
    expect(String(error)).toMatch(/Cannot read again.*Check the login/s);
    expect(inspect([error, reader.log], { depth: 20 })).not.toContain('sesame');
  });

  it('sends a password without TLS only when told to', async () => {
    const { options } = await secured({ mechanism: 'plain', isEncrypted: false });
    await expect(send({ ...options, caFile: undefined })).rejects.toThrow('set tls: false');
    await send({ ...options, caFile: undefined, tls: false });
  });

  it('names the cause and the remedy when it is not let in', async () => {
    const { options, file } = await secured({ mechanism: 'scram-sha-512' });
    writeFileSync(file('empty'), '\n');
    const cases: [object, RegExp][] = [
      [{ caFile: file('other.pem') }, /Give caFile the authority/],
      [{ caFile: file('password') }, /holds no certificate in PEM form/],
      [{ caFile: file('absent') }, /Cannot read .*absent/],
      [{ certFile: file('client.pem'), keyFile: file('other.key') }, /Check that they belong together/],
      [{ sasl: 'plain' }, /refused alice.*mechanism/],
      [{ username: 'bob' }, /refused bob.*Check sasl, username and the password/],
      [{ passwordFile: undefined }, /set STRAINFLOW_KAFKA_PASSWORD/],
      [{ passwordFile: file('empty') }, /is empty/],
      [{ sasl: undefined, username: undefined, passwordFile: undefined, caFile: undefined }, /want tls or sasl/],
    ];
    for (const [change, message] of cases) await expect(send({ ...options, ...change })).rejects.toThrow(message);
    const refused = (more: object) => () => kafkaSource({ brokers, topic: 'a', ...more });
    expect(refused({ sasl: 'plain' })).toThrow('Give username too');
    expect(refused({ username: 'alice' })).toThrow('Give sasl too');
    expect(refused({ keyFile: 'a' })).toThrow('Give certFile too');
    expect(refused({ tls: false, caFile: 'a' })).toThrow('Certificates need TLS');
  });

  it("keeps the environment's password out of logs, reports and checkpoints", async () => {
    const { options, folder, file } = await secured({ mechanism: 'plain' });
    const login = { brokers: options.brokers, topic: 'kept', caFile: 'ca.pem', sasl: 'plain', username: 'alice' };
    const elements = {
      data: { type: 'signal', duration: 4, rate: 16 },
      send: { type: 'kafka', from: 'data', ...login },
      page: { type: 'report', from: 'data' },
    };
    writeFileSync(file('s.yaml'), JSON.stringify({ elements }));
    const run = (password: string, out: string) =>
      strainflow(['run', 's.yaml', '--verbose', '--checkpoint', out, '--out', out], {
        cwd: folder,
        env: { STRAINFLOW_KAFKA_PASSWORD: password },
      });
    const outcomes = [await run(PASSWORD, 'good'), await run('sesame seeds', 'bad')];
    expect(outcomes).toMatchObject([{ code: 0 }, { code: 1, stderr: expect.stringContaining('refused alice') }]);
    expect(readdirSync(file('good'))).toEqual(expect.arrayContaining(['checkpoint', 'report.html']));
    const written = readdirSync(file('good')).map((name) => readFileSync(file(`good/${name}`), 'latin1'));
    expect(JSON.stringify([outcomes, written])).not.toContain('sesame');
  });
});
