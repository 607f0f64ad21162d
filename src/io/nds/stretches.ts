// Cuts a request into parts in which no channel has a gap, so that one channel's gap is no other's.
import { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import type { Listed } from './protocol.js';

/** A span throughout which the channels all have data. */
export interface Stretch extends Segment {
  readonly channels: readonly Listed[];
}

// The search for a gap that the server did not list halves the span so often, and asks at most so many questions.
const SEARCH = { halvings: 8, questions: 4096 };

/** In order of time. `lists` has each channel's times, of which only whole multiples of `step` seconds are used. */
export function* stretchesOf(
  channels: readonly Listed[],
  lists: readonly SegmentList[],
  step: number,
): Generator<Stretch> {
  const edges = lists.flatMap(({ segments }, index) =>
    segments.flatMap(({ start, end }) => {
      const from = start.over(step).ceil() * step;
      const to = end.over(step).floor() * step;
      return from < to ? [from, to].map((time) => ({ time, index })) : [];
    }),
  );
  edges.sort((a, b) => a.time - b.time);
  const isHeld = channels.map(() => false);
  for (const [at, { time, index }] of edges.entries()) {
    isHeld[index] = !isHeld[index];
    const next = edges.at(at + 1)?.time ?? time;
    const held = next > time ? channels.filter((_, one) => isHeld[one]) : [];
    if (held.length > 0) yield { start: Ratio.of(time), end: Ratio.of(next), channels: held };
  }
}

/** The parts of a stretch that the server really has, when it turns out to lack some of what it listed. */
export async function verified(
  whole: Stretch,
  step: number,
  hasAll: (stretch: Stretch) => Promise<boolean>,
): Promise<Stretch[]> {
  const found = new Map(whole.channels.map((channel) => [channel, [] as Segment[]]));
  let doubtful = [{ ...whole, halvings: 0 }];
  // Breadth first, so that the large parts are found before the questions run out.
  for (let questions = 0; doubtful.length > 0 && questions < SEARCH.questions;) {
    const halves = doubtful.flatMap((part) => {
      const { start, end, channels, halvings } = part;
      const half = channels.length >> 1;
      if (half > 0) return [channels.slice(0, half), channels.slice(half)].map((some) => ({ ...part, channels: some }));
      const middle = start.plus(
        end
          .minus(start)
          .over(2 * step)
          .floor() * step,
      );
      if (halvings === SEARCH.halvings || middle.equals(start)) return [];
      return [{ end: middle }, { start: middle }].map((edge) => ({ ...part, ...edge, halvings: halvings + 1 }));
    });
    doubtful = [];
    for (const part of halves) {
      if (questions++ < SEARCH.questions && (await hasAll(part)))
        for (const one of part.channels) found.get(one)?.push(part);
      else doubtful.push(part);
    }
  }
  return [
    ...stretchesOf(
      whole.channels,
      Array.from(found.values(), (parts) => new SegmentList(parts)),
      step,
    ),
  ];
}
