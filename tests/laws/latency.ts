// The output never lags the input by more than the declaration says.
import { assert } from 'vitest';
import { type Frame, type Ratio, Table } from '../../src/index.js';
import { expectNone, timesIn } from './content.js';
import { latencyOf } from './inner.js';
import type { Law, Subject } from './subject.js';

/** When each record ends, and each event in a table. */
const dueTimes = (frames: Frame[]) =>
  frames
    .flatMap(({ records }) => records)
    .flatMap(({ end, value }) =>
      value instanceof Table
        ? value.rows().flatMap((row) =>
            timesIn(row)
              .sort((a, b) => a - b)
              .slice(-1),
          )
        : end.toNumber(),
    );

/** Whether a stretch of any channel began less than the warm-up before this time. */
function isWarmingUp(subject: Subject, time: Ratio) {
  const { warmup } = subject.own;
  if (!warmup) return false;
  return [...subject.input().channels.values()]
    .flat()
    .some(({ data, offset }) => data && offset.isBelow(time) && time.isBelow(offset.plus(warmup)));
}

/** The longest that the frames, which carry the samples, and the records were seen to be behind the input. */
function lagsOf(subject: Subject) {
  const { frames, steps } = subject.shortRun();
  const lags = { frames: 0, records: 0 };
  // An output that starts late, as a cropped one does, owes nothing before then.
  let progress = steps.flat()[0].start;
  frames.forEach(({ end }, index) => {
    progress = steps[index].at(-1)?.end ?? progress;
    if (isWarmingUp(subject, end)) return;
    const isOver = steps.slice(index + 1).every((step) => step.length === 0);
    if (!isOver) lags.frames = Math.max(lags.frames, end.minus(progress).toNumber());
    for (const due of dueTimes(steps[index + 1])) lags.records = Math.max(lags.records, end.toNumber() - due);
  });
  return lags;
}

function boundOf({ transform, own }: Subject) {
  const declared = latencyOf(transform);
  return Number.isNaN(declared) ? own.lagsBy : declared;
}

export const latency: Law = {
  title: 'lags by no more than it declares',
  exemption(subject) {
    if (boundOf(subject) === undefined) return 'Its latency depends on the input.';
    return subject.own.lagsWhenSlow ?? (subject.ragged ? subject.own.lagsWhenRagged : undefined);
  },
  check(subject) {
    const declared = boundOf(subject)!;
    if (declared === Infinity) {
      const { frames, steps } = subject.shortRun();
      const holdsOutput = steps.at(-1)!.some(({ records }) => records.length > 0);
      // A stretch that ends with a gap is whole before the stream ends.
      const waits = holdsOutput || lagsOf(subject).frames > frames[0].end.minus(frames[0].start).toNumber();
      assert(waits, 'It declares that it waits for the end, but does not');
      return;
    }
    // A frame may end anywhere between two samples.
    const spacings = Array.from(subject.input().channels.values(), ([{ rate }]) => rate.inverse().toNumber());
    const allowed = declared + Math.max(0, ...spacings);
    const faults = Object.entries(lagsOf(subject))
      .filter(([, lag]) => lag > allowed)
      .map(([what, lag]) => `its ${what} lag by ${lag.toFixed(3)} s`);
    expectNone(faults, `It declares a latency of ${declared} s`);
  },
};
