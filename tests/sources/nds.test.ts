import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { checkpointsIn, type Frame, nds, Pipeline, StrainflowError } from '../../src/index.js';
import { strainflow, succeeds } from '../support/cli.js';
import { running, spy, story, until } from '../support/live.js';
import { type Behaviour, closedPort, ndsServer, noiseAt, type Served, T0 } from '../support/nds.js';
import { scratch } from '../support/scratch.js';

const ABSENT = 'not on the server';
const A = { name: 'X1:A', rate: 8 };
const B = { name: 'X1:B', rate: 4 };

function pipelineOf(options: Parameters<typeof nds>[0], onFrame?: (frame: Frame) => unknown) {
  const pipeline = new Pipeline();
  const seen = spy(onFrame);
  pipeline.from(nds(options)).to(seen.sink);
  return { pipeline, ...seen };
}

async function fetched(channels: Served[], options = {}, behaviour: Behaviour = {}) {
  const server = await ndsServer(channels, behaviour);
  const { pipeline, frames } = pipelineOf({ host: server.host, channels: 'X1:*', start: T0, end: T0 + 30, ...options });
  return { server, frames, journal: await pipeline.run() };
}

const told = (frames: Frame[], name: string) =>
  story(frames, name).map(([from, to, what]) => [from - T0, to - T0, what]);
const buffersOf = (frames: Frame[], name: string) => frames.flatMap(({ channels }) => channels.get(name) ?? []);

/** Every sample is its own time. */
function expectRamps(frames: Frame[]) {
  for (const buffer of frames.flatMap(({ channels }) => [...channels.values()].flat()))
    if (buffer.data)
      expect([...buffer.data]).toEqual([...buffer.data].map((_, at) => buffer.timeAt(at).minus(T0).toNumber()));
}

describe.each([2, 1] as const)('NDS%i', (version) => {
  it('gives the span that is asked for, to the sample, and says where from', async () => {
    const { frames, journal, server } = await fetched(
      [A, B],
      { start: T0 + 0.25, end: T0 + 9.5, stride: 4 },
      { version },
    );
    expect([A, B].map(({ name }) => told(frames, name))).toEqual([[[0.25, 9.5, 'data']], [[0.25, 9.5, 'data']]]);
    expect(frames.map(({ end }) => end.minus(T0).toNumber())).toEqual([4, 8, 9.5]);
    expectRamps(frames);
    expect(journal.findings.get('nds')).toEqual([`From the NDS${version} server ${server.host}`]);
    await until(() => server.open.size === 0);
  });

  it("keeps each channel's gaps to itself", async () => {
    const gaps = fc.uniqueArray(fc.integer({ min: 0, max: 30 }), { maxLength: 4 }).map((edges) => {
      const sorted = edges.sort((a, b) => a - b);
      return sorted.flatMap((edge, at): [number, number][] => (at % 2 ? [[sorted[at - 1], edge]] : []));
    });
    const check = async (lists: [number, number][][], stride: number) => {
      const channels = [...lists, []].map((gaps, at) => ({ name: `X1:C${at}`, rate: 2 ** at, gaps }));
      const { frames } = await fetched(channels, { stride }, { version });
      for (const { name, gaps } of channels)
        expect(told(frames, name).filter((span) => span[2] !== 'data')).toEqual(gaps.map((gap) => [...gap, ABSENT]));
      expectRamps(frames);
    };
    const property = fc.asyncProperty(fc.array(gaps, { maxLength: 4 }), fc.integer({ min: 1, max: 40 }), check);
    await fc.assert(property, { seed: 17, numRuns: 15 });
  });

  it('gives counts, or calibrated values, and the same unit in a gap at the start', async () => {
    const volts: Served = { ...A, calibration: [2.5, -1, 'V'], gaps: [[0, 8]] };
    for (const [calibrate, unit, value] of [[undefined, 'ct', 8] as const, [true, 'V', 19] as const]) {
      const buffers = buffersOf(
        (await fetched([volts, B], { channels: ['X1:A', 'X1:B'], stride: 4, calibrate }, { version })).frames,
        'X1:A',
      );
      expect(new Set(buffers.map((one) => one.unit))).toEqual(new Set([unit]));
      expect(buffers.find(({ data }) => data)?.data?.[0]).toBe(value);
    }
  });

  it("names the server's own counts as the file readers do", async () => {
    const { frames } = await fetched([{ ...B, calibration: [1, 0, 'counts'] }], { channels: ['X1:B'] }, { version });
    expect(buffersOf(frames, 'X1:B')[0].unit).toBe('ct');
  });

  it('asks only for the segments', async () => {
    const { frames, server } = await fetched(
      [A],
      {
        segments: [
          [T0 + 2, T0 + 4.5],
          [T0 + 20, T0 + 90],
        ],
      },
      { version },
    );
    expect(told(frames, 'X1:A')).toEqual([
      [2, 4.5, 'data'],
      [4.5, 20, 'outside the segments'],
      [20, 30, 'data'],
    ]);
    expect(server.commands).toContain(
      version === 2 ? `get-data ${T0 + 2} ${T0 + 5} 4 {X1:A,raw};` : `start net-writer ${T0 + 2} 3 {"X1:A"};`,
    );
  });

  it.each(['cut', 'stall'] as const)('goes on where it was after each %s', async (fault) => {
    let count = 0;
    const spoil: Behaviour['spoil'] = (bytes) => (bytes.length === 68 && ++count % 11 === 0 ? fault : bytes);
    const { frames } = await fetched(
      [A, B],
      { stride: 1, retries: 1, timeout: fault === 'stall' ? 1 : 30 },
      { version, spoil },
    );
    expect(count).toBeGreaterThan(30);
    expect(told(frames, 'X1:A')).toEqual([[0, 30, 'data']]);
    expectRamps(frames);
  });

  it.each([
    ['cut', 'cut', /hung up in the middle of a reply\. That was the last of 2 tries/],
    ['stalled', 'stall', /was silent for 0\.5 s/],
    [
      'too long',
      Buffer.from('7fffffff0000000153724e280000000000000000', 'hex'),
      /malformed reply: 2147483631 bytes that are not 1 s/,
    ],
  ] as const)('names the cause of a reply that is always %s', async (_, fault, message) => {
    const spoil: Behaviour['spoil'] = (bytes) => (bytes.length === 68 ? fault : bytes);
    await expect(fetched([A, B], { stride: 1, retries: 1, timeout: 0.5 }, { version, spoil })).rejects.toThrow(message);
  });

  it('gives data or a clear error, whichever byte of a reply is changed', async () => {
    const check = async (reply: number, place: number, value: number) => {
      let count = 0;
      const spoil = (bytes: Buffer) =>
        count++ === reply ? bytes.fill(value, place % bytes.length, (place % bytes.length) + 1) : bytes;
      await fetched([A, B], { end: T0 + 2, stride: 1, retries: 0, timeout: 0.1 }, { version, spoil }).catch((error) =>
        expect(error).toBeInstanceOf(StrainflowError),
      );
    };
    await fc.assert(fc.asyncProperty(fc.nat(version === 2 ? 38 : 7), fc.nat(400), fc.nat(255), check), {
      seed: 3,
      numRuns: 80,
    });
  });

  it('offers the nearest name, and lists one that is missing among others', async () => {
    const channels = [{ name: 'X1:PEM-MIC', rate: 4 }];
    await expect(fetched(channels, { channels: 'X1:PEM-MIK' }, { version })).rejects.toThrow(
      /no channel 'X1:PEM-MIK'.*'X1:PEM-MIC'/,
    );
    const { journal } = await fetched(channels, { channels: ['X1:PEM-{MIC,ACC}', 'X1:NONE'] }, { version });
    expect([...journal.skipped.keys()]).toEqual(['X1:NONE']);
  });

  it('fails for times without any data', () =>
    expect(fetched([A], { start: T0 - 99, end: T0 - 9 }, { version })).rejects.toThrow(
      /There is no data of X1:A for GPS/,
    ));

  it('follows live data, and asks for what it missed while the connection was down', async () => {
    const server = await ndsServer([A, { ...B, gaps: [[604, 605]] }], { version });
    const { pipeline, frames, position } = pipelineOf({ host: server.host, channels: 'X1:*', stride: 1 });
    const run = running(pipeline);
    const connections = () => server.commands.filter((line) => /^get-data 0|^start net-writer {/.test(line)).length;
    await until(() => connections() === 1);
    server.now += 2;
    await until(() => position() === T0 + 602);
    server.hangUp();
    server.now += 5;
    await until(() => connections() === 2);
    server.now += 1;
    await until(() => position() === T0 + 608);
    await run.stop();
    expect(told(frames, 'X1:A')).toEqual([[600, 608, 'data']]);
    expect(told(frames, 'X1:B')).toEqual([
      [600, 604, 'data'],
      [604, 605, ABSENT],
      [605, 608, 'data'],
    ]);
    expectRamps(frames);
  });

  it.each([{ end: T0 + 608 }, {}])('goes on from a checkpoint, with %j', async (span) => {
    const server = await ndsServer([A], { version });
    const folder = scratch();
    const ticking = setInterval(() => server.now++, 20);
    server.now += 8;
    const frames: Frame[] = [];
    for (const stopAt of [T0 + 596, T0 + 608]) {
      const stop = new AbortController();
      const options = { host: server.host, channels: 'X1:A', start: T0 + 590, stride: 1, ...span };
      const part = pipelineOf(options, ({ end }) => end.isBelow(stopAt) || stop.abort());
      await part.pipeline.run({ signal: stop.signal, checkpoints: checkpointsIn(folder, { fingerprint: 'test' }, 2) });
      expect(part.frames[0].start.toNumber()).toBe(frames.at(-1)?.end.toNumber() ?? T0 + 590);
      frames.push(...part.frames);
    }
    clearInterval(ticking);
    expect(told(frames, 'X1:A')).toEqual([[590, 608, 'data']]);
    expectRamps(frames);
  });
});

it('finds a gap that the availability does not show', async () => {
  const { frames, journal } = await fetched([A, { ...B, unlisted: [[7, 12]] }], { channels: ['X1:A', 'X1:B'] });
  expect([...journal.warnings.keys()]).toEqual(['nds: The server lacks X1:B at some of these times, which are gaps.']);
  expect(told(frames, 'X1:A')).toEqual([[0, 30, 'data']]);
  expect(told(frames, 'X1:B')).toEqual([
    [0, 7, 'data'],
    [7, 12, ABSENT],
    [12, 30, 'data'],
  ]);
});

it('takes data from tape only with consent', async () => {
  const channels = [A, { ...B, onTape: true }];
  const server = await ndsServer(channels);
  const { pipeline } = pipelineOf({ host: server.host, channels: 'X1:*', start: T0, end: T0 + 4 });
  await expect(pipeline.run()).rejects.toThrow(/X1:B is on tape .* tape: true/);
  expect(server.commands.filter((line) => line.startsWith('get-data'))).toEqual([]);
  expect(told((await fetched(channels, { tape: true })).frames, 'X1:B')).toEqual([[0, 30, 'data']]);
});

it('reads trends beside fast channels, at times that are not whole minutes', async () => {
  const trends = [
    { name: 'X1:A.mean', rate: 1 / 60, kind: 'm-trend' },
    { name: 'X1:A.mean', rate: 1, kind: 's-trend' },
  ];
  const { frames } = await fetched([A, ...trends], {
    channels: ['X1:A', 'X1:A.mean', 'X1:*.mean,m-trend'],
    start: T0 + 30,
    end: T0 + 200,
    stride: 50,
  });
  expect(told(frames, 'X1:A.mean,m-trend')).toEqual([[60, 240, 'data']]);
  expect(told(frames, 'X1:A.mean')).toEqual([[30, 200, 'data']]);
  expectRamps(frames);
});

it('makes a gap of a change of rate, and skips a type that it cannot read', async () => {
  const { frames, journal } = await fetched(
    [{ ...A, changes: [10, 16] }, B, { name: 'X1:C', rate: 1, type: 'byte_1' }],
    { stride: 5 },
  );
  expect(told(frames, 'X1:A')).toEqual([
    [0, 10, 'data'],
    [10, 30, 'its sample rate, type or unit has changed'],
  ]);
  expect(told(frames, 'X1:B')).toEqual([[0, 30, 'data']]);
  expect(journal.skipped.get('X1:C')?.text).toBe('its type of sample cannot be read');
});

it('makes a gap of what NDS1 marks as invalid', async () => {
  const { frames } = await fetched([{ ...A, invalid: [3, 5] }], {}, { version: 1 });
  expect(told(frames, 'X1:A')).toEqual([
    [0, 3, 'data'],
    [3, 5, 'the server marks it as invalid'],
    [5, 30, 'data'],
  ]);
});

it('takes the first server of NDSSERVER that has the channels', async () => {
  const [lacking, having] = [await ndsServer([A]), await ndsServer([A, B], { version: 1 })];
  const closed = await closedPort();
  const run = (list: string) => {
    vi.stubEnv('NDSSERVER', list);
    return pipelineOf({ channels: ['X1:A', 'X1:B'], start: T0, end: T0 + 1 })
      .pipeline.run()
      .finally(vi.unstubAllEnvs);
  };
  expect((await run(`${closed}, ${lacking.host},${having.host}`)).findings.get('nds')?.[0]).toContain(having.host);
  await expect(run(closed)).rejects.toThrow(/cannot be reached \(ECONNREFUSED\)\. Check the host/);
  await expect(run('')).rejects.toThrow("Give 'host', or set NDSSERVER");
  await expect(run('http://a/b')).rejects.toThrow(/NDSSERVER: .* is no NDS server/);
});

it.each(['X1:A} ; quit', 'X1:A\nquit;', 'X1:"A"', 'X1:A,B'])('sends no name such as %j', (channels) =>
  expect(() => nds({ channels })).toThrow('A name has no spaces'),
);

it('says what to install for Kerberos', async () => {
  const { host } = await ndsServer([A], { mechanisms: 'GSSAPI' });
  const hook = join(scratch(), 'without.cjs');
  writeFileSync(
    hook,
    `const m = require('module'), load = m._load; m._load = (name, ...rest) => load(name.replace(/^kerberos$/, 'absent'), ...rest);`,
  );
  const { code, stderr } = await strainflow(['channels', 'X1:*', '--host', host], {
    env: { NODE_OPTIONS: `--require ${hook}` },
  });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/asks for Kerberos.*npm install kerberos/)]);
});

it('has each worker and each shard ask for its own channels', async () => {
  const channels = ['TARGET', 'A', 'B', 'C', 'D'].map((name) => ({ name: `X1:${name}`, rate: 64 }));
  const server = await ndsServer(channels, { sample: noiseAt });
  const folder = scratch();
  const spec = join(folder, 'scan.yaml');
  writeFileSync(
    spec,
    `elements:
    data: { type: nds, host: '${server.host}', channels: 'X1:*', start: ${T0}, end: ${T0 + 60} }
    scan: { type: bruco, target: X1:TARGET }
    save: { type: write, path: bruco.h5 }`,
  );
  const asked = async (...flags: string[]) => {
    server.commands.length = 0;
    await succeeds('run', spec, ...flags);
    const whole = server.commands.filter((line) => line.startsWith(`get-data ${T0} ${T0 + 60}`));
    return whole.map((line) => line.match(/(?<=X1:)\w+/g)!.join()).sort();
  };
  expect(await asked('--workers', '1', '--out', join(folder, '1'))).toEqual(['A,B,C,D,TARGET']);
  const [first, second] = await asked('--workers', '2', '--out', join(folder, '2'));
  expect(`${first},${second}`.split(',').sort().join()).toBe('A,B,C,D,TARGET,TARGET');
  expect(readFileSync(join(folder, '2/bruco.h5')).equals(readFileSync(join(folder, '1/bruco.h5')))).toBe(true);
  expect([first, second]).toContain((await asked('--shard', '1/2', '--out', folder)).join('|'));
});
