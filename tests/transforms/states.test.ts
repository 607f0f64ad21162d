import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decodeBits, events, stateGate, stateSegments, Table, TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { streamed } from '../support/streams.js';

const state = (values: number[]) => new TimeSeries(values, { name: 'STATE', start: 100, rate: 1 });
const vector = state([3, 3, 1, 7, NaN, 3, 2.5, -1]);
const strain = new TimeSeries(noise(80), { name: 'H', start: 100, rate: 10 });

describe('stateGate', () => {
  const gapsOf = async (options: object) => {
    const out = (
      await streamed(new TimeSeriesDict([strain, vector]), [stateGate({ state: 'STATE', ...options })], 0.3)
    ).series('H');
    expect(out.data.every((value, at) => Number.isNaN(value) || value === strain.data[at])).toBe(true);
    return out.gaps.map(({ start, end, reason }) => `${start} ${end} ${reason}`);
  };

  it.each([{ mask: 3 }, { mask: '0x3' }, { mask: '0b11' }, { bits: [0, 1] }])(
    'gates by %o, and where the state is unknown',
    async (options) => {
      expect(await gapsOf(options)).toEqual([
        '102 103 gated: not in the wanted state',
        '104 105 gated: the state is unknown',
        '106 107 gated: the state is unknown',
      ]);
    },
  );

  it('takes bits that must be off, and bit 31 of a signed vector', async () => {
    expect((await gapsOf({ bits: 0, bitsOff: 2 }))[0]).toBe('103 104 gated: not in the wanted state');
    expect((await gapsOf({ mask: 2 ** 31 })).at(-1)).toBe('106 107 gated: the state is unknown');
  });

  it('refuses what cannot be meant', async () => {
    expect(() => stateGate({ state: 'S' })).toThrow(/Say which state is wanted/);
    expect(() => stateGate({ state: 'S', mask: 3, bitsOff: 1 })).toThrow(/both on and off/);
    expect(() => stateGate({ state: 'S', mask: -1 })).toThrow(/not a mask/);
    await expect(gapsOf({ state: 'STAT', mask: 1 })).rejects.toThrow(/Did you mean 'STATE'/);
  });
});

describe('stateSegments', () => {
  const spans = (options: object, series = vector) =>
    series
      .apply(stateSegments(options))
      .rows()
      .map(({ start, end }) => [start, end]);

  it('lists segments, which a gap or the end closes', () => {
    expect(spans({ mask: 3 })).toEqual([
      [100, 102],
      [103, 104],
      [105, 106],
      [107, 108],
    ]);
    expect(spans({ mask: 3, minDuration: 2 })).toEqual([[100, 102]]);
    expect(spans({ bits: 5 }, state([0, 0]))).toEqual([]);
  });

  it('cuts long ones on GPS time, and keeps a short rest', () => {
    expect(spans({ bits: 0, outputStride: 3, minDuration: 2 }, state([1, 1, 1, 1, 1, 1, 0]))).toEqual([
      [100, 102],
      [102, 105],
      [105, 106],
    ]);
  });
});

describe('decodeBits', () => {
  it('gives a channel for each named bit', () => {
    const bits = new TimeSeriesDict([vector]).apply(decodeBits({ bits: { 1: 'READY', 31: 'SIGN' } }));
    expect([...bits.get('STATE.READY')!.data]).toEqual([1, 1, 0, 1, NaN, 1, NaN, 1]);
    expect([...bits.get('STATE.SIGN')!.data]).toEqual([0, 0, 0, 0, NaN, 0, NaN, 1]);
  });

  it('lists changes, with the meanings of a JSON map', async () => {
    const map = join(scratch(), 'map.json');
    writeFileSync(
      map,
      '\ufeff// H1\r\n{"bits": {"0": " OK ", "1": "READY", "2": null},\r "values": {"3": "Observing"},}',
    );
    const rows = (await streamed(state([3, 3, 5]), [decodeBits({ map }), events()])).value(Table).rows();
    expect(rows.map(Object.values)).toEqual([
      [100, 'STATE', 3, '[0,1]', '["OK","READY"]', 'Observing'],
      [102, 'STATE', 5, '[0,2]', '["OK"]', ''],
    ]);
    writeFileSync(map, '{"bits": {"32": "X"}}');
    await expect(streamed(vector, [decodeBits({ map })])).rejects.toThrow(
      /map.json: The file is not a map such as .*'32' is no bit/,
    );
  });
});
