// Laws 2 to 5, for every registered transform, run from its declared example.
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loaded } from '../src/core/element/chain.js';
import { snapshot } from '../src/core/state/state.js';
import { type Frame, Ratio, type Transform } from '../src/index.js';
import { Gatherer } from '../src/series/gather.js';
import { Registry } from '../src/spec/registry.js';
import { GAP, type LawCase, START, standardInput } from './laws/input.js';
import { cut, processed } from './support/streams.js';

// Transforms that need more than the standard input, or other options too, have a case in `laws/*.cases.ts`.
const cases: Record<string, LawCase> = {};
for (const file of readdirSync(new URL('laws', import.meta.url)).filter((name) => name.endsWith('.cases.ts'))) {
  Object.assign(cases, (await import(`./laws/${file.slice(0, -'.cases.ts'.length)}.cases.ts`)).default);
}

/** What a stream says, apart from how it is cut into frames. */
function content(frames: Frame[]) {
  const gatherer = new Gatherer();
  frames.forEach((frame, index) => {
    if (index > 0) expect(frame.start.toString(), 'frames follow on').toBe(frames[index - 1].end.toString());
    for (const [name, buffers] of frame.channels) {
      buffers
        .slice(1)
        .forEach(({ offset }, at) => expect(offset.equals(buffers[at].end), `${name} is tiled`).toBe(true));
      expect(buffers[0].indexAt(frame.start), `${name} starts with its frame`).toBe(0);
      expect(buffers.at(-1)!.indexAt(frame.end), `${name} ends with its frame`).toBe(buffers.at(-1)!.length);
      expect(
        buffers.every(({ data, gap }) => (data ? data.every(Number.isFinite) : gap)),
        `${name} is finite, or a gap with a reason`,
      ).toBe(true);
    }
    gatherer.add(frame);
  });
  const series = [...gatherer.series().values()].map(({ name, start, rate, unit, length, data, gaps }) => ({
    name,
    start,
    rate,
    unit,
    length,
    data,
    gaps,
  }));
  const isTable = (value: unknown) => value?.constructor.name === 'Table';
  const records = frames.flatMap((frame) => frame.records).filter(({ value }) => !isTable(value));
  const tables = [...gatherer.records]
    .filter(({ value }) => isTable(value))
    .map(({ channel, value }) => ({ channel, value }));
  return { series: series.sort((a, b) => (a.name < b.name ? -1 : 1)), records, tables };
}

/** Arrays become digests, so that equality is bit for bit and a difference is short to print. */
function digested(value: object) {
  const digest = (array: ArrayBufferView) =>
    `${array.byteLength} bytes ${createHash('md5')
      .update(new Uint8Array(array.buffer, array.byteOffset, array.byteLength))
      .digest('hex')}`;
  const replace = (_: string, item: unknown) =>
    typeof item === 'bigint'
      ? String(item)
      : item instanceof Map
        ? [...item]
        : ArrayBuffer.isView(item)
          ? digest(item)
          : item;
  return JSON.parse(JSON.stringify(snapshot(value), replace));
}

function arraysIn(value: unknown): Float64Array[] {
  if (value instanceof Float64Array) return [value];
  if (typeof value !== 'object' || value === null) return [];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(arraysIn);
}

const cuts = fc.array(
  fc.integer({ min: 1, max: 40 * 997 }).map((step) => START.plus(Ratio.of(step, 997))),
  { minLength: 3, maxLength: 40 },
);
const everySecond = Array.from({ length: 40 }, (_, second) => START.plus(second));

const runs = [...new Registry()]
  .filter(({ role }) => role === 'transform')
  .flatMap((factory) => {
    const { type, example } = factory.declaration;
    const own = cases[type] ?? {};
    return [own.options ?? {}, ...(own.variants ?? [])].map((changes, index) => ({
      title: index === 0 ? type : `${type} with ${JSON.stringify(changes).slice(0, 80)}`,
      make: () => factory({ ...example, ...changes } as never) as Transform,
      own,
    }));
  });

describe.each(runs)('$title', async ({ make, own }) => {
  const transform = (await loaded(make())) as Transform;
  const { accepts = ['timeseries'], fillsGaps } = transform.declaration;
  const inputOf = own.input ?? ((changes) => standardInput(accepts[0], changes));
  let whole: ReturnType<typeof content> | undefined;
  const expected = () => (whole ??= content(processed(transform, [inputOf({})])));

  it('gives output, and leaves its input as it was', () => {
    const input = inputOf({});
    const before = digested(input);
    const { series, records, tables } = content(processed(transform, [input]));
    expect(
      series.filter(({ data }) => data.some(Number.isFinite)).length + records.length + tables.length,
    ).toBeGreaterThan(0);
    expect(digested(input)).toEqual(before);
  });

  it('law 2: chunking never shows', () => {
    const input = inputOf({});
    const property = fc.property(cuts, (times) => {
      expect(digested(content(processed(transform, cut(input, times))))).toEqual(digested(expected()));
    });
    fc.assert(property, { seed: 2, numRuns: 4, examples: [[everySecond]], endOnFailure: true });
  });

  it.skipIf(fillsGaps)('law 3: a gap stays a gap, and nothing leaks across it', () => {
    const other = content(processed(transform, [inputOf({ otherPast: true })]));
    expect(other.series.map(({ name }) => name)).toEqual(expected().series.map(({ name }) => name));
    expected().series.forEach(({ name, start, rate, length, data, gaps }, index) => {
      const inside = GAP.start.plus(GAP.end).over(2);
      const spansGap = GAP.end.minus(GAP.start).isBelow(rate.inverse().times(2));
      if (!spansGap)
        expect(
          gaps.some((gap) => !inside.isBelow(gap.start) && inside.isBelow(gap.end)),
          `${name} has the gap`,
        ).toBe(true);
      if (own.remembers) return;
      const from = Math.max(0, GAP.end.minus(start).times(rate).ceil()) * (data.length / length);
      expect(digested({ after: other.series[index].data.subarray(from) })).toEqual(
        digested({ after: data.subarray(from) }),
      );
    });
  });

  it.skipIf(own.hasThreshold)('law 4: scale never matters', () => {
    // A power of two changes no rounding, so each array must come back times one whole or half power of it.
    const scaled = arraysIn(content(processed(transform, [inputOf({ scale: 2 ** -70 })])));
    const plain = arraysIn(expected());
    expect(scaled.map(({ length }) => length)).toEqual(plain.map(({ length }) => length));
    plain.forEach((values, index) => {
      const size = (array: Float64Array) =>
        array.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0);
      const power = Math.round(Math.log2(size(scaled[index]) / size(values)) / 35) || 0;
      const isOff = (value: number, at: number) => {
        const restored = scaled[index][at] / 2 ** (35 * power);
        return !Object.is(restored, value) && !(Math.abs(restored - value) <= 1e-9 * size(values));
      };
      expect(values.findIndex(isOff), `the first value of array ${index} that does not scale`).toBe(-1);
    });
  });

  it('law 5: a restored run gives the same output', () => {
    const frames = cut(
      inputOf({}),
      everySecond.map((time) => time.plus('0.37')),
    );
    const property = fc.property(fc.array(fc.nat(frames.length), { minLength: 1, maxLength: 6 }), (restarts) => {
      expect(digested(content(processed(transform, frames, restarts)))).toEqual(digested(expected()));
    });
    fc.assert(property, { seed: 5, numRuns: 3, examples: [[[0, 1, frames.length]]], endOnFailure: true });
  });
});
