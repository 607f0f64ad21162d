// A stand-in for an NDS server of either version, on loopback, whose replies a test can spoil. Sample i of GPS second t
// holds (t - T0) + i / rate. The system tests use another stand-in, which the official client accepts.
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import picomatch from 'picomatch';
import { onTestFinished } from 'vitest';

export const T0 = 1400000040;

export interface Served {
  name: string;
  rate: number;
  kind?: string;
  /** In seconds from T0. */
  gaps?: [number, number][];
  /** Gaps that the availability does not show. */
  unlisted?: [number, number][];
  onTape?: boolean;
  calibration?: [slope: number, offset: number, unit: string];
  /** The rate from this many seconds on. */
  changes?: [number, number];
  /** NDS1's status word in these seconds. */
  invalid?: [number, number];
  type?: string;
}

export interface Behaviour {
  version?: 1 | 2;
  mechanisms?: string;
  /** Changes what is sent. `cut` hangs up, and `stall` falls silent. */
  spoil?: (bytes: Buffer, command: string) => Buffer | 'cut' | 'stall';
  /** In place of the ramp. */
  sample?: (name: string, index: number) => number;
}

const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const f32 = (values: number[]) => Buffer.from(Float32Array.from(values).buffer).swap32();
const counted = (text: string) => Buffer.concat([u32(text.length), Buffer.from(text)]);
const block = (seconds: number, gps: number, body: Buffer) =>
  Buffer.concat([u32(16 + body.length, seconds, gps, 0, 0), body]);
const touches = (spans: [number, number][] = [], from: number, to: number) =>
  spans.some(([a, b]) => T0 + a < to && from < T0 + b);

/** White noise that depends only on its arguments. */
export const noiseAt = (name: string, index: number) =>
  hash('md5', `${name} ${index}`, 'buffer').readInt16LE() / 2 ** 15;

export async function ndsServer(channels: Served[], behaviour: Behaviour = {}) {
  const { version = 2, sample } = behaviour;
  /** Stored data ends at `now`, where live data begins. A test moves it on. */
  const state = { now: T0 + 600, commands: [] as string[], open: new Set<Socket>() };
  const kindOf = ({ kind = 'raw' }: Served) => kind;
  const isKind = (one: Served, kind: string) => kindOf(one) === (kind === 'online' ? 'raw' : kind);
  const find = (asked: string) => {
    const [name, kind] = asked.split(',');
    return channels.find((one) => one.name === name && (!kind || isKind(one, kind)))!;
  };
  const rateAt = ({ rate, changes }: Served, gps: number) => (changes && gps >= T0 + changes[0] ? changes[1] : rate);
  const has = (one: Served, from: number, to: number) =>
    from >= T0 && to <= state.now && !touches(one.gaps, from, to) && !touches(one.unlisted, from, to);
  const samples = (asked: Served[], gps: number, seconds: number) =>
    asked.map((one) => {
      const rate = rateAt(one, gps);
      const value = (at: number) => sample?.(one.name, (gps - T0) * rate + at) ?? gps - T0 + at / rate;
      return f32(Array.from({ length: Math.round(seconds * rate) }, (_, at) => value(at)));
    });
  const description = (asked: Served[], gps: number) =>
    asked.map((one) => {
      const [slope, offset, unit] = one.calibration ?? [1, 0, 'counts'];
      if (version === 1) return u32(0, 0, one.invalid && touches([one.invalid], gps, gps + 1) ? 0xbad : 0);
      return Buffer.concat([u32(0, 0, 0x20004), f32([rateAt(one, gps), offset, slope]), counted(unit)]);
    });
  const availability = (one: Served) => {
    const edges = [0, ...(one.gaps ?? []).flat(), state.now - T0].map((time) => T0 + time);
    const spans = edges.flatMap((time, at) => (at % 2 ? `X-X1_R:${edges[at - 1]}-${time}` : []));
    return `${one.name} {${spans.join(' ')}}`;
  };

  async function* stream(asked: Served[], socket: Socket, span: number[] | undefined, stride: number) {
    yield Buffer.concat([Buffer.from('000000000001'), u32(span ? 1 : 0)]);
    const [start, end] = span ?? [state.now, Infinity];
    for (let gps = start; gps < end && !socket.destroyed; gps += stride) {
      while (!span && state.now <= gps && !socket.destroyed) await sleep(2);
      const seconds = Math.min(stride, end - gps);
      if (span && !asked.every((one) => has(one, gps, gps + seconds))) continue;
      yield block(0xffffffff, 0, Buffer.concat(description(asked, gps)));
      yield block(seconds, gps, Buffer.concat(samples(asked, gps, seconds)));
    }
    if (version === 1) yield block(0, 0, Buffer.alloc(0));
  }

  function answer2([word, a, b, c]: string[], names: string[], socket: Socket) {
    const ok = (...parts: Buffer[]) => [Buffer.concat([Buffer.from('0000'), ...parts])];
    if (word === 'authorize') return behaviour.mechanisms ? [`0018${btoa(behaviour.mechanisms)}\n`] : ok();
    if (word.startsWith('server-protocol')) return ok(u32(word.endsWith('version') ? 1 : 6));
    if (word === 'set-epoch') return ok();
    if (word === 'get-channels') {
      const rows = channels.filter((one) => isKind(one, b) && picomatch(names[0])(one.name));
      return ok(
        u32(rows.length),
        ...rows.map((one) => counted(`${one.name} ${b} ${one.rate.toPrecision(6)} ${one.type ?? 'real_4'}\0`)),
      );
    }
    const asked = names.map(find);
    if (word === 'get-source-data') return ok(counted(asked.map(availability).join(' ')));
    if (word === 'get-data' && a === '0') return c === '-1' ? ['0019'] : stream(asked, socket, undefined, +c);
    if (!['check-data', 'get-data'].includes(word)) return names.length > 0 ? ['0019'] : [];
    if (!asked.every((one) => has(one, +a, +b))) return ['000d'];
    if (word === 'get-data') return stream(asked, socket, [+a, +b], +c);
    return asked.some(({ onTape }) => onTape) ? ['001a'] : ok();
  }

  function answer1(words: string[], names: string[], socket: Socket) {
    const asked = names.map(find);
    if (asked.some((one) => !one)) return ['0004'];
    if (words[0] === 'start') {
      const [gps, duration] = words.slice(2).map(Number);
      return stream(asked, socket, gps ? [gps, gps + duration] : undefined, 1);
    }
    if (words[2] === '3') {
      const [slope, offset, unit] = asked[0].calibration ?? [1, 0, 'undef'];
      return [`${[names[0], asked[0].rate, 4, 0, 0, unit, 1, slope, offset].join('\n')}\n`];
    }
    const record = ({ name, rate }: Served) =>
      name.padEnd(60) + Buffer.concat([u32(rate, 0, 4), f32([1, 1, 0])]).toString('hex') + 'undef'.padEnd(40);
    return [words[2] === '2' ? `0000${u32(channels.length).toString('hex')}${channels.map(record).join('')}` : '0019'];
  }

  async function serve(socket: Socket) {
    for await (const line of createInterface(socket)) {
      state.commands.push(line);
      const [head, braced = ''] = line.replace(/}?;$/, '').split('{');
      const names = braced.replaceAll('"', '').split(' ').filter(Boolean);
      for await (const reply of (version === 1 ? answer1 : answer2)(head.trim().split(' '), names, socket)) {
        const bytes = behaviour.spoil?.(Buffer.from(reply), line) ?? reply;
        if (bytes === 'stall') return;
        if (bytes === 'cut') return void socket.end(Buffer.from(reply).subarray(0, reply.length >> 1));
        if (!socket.write(bytes)) await once(socket, 'drain');
      }
    }
  }

  const server = createServer({ noDelay: true }, (socket) => {
    state.open.add(socket.on('error', () => {}).on('close', () => state.open.delete(socket)));
    serve(socket).catch(() => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const hangUp = () => state.open.forEach((socket) => socket.destroy());
  onTestFinished(() => (hangUp(), void server.close()));
  return Object.assign(state, { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, hangUp });
}

/** The address of a port on which nothing listens. */
export async function closedPort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}
