// Law 3, for each kind of output: series, events in tables, records of one stretch, and averages over many.
import { assert } from 'vitest';
import { Ratio, type Segment, type TimedRecord } from '../../src/index.js';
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
  toRounding,
  valuesFrom,
  without,
} from './content.js';
import { suffixesOf } from './inner.js';
import { GAP, holesOf, lastGapOf } from './input.js';
import { closedUp, lengthened, withZeros } from './mended.js';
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
  const sources = source && suffixesOf(subject.transform) ? [source] : [...subject.input().channels.keys()];
  return sources.reduce((time, one) => Ratio.max(time, lastGapOf(one, subject).end), GAP.end);
}

function checkSeries(subject: Subject) {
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
}

function checkEvents(subject: Subject) {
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
}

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
const averagesOf = (subject: Subject, { records }: Content) =>
  [...new Map(records.map((record) => [record.channel, record])).values()].filter(
    // A sliding average may have left the gap behind.
    (record) => covers(record, GAP) || 'averagingTime' in (subject.own.options ?? {}),
  );

function checkAverages(subject: Subject) {
  const { ignoresZeros, poolsSamples, poolsWhenRagged, timesGaps } = subject.own;
  const { records } = subject.output();
  const averages = averagesOf(subject, subject.output());
  const isSame = (one: TimedRecord, other?: TimedRecord) =>
    other && differences(measured(subject, other.value), measured(subject, one.value)).length === 0;
  if (!ignoresZeros) {
    // A sliding average has forgotten the gap by the end, so its earlier results count too.
    const zeroed = subject.outputOf([withZeros(subject)]).records;
    const twinOf = ({ channel, end }: TimedRecord) =>
      zeroed.findLast((record) => record.channel === channel && record.end.equals(end));
    const unchanged = averages.filter(({ channel }) =>
      records.every((record) => record.channel !== channel || isSame(record, twinOf(record))),
    );
    expectNone(unchanged.map(described), 'The gap is taken for zeros');
  }
  if (!poolsSamples && !(subject.ragged && poolsWhenRagged)) {
    const joined = subject.outputOf([closedUp(subject)]).records;
    const lastOf = ({ channel }: TimedRecord) => joined.findLast((record) => record.channel === channel);
    const unchanged = averages.filter((record) => isSame(record, lastOf(record)));
    expectNone(unchanged.map(described), 'The gap is closed up');
  }
  if (timesGaps) return;
  const valuesOf = (records: TimedRecord[]) =>
    measured(
      subject,
      records.map(({ channel, value }) => ({ channel, value })),
    );
  const longer = averagesOf(subject, subject.outputOf([lengthened(subject)]));
  // The later samples may fall into other blocks, and so be added up in another order.
  expectNone(differences(valuesOf(longer), valuesOf(averages), toRounding), 'A longer gap changes the result');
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

export const keepingGaps: Law = {
  title: 'law 3: a gap stays a gap, and nothing leaks across it',
  exemption(subject) {
    if (subject.transform.declaration.fillsGaps) return 'It fills gaps.';
    const hasSamples = subject.input().channels.size > 0 || subject.output().series.length > 0;
    return hasSamples ? undefined : 'It takes and gives only records, which have no gaps.';
  },
  check(subject) {
    const output = subject.output();
    if (output.series.length > 0) checkSeries(subject);
    if (output.tables.length > 0) checkEvents(subject);
    if (averagesOf(subject, output).length > 0) checkAverages(subject);
    else if (output.records.length > 0) checkStretches(subject);
  },
};
