import { describe, expect, it } from 'vitest';
import { recordFrame } from '../../../src/core/stream/frame.js';
import { FrequencySeries, Ratio, SeriesBuffer, Table } from '../../../src/index.js';
import { siteJson } from '../../../src/sinks/live/site-json.js';
import { second } from '../../support/live.js';
import { noise } from '../../support/numbers.js';

const ROOM = 10_000;
const span = { start: Ratio.of(100), end: Ratio.of(101) };
const frameOf = (kind: string, value: unknown) => recordFrame(span, [{ ...span, kind, channel: 'A', value }]);

/** The parsed messages, which must be several and must all fit. */
function cut(frame: Parameters<typeof siteJson>[0]) {
  const texts = siteJson(frame, ROOM).map(({ json }) => json);
  expect(texts.length).toBeGreaterThan(1);
  expect(Math.max(...texts.map((text) => Buffer.byteLength(text)))).toBeLessThanOrEqual(ROOM);
  return texts.map((text) => JSON.parse(text));
}

function joined(parts: { part: number; parts: number; text: string }[]) {
  expect(parts).toMatchObject(parts.map((_, part) => ({ time: [], data: [], part, parts: parts.length })));
  // Each text goes through UTF-8 on its own, as it would in a consumer.
  return JSON.parse(parts.map(({ text }) => String(Buffer.from(text))).join(''));
}

describe("the sites' JSON", () => {
  it('is unchanged for what fits, to the byte', () => {
    const json = '{"time":[101],"data":[{"frequencies":[0,1],"values":[3,4],"unit":"m"}]}';
    const frame = frameOf('spectrum', new FrequencySeries([3, 4], { df: 1, unit: 'm' }));
    expect(siteJson(frame, json.length)).toEqual([{ name: 'A.spectrum', json }]);
  });

  it('cuts samples by time', () => {
    const messages = cut(second(100, ['A'], 4096));
    const times = Array.from({ length: 4096 }, (_, at) => 100 + at / 4096);
    expect([messages.flatMap(({ time }) => time), messages.flatMap(({ data }) => data)]).toEqual([times, times]);
  });

  it.each([false, true])('cuts a spectrum into bands (complex: %s)', (complex) => {
    const values = noise(4000);
    const bands = cut(frameOf('spectrum', new FrequencySeries(values, { df: 1, complex })));
    expect(bands).toMatchObject(bands.map((_, band) => ({ time: [101], band, bands: bands.length })));
    const data = bands.map(({ data }) => data[0]);
    expect(data.flatMap(({ values }) => values)).toEqual([...values]);
    expect(data.flatMap(({ frequencies }) => frequencies)).toEqual([...Array(complex ? 2000 : 4000).keys()]);
    for (const band of data) expect(band.values).toHaveLength(band.frequencies.length * (complex ? 2 : 1));
  });

  it('cuts a table by rows, counting bytes and not letters', () => {
    const note = Array.from({ length: 1200 }, (_, at) => `${'重力波'.repeat(at % 50)}${at}`);
    expect(cut(frameOf('table', new Table([{ name: 'note', values: note }]))).flat()).toEqual(
      note.map((note) => ({ note })),
    );
  });

  it('sends in parts what has no smaller pieces', () => {
    const note = '"🌊\\'.repeat(9000);
    expect(joined(cut(frameOf('table', new Table([{ name: 'note', values: [note] }]))))).toEqual([{ note }]);

    const values = noise(3000);
    const result = joined(cut(frameOf('scan', { toTree: () => ({ values }) })));
    expect(result).toMatchObject({ time: [101], data: [{ values: [...values] }] });

    const row = new SeriesBuffer({ offset: 100, rate: 1, data: values, frequencies: values.map((_, at) => at) });
    const frame = { ...span, channels: new Map([['A', [row]]]), records: [] };
    expect(joined(cut(frame))).toEqual({ time: [100], data: [[...values]] });
  });
});
