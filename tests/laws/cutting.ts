// Laws 2 and 5: neither the edges of frames nor a restart shows in the output.
import fc from 'fast-check';
import { type Frame, Ratio } from '../../src/index.js';
import { type Content, content, expectSame, withinData } from './content.js';
import { DURATION, START } from './input.js';
import { every, framesAt, type Law } from './subject.js';

const everySecond = every(Ratio.from(1));
const anyCuts = fc.array(
  fc.integer({ min: 1, max: DURATION * 997 }).map((step) => START.plus(Ratio.of(step, 997))),
  { minLength: 3, maxLength: 40 },
);
const randomCuts = fc.sample(anyCuts, { seed: 2, numRuns: 3 });

export const cutting: Law = {
  title: 'law 2: cutting never shows',
  check(subject) {
    expectSame(content(subject.shortRun().steps.flat()), subject.output(), 'Short frames change the output');
    for (const times of subject.ragged ? randomCuts.slice(2) : [everySecond, ...randomCuts.slice(0, 2)]) {
      const output = subject.outputOf(framesAt(subject.input(), times));
      expectSame(output, subject.output(), `${times.length} cuts change the output`);
    }
  },
};

/** When the data of each channel begins. */
const beginnings = ({ channels }: Frame) =>
  new Map(Array.from(channels, ([name, buffers]) => [name, buffers.find(({ data }) => data?.length)!.offset]));

const lateTimes = (input: Frame) => [...beginnings(input).values()].filter((time) => input.start.isBelow(time));

/** The frames as a source makes them, which knows nothing of a channel until its data begins. */
function asDiscovered(input: Frame, times: Ratio[]): Frame[] {
  const begins = beginnings(input);
  return framesAt(input, times).map((frame) => ({
    ...frame,
    channels: new Map([...frame.channels].filter(([name]) => begins.get(name)!.isBelow(frame.end))),
  }));
}

const fromFirstData = ({ series, ...rest }: Content) => ({ series: withinData(series), ...rest });

export const lateChannels: Law = {
  title: 'law 2: a late channel need not be known from the start',
  exemption: (subject) =>
    subject.own.needsAllChannels ??
    (lateTimes(subject.input()).length > 0 ? undefined : 'Its input has no late samples.'),
  check(subject) {
    const late = lateTimes(subject.input());
    const cuts = {
      'on the second before': late.map((time) => Ratio.from(time.floor())),
      'off every grid before': late.map((time) => time.minus(Ratio.of(271, 997))),
      'just where': late,
    };
    for (const [where, times] of Object.entries(cuts)) {
      const output = subject.outputOf(asDiscovered(subject.input(), times));
      expectSame(
        fromFirstData(output),
        fromFirstData(subject.output()),
        `A channel that is absent until a cut ${where} its data begins changes the output`,
      );
    }
  },
};

const offTheSecond = everySecond.map((time) => time.plus('0.37'));
const frameCount = offTheSecond.length + 1;
const randomRestarts = fc.sample(fc.array(fc.nat(frameCount), { minLength: 3, maxLength: 6 }), { seed: 5, numRuns: 2 });
// These fall before a late channel begins, in and after a gap of one channel, and after a channel has ended.
const raggedRestarts = [2, 4, 13, 26, 29, 31, 40];

export const restoring: Law = {
  title: 'law 5: a restored run gives the same output',
  check(subject) {
    const frames = framesAt(subject.input(), offTheSecond);
    const plans = subject.ragged ? [raggedRestarts] : [[0, 1, 20, frameCount, ...randomRestarts[0]], randomRestarts[1]];
    for (const restarts of plans) {
      const what = `Restarts before frames ${restarts.join(', ')} change the output`;
      expectSame(subject.outputOf(frames, restarts), subject.output(), what);
    }
  },
};
