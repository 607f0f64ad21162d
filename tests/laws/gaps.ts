// Law 3, for each kind of output: series, events in tables, records of one stretch, and averages over many.
import { assert } from 'vitest';
import { type Frame, Ratio, type Segment, type SeriesBuffer, type TimedRecord } from '../../src/index.js';
import {
  type Content,
  differences,
  expectNone,
  expectSame,
  isTime,
  type Leaf,
  leaves,
  rowsOf,
  timesIn,
  valuesFrom,
  without,
} from './content.js';
import { isSeparable } from './inner.js';
import { GAP, holesOf, lastGapOf, SPAN } from './input.js';
import type { Law, Subject } from './subject.js';

/** The input channel that an output is named after, if there is one. */
function sourceOf(subject: Subject, name: unknown) {
  const { channels, records } = subject.input();
  const names = [...channels.keys(), ...records.flatMap(({ channel }) => channel ?? [])];
  return names.find((one) => String(name).startsWith(one));
}

/** Where the output of this name has nothing to rest on. */
function holesFor(subject: Subject, name: unknown) {
  const source = sourceOf(subject, name);
  return source ? holesOf(source, subject) : [GAP];
}

/** From when the output of this name rests only on samples that `otherPast` leaves alone. */
function freshFrom(subject: Subject, name: unknown) {
  const source = sourceOf(subject, name);
  const sources = source && isSeparable(subject.transform) ? [source] : [...subject.input().channels.keys()];
  return sources.reduce((time, one) => Ratio.max(time, lastGapOf(one, subject).end), GAP.end);
}

const fillsGaps = ({ transform }: Subject) => (transform.declaration.fillsGaps ? 'It fills gaps.' : undefined);
const hasNoSamples = (subject: Subject) =>
  subject.input().channels.size > 0 ? undefined : 'Its input is records, which have no gaps.';

export const gapsInSeries: Law = {
  title: 'law 3: a gap stays a gap in series, and nothing leaks across it',
  exemption: (subject) => fillsGaps(subject) ?? (subject.output().series.length > 0 ? undefined : 'It has no series.'),
  check(subject) {
    for (const { name, start, rate, length, gaps } of subject.output().series) {
      const end = start.plus(rate.inverse().times(length));
      for (const hole of holesFor(subject, name)) {
        const middle = hole.start.plus(hole.end).over(2);
        // A hole shorter than two output samples need not hold a whole one.
        if (hole.end.minus(hole.start).times(rate).isBelow(2) || middle.isBelow(start) || end.isBelow(middle)) continue;
        const isKept = gaps.some((gap) => !middle.isBelow(gap.start) && middle.isBelow(gap.end));
        assert(isKept, `${name} has a sample in the gap, at ${middle}`);
      }
    }
    if (subject.own.remembers) return;
    const after = ({ series }: Content) =>
      series.map((one) => ({ name: one.name, data: valuesFrom(one, freshFrom(subject, one.name)) }));
    expectSame(after(subject.outputWithOtherPast()), after(subject.output()), 'Samples leak across the gap');
  },
};

export const gapsInTables: Law = {
  title: 'law 3: no event lies in a gap, or depends on what came before one',
  exemption: (subject) =>
    fillsGaps(subject) ??
    hasNoSamples(subject) ??
    (subject.output().tables.length > 0 ? undefined : 'It has no tables.'),
  check(subject) {
    const misplaced = rowsOf(subject.output()).filter((row) => {
      const times = timesIn(row);
      const { channel } = row;
      // An event may begin or end at the edge of a gap, which for a slow channel is up to one of its samples later.
      const [first] = subject.input().channels.get(sourceOf(subject, channel) ?? '') ?? [];
      const onGrid = (time: Ratio) => (first ? first.timeAt(first.indexAt(time)) : time).toNumber();
      return holesFor(subject, channel).some(
        ({ start, end }) => Math.max(...times) > onGrid(start) && Math.min(...times) < onGrid(end),
      );
    });
    expectNone(
      misplaced.map((row) => JSON.stringify(row)),
      'Events lie in the gap',
    );
    if (subject.own.remembers) return;
    const after = (output: Content) =>
      rowsOf(output).filter((row) => timesIn(row).some((time) => time >= freshFrom(subject, row.channel).toNumber()));
    assert(after(subject.output()).length > 0, 'No event follows the gap. Give it a case whose options find some');
    expectSame(after(subject.outputWithOtherPast()), after(subject.output()), 'Events leak across the gap');
  },
};

type Mend = (buffers: readonly SeriesBuffer[]) => SeriesBuffer[];

const mended = (frame: Frame, mend: Mend): Frame => ({
  ...frame,
  channels: new Map(Array.from(frame.channels, ([name, buffers]) => [name, mend(buffers)])),
});

const holdsGap = ({ data, offset, end }: SeriesBuffer) => !data && offset.isBelow(GAP.end) && GAP.start.isBelow(end);

/** The buffers one after another, each gap with the length that `lengthOf` gives it. */
function laidOut(buffers: readonly SeriesBuffer[], lengthOf: (gap: SeriesBuffer) => number) {
  let index = 0;
  const placed = buffers.map((buffer) => {
    const moved = buffers[0].at(index, buffer.data ?? { gap: buffer.gap!, length: lengthOf(buffer) });
    index += moved.length;
    return moved;
  });
  return placed.filter(({ length }) => length > 0);
}

/** On ragged input only the channels' own gaps are mended, as the common one would hide what is done with them. */
const isMended = (buffer: SeriesBuffer, { ragged }: Subject) => !buffer.data && holdsGap(buffer) !== ragged;

const withZeros = (subject: Subject) =>
  mended(subject.input(), (buffers) =>
    buffers.map((buffer) => {
      const width = (buffer.frequencies?.length ?? 1) * (buffer.complex ? 2 : 1);
      return isMended(buffer, subject) ? buffer.at(0, new Float64Array(buffer.length * width)) : buffer;
    }),
  );

const closedUp = (subject: Subject) =>
  mended(subject.input(), (buffers) => {
    const kept = laidOut(buffers, (gap) => (isMended(gap, subject) && SPAN.start.isBelow(gap.offset) ? 0 : gap.length));
    const last = kept.at(-1)!;
    const length = last.indexAt(SPAN.end) - last.length;
    return length > 0 ? [...kept, last.at(last.length, { gap: 'no data', length })] : kept;
  });

// This is a whole number of strides for every case.
const LONGER = 252;

const lengthened = (subject: Subject) => ({
  ...mended(subject.input(), (buffers) =>
    laidOut(buffers, (gap) => gap.length + (holdsGap(gap) ? gap.rate.times(LONGER).floor() : 0)),
  ),
  end: SPAN.end.plus(LONGER),
});

/** What a record has measured, apart from when. */
function measured({ own }: Subject, value: unknown) {
  const isWhen = (leaf: Leaf) =>
    leaf instanceof Ratio ? isTime(leaf.toNumber()) : leaf instanceof Float64Array && leaf.some(isTime);
  return new Map([...without(leaves(value), own.timedFields)].filter(([, leaf]) => !isWhen(leaf)));
}

const overlaps = (one: Segment, other: Segment) => one.start.isBelow(other.end) && other.start.isBelow(one.end);
const covers = (one: Segment, other: Segment) => !other.start.isBelow(one.start) && !one.end.isBelow(other.end);
const described = ({ channel = 'the result', start, end }: TimedRecord) => `${channel} from ${start} to ${end}`;

/** The last record of each channel, if it reaches over the gap. */
const averagesOf = ({ records }: Content) =>
  [...new Map(records.map((record) => [record.channel, record])).values()].filter((record) => covers(record, GAP));

function checkAverages(subject: Subject) {
  const { poolsSamples, timesGaps } = subject.own;
  const averages = averagesOf(subject.output());
  const unchangedBy = (input: Frame) => {
    const others = subject.outputOf([input]).records;
    return averages.filter(({ channel, value }) => {
      const other = others.findLast((record) => record.channel === channel);
      return other && differences(measured(subject, other.value), measured(subject, value)).length === 0;
    });
  };
  expectNone(unchangedBy(withZeros(subject)).map(described), 'The gap is taken for zeros');
  if (!poolsSamples) expectNone(unchangedBy(closedUp(subject)).map(described), 'The gap is closed up');
  if (timesGaps) return;
  const valuesOf = (records: TimedRecord[]) =>
    measured(
      subject,
      records.map(({ channel, value }) => ({ channel, value })),
    );
  const longer = averagesOf(subject.outputOf([lengthened(subject)]));
  expectNone(differences(valuesOf(longer), valuesOf(averages)), 'A longer gap changes the result');
}

function checkStretches(subject: Subject) {
  const across = subject
    .output()
    .records.filter((record) => holesFor(subject, record.channel).some((hole) => overlaps(record, hole)));
  expectNone(across.map(described), 'Records reach into the gap');
  if (subject.own.remembers) return;
  const after = ({ records }: Content) =>
    records.filter(({ channel, start }) => !start.isBelow(freshFrom(subject, channel)));
  assert(after(subject.output()).length > 0, 'No record follows the gap. Give it a case with shorter windows');
  expectSame(after(subject.outputWithOtherPast()), after(subject.output()), 'Records leak across the gap');
}

export const gapsInRecords: Law = {
  title: 'law 3: no record invents samples for a gap, or has a window across one',
  exemption: (subject) =>
    fillsGaps(subject) ??
    hasNoSamples(subject) ??
    (subject.output().records.length > 0 ? undefined : 'It has no records but tables.'),
  check: (subject) => (averagesOf(subject.output()).length > 0 ? checkAverages(subject) : checkStretches(subject)),
};
