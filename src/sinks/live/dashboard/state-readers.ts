// The ways to read a state from frames: from a state vector's bits, from a condition, and from the gaps that one made.
import { Condition } from '../../../core/expression/condition.js';
import { declareState, type Stateful } from '../../../core/state/state.js';
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Frame } from '../../../core/stream/frame.js';
import { anyBufferOf, heldChannels } from '../../../core/stream/raw-channels.js';
import { type StateRun, stateRuns } from '../../../core/stream/states.js';
import { type Offset, Ratio } from '../../../core/time/ratio.js';
import { conditionTest, conditionText } from '../../../transforms/states/state-vector.js';
import type { Tap } from './wiring.js';

// Seconds for which one input of a condition waits for another, which may have ended.
const MAX_WAIT = 120;

export interface ReadRun extends StateRun {
  /** The channel that it was read from. */
  readonly channel: string;
  /** The values that it rests on, or why there are none. */
  readonly detail: string;
}

export interface StateReader extends Partial<Stateful> {
  /** The condition, in words. */
  readonly wanted: string;
  /** What to say before there is any run. */
  readonly unseen: string;
  /** `channel` is that of the run before. */
  read(frame: Frame, tap: Tap, channel?: string): ReadRun[];
}

/** What a channel holds just before `end`. */
function detailOf(channel: string, buffers: readonly SeriesBuffer[], end: Offset): string {
  const buffer = buffers.findLast(({ length, offset }) => length > 0 && offset.isBelow(end));
  if (!buffer) return `${channel} has not come`;
  if (!buffer.data) return `${channel} has a gap: ${buffer.gap}`;
  const value = buffer.data[Math.min(buffer.indexAt(end), buffer.length) - 1];
  return `${channel} is ${Number.isInteger(value) ? value : Number(value.toPrecision(6))}`;
}

export function bitsReader(options: Parameters<typeof conditionTest>[0] & { state?: string }): StateReader {
  const test = conditionTest(options);
  return {
    wanted: conditionText(options),
    unseen: `${options.state ?? 'The state vector'} has not come`,
    read({ channels }, tap, before): ReadRun[] {
      const channel = options.state ?? before ?? [...channels.keys()].find(tap.matches);
      if (channel === undefined) return [];
      const buffers = channels.get(channel) ?? [];
      return Array.from(stateRuns(buffers, test), (run) => ({
        ...run,
        channel,
        detail: detailOf(channel, buffers, run.end),
      }));
    },
  };
}

/** The channels may come from several elements, each at its own pace, so it reads as far as all have come. */
export function conditionReader(text: string, taps: readonly Tap[]): StateReader {
  const condition = new Condition(text);
  const { names } = condition.channels;
  const state = {
    condition: declareState(condition.state),
    waiting: new Map<string, SeriesBuffer[]>(),
    /** By element: the end of its newest frame. */
    reached: new Map<string, Offset>(),
    done: undefined as Offset | undefined,
  };
  return {
    state,
    wanted: condition.quoted,
    unseen: `${names.join(', ')} ${names.length > 1 ? 'have' : 'has'} not come`,
    read(frame, { element, matches }): ReadRun[] {
      const { waiting, reached } = state;
      for (const name of names.filter(matches))
        waiting.set(name, [...(waiting.get(name) ?? []), ...(frame.channels.get(name) ?? [])]);
      reached.set(element, frame.end);
      const start = (state.done ??= frame.start);
      const slowest = taps.map((tap) => reached.get(tap.element) ?? start).reduce((a, b) => Ratio.min(a, b));
      const end = Ratio.max(slowest, frame.end.minus(MAX_WAIT));
      if (!start.isBelow(end)) return [];
      state.done = end;
      const channels = new Map<string, SeriesBuffer[]>();
      for (const [name, buffers] of waiting) {
        const within = (from: Offset, to?: Offset): SeriesBuffer[] =>
          buffers.map((buffer) => buffer.crop(from, to ?? buffer.end)).filter(({ length }) => length > 0);
        channels.set(name, within(start, end));
        waiting.set(name, within(end));
      }
      const held = new Map(condition.state.last);
      const known = (name: string): SeriesBuffer[] => [held.get(name) ?? [], channels.get(name) ?? []].flat();
      // The element itself gives any warning about the condition.
      return condition.runs({ start, end, channels, records: [] }, { warn: () => undefined }).map((run) => {
        const details = names.map((name) => {
          const last = known(name).at(-1);
          return last?.end.isBelow(run.end) ? `${name} has stopped` : detailOf(name, known(name), run.end);
        });
        return { ...run, channel: names[0], detail: details.join(', ') };
      });
    },
  };
}

/** A source's `when` gates the condition's own channels too. So data means that it holds, and a gap says if it does not. */
export function gapsReader(text: string): StateReader {
  const { quoted, reasons } = new Condition(text);
  const valueOf = ({ gap }: SeriesBuffer): number => (gap === undefined ? 1 : gap === reasons.unwanted ? 0 : NaN);
  const details = new Map([
    [undefined, `${quoted} is true`],
    [reasons.unwanted, 'The condition is false'],
    [reasons.unknown, `${quoted} is unknown`],
  ]);
  return {
    wanted: quoted,
    unseen: 'No data has come',
    read(frame): ReadRun[] {
      // The fastest channel has the truest edges, but a gap of its own hides the state.
      const rated = Array.from(heldChannels(frame.channels), ([name, held]) => ({
        name,
        rate: anyBufferOf(held)?.rate.toNumber() ?? 0,
      })).sort((a, b) => b.rate - a.rate);
      const buffersOf = (name: string): SeriesBuffer[] =>
        (frame.channels.get(name) ?? []).filter(({ length }) => length > 0);
      const tells = (buffers: SeriesBuffer[]): boolean =>
        buffers.length > 0 && buffers.every(({ gap }) => details.has(gap));
      const channel = (rated.find(({ name }) => tells(buffersOf(name))) ?? rated.at(0))?.name;
      if (channel === undefined) return [];
      return buffersOf(channel).map((buffer) => ({
        start: buffer.offset,
        end: Ratio.min(buffer.end, frame.end),
        value: valueOf(buffer),
        channel,
        detail: details.get(buffer.gap) ?? `The source has a gap: ${buffer.gap}`,
      }));
    },
  };
}
