import { Field, Float32, List, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { decodeFrames, frameEncoder } from '../../src/formats/arrow/frames.js';
import { type Frame, Ratio, SeriesBuffer } from '../../src/index.js';

const start = Ratio.from('1126259640.413');
const frameAt = (second: number): Frame => {
  const offset = start.plus(second);
  const fast = new SeriesBuffer({ offset, rate: 3, unit: 'm', data: [1e-21, -2] });
  const rows = { rate: 1, frequencies: Float64Array.of(10, 20), complex: true, quantity: 'csd', data: [1, 2, 3, 4] };
  const channels = new Map([
    ['fast', [fast, fast.at(2, { gap: 'lock lost', length: 1 })]],
    ['slow', [new SeriesBuffer({ offset: 1126259700, rate: '1/60', data: [] })]],
    ['rows', [new SeriesBuffer({ offset, ...rows })]],
  ]);
  return { start: offset, end: offset.plus(1), channels, records: [] };
};

async function decoded(bytes: Iterable<Uint8Array> | AsyncIterable<Uint8Array>) {
  const frames = [];
  for await (const frame of decodeFrames(bytes, 'the input')) frames.push(frame);
  return frames;
}

describe('frames as Arrow', () => {
  const frames = [frameAt(0), frameAt(1), { ...frameAt(2), channels: new Map() }];

  test('mixed rates, exact times and gaps come back, however the bytes are cut', async () => {
    const encoder = await frameEncoder();
    const bytes = Buffer.concat([...frames.map((frame) => encoder.push(frame)), encoder.end()]);
    const parts = Array.from({ length: Math.ceil(bytes.length / 37) }, (_, at) =>
      bytes.subarray(at * 37, at * 37 + 37),
    );
    expect(await decoded(parts)).toEqual(frames);
  });

  test('each message stands alone, and messages can follow each other', async () => {
    const encoder = await frameEncoder();
    const messages = frames.map((frame) => encoder.message(frame));
    expect(await decoded([messages[1]])).toEqual([frames[1]]);
    expect(await decoded(messages)).toEqual(frames);
  });

  test('a frame is delivered before the next has been sent', async () => {
    const encoder = await frameEncoder();
    async function* stalled() {
      yield encoder.push(frames[0]);
      await new Promise(() => undefined);
    }
    expect((await decodeFrames(stalled(), 'the input').next()).value).toEqual(frames[0]);
  });

  test('four columns of plain numbers are enough', async () => {
    const table = new Table({
      channel: vectorFromArray(['fast', 'trend'], new Utf8()),
      start: vectorFromArray([1200000000, 1200000000]),
      rate: vectorFromArray([2, 1 / 60]),
      data: vectorFromArray([[1, 2], [7]], new List(new Field('item', new Float32(), true))),
    });
    const [frame] = await decoded([tableToIPC(table)]);
    expect([frame.start, frame.end].map(String)).toEqual(['1200000000', '1200000001']);
    expect(frame.channels.get('trend')).toEqual([new SeriesBuffer({ offset: 1200000000, rate: '1/60', data: [7] })]);
  });

  test('no bytes are no frames, and wrong bytes are named', async () => {
    const message = (await frameEncoder()).message(frames[0]);
    expect(await decoded([])).toEqual([]);
    await expect(decoded([Buffer.from('time,x\n0,1\n')])).rejects.toThrow('the input is no Arrow IPC stream');
    await expect(decoded([message.subarray(0, -40)])).rejects.toThrow(/damaged at byte \d+: it is cut short/);
    await expect(decoded([tableToIPC(new Table({ x: vectorFromArray([1]) }))])).rejects.toThrow('need the columns');
  });
});
