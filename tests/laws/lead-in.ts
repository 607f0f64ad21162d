// Law 2 for parts that are cut in time: a transform that begins its lead-in early gives from then on what one run gives.
import { assert } from 'vitest';
import { type Frame, Ratio, TimeSeries } from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { bitForBit, content, differences, expectNone, leaves, toRounding } from './content.js';
import { cropFrame, type LeadIn, leadInOf, partInTime } from './inner.js';
import { frameOf, START } from './input.js';
import type { Law, Subject } from './subject.js';

// Just after a gap, and in data but off the grid of every channel.
const EDGES = [23, 33.3].map((seconds) => START.plus(Ratio.from(`${seconds}`)));

/** Windows that count from the start of a stretch are claimed to agree only on data without gaps. */
function unbroken({ seconds }: LeadIn): Frame {
  const rate = 256;
  const data = noise((seconds.ceil() + 48) * rate, 'lead-in');
  return frameOf(new TimeSeries(data, { name: 'X1:STRAIN', unit: 'm', start: START, rate }));
}

function casesOf(subject: Subject, leadIn: LeadIn): { input: Frame; edge: Ratio; from: Ratio }[] {
  const { seconds, period } = leadIn;
  if (!period) return EDGES.map((edge) => ({ input: subject.input(), edge, from: edge.minus(seconds) }));
  const from = START.plus(period.times(Ratio.of(9).over(period).ceil()));
  return [{ input: unbroken(leadIn), from, edge: from.plus(period.times(seconds.over(period).ceil())) }];
}

/** Series from `edge` on, and the rows and records that fall due after it. */
function after(frames: Frame[], edge: Ratio) {
  const cropped = frames.map((frame) => ({
    ...cropFrame(frame, edge, frame.end),
    records: frame.records.filter(({ end }) => edge.isBelow(end)),
  }));
  const { series, records, tables } = content(
    cropped.filter(({ end }, at) => edge.isBelow(end) || cropped[at].records.length > 0),
  );
  return leaves({ series, records, tables });
}

export const leadingIn: Law = {
  title: 'law 2: a part that begins a lead-in early gives what one run gives',
  exemption(subject) {
    const leadIn = leadInOf(subject.transform, subject.input());
    if (!leadIn) return 'It has no lead-in.';
    if (leadIn.overhang) return 'It accumulates, and tests/parallel joins its spans.';
    return leadIn.period && subject.ragged ? 'Its windows count from the start of a stretch.' : undefined;
  },
  check(subject) {
    const { transform } = subject;
    const leadIn = leadInOf(transform, subject.input()) as LeadIn;
    assert(!leadIn.period || leadIn.tolerance, 'Its windows may lie elsewhere after a gap, but it states no tolerance');
    for (const { input, edge, from } of casesOf(subject, leadIn)) {
      if (!START.isBelow(from)) continue;
      const whole = partInTime(transform, [input], edge);
      const before = { start: START, end: from, channels: new Map(), records: [] };
      const part = partInTime(
        transform,
        [before, { ...cropFrame(input, from, input.end), records: input.records }],
        edge,
      );
      const faults = differences(after(part, edge), after(whole, edge), leadIn.tolerance ? toRounding : bitForBit);
      expectNone(faults, `From ${edge.minus(START).toString()} s on, the part differs from one run`);
    }
  },
};
