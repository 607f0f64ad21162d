// Small transforms that break one law each. Without their fault they keep it.
import {
  accumulate,
  blocks,
  defineTransform,
  type Frame,
  perChannel,
  type SeriesBuffer,
  Table,
  type TimedRecord,
  type Transform,
  type TransformDeclaration,
  z,
} from '../../src/index.js';

export type Faulty = (isBroken: boolean) => Transform;

const transformOf = (create: TransformDeclaration['create'], more: Partial<TransformDeclaration> = {}) =>
  defineTransform({
    type: 'faulty',
    summary: 'Breaks a law.',
    options: z.strictObject({}),
    example: {},
    create,
    ...more,
  })();

const mapping = (change: (samples: Float64Array) => Float64Array) =>
  transformOf(() => perChannel(() => ({ push: (samples) => [change(samples)] })));

/** It works on whole frames, and so has no adapter to keep the laws for it. */
const onFrames = (change: (frame: Frame) => Frame, more?: Partial<TransformDeclaration>) =>
  transformOf(() => ({ state: {}, push: (frame) => [change(frame)], finish: () => [] }), more);

type Change = (buffer: SeriesBuffer, first: SeriesBuffer, name: string) => SeriesBuffer;

const changed = (frame: Frame, change: Change): Frame => ({
  ...frame,
  channels: new Map(
    Array.from(frame.channels, ([name, buffers]) => [name, buffers.map((one) => change(one, buffers[0], name))]),
  ),
});

const plus = (buffer: SeriesBuffer, level: number) =>
  buffer.data
    ? buffer.at(
        0,
        buffer.data.map((value) => value + level),
      )
    : buffer;

export const emitsNothing: Faulty = (isBroken) => mapping((samples) => (isBroken ? samples.map(() => NaN) : samples));

export const sortsInPlace: Faulty = (isBroken) => mapping((samples) => (isBroken ? samples : samples.slice()).sort());

export const restartsEachBuffer: Faulty = (isBroken) =>
  mapping((samples) => samples.map((value) => value - (isBroken ? samples[0] : 0)));

export const hidesItsState: Faulty = (isBroken) =>
  transformOf(() =>
    perChannel(() => {
      const state = { total: 0 };
      const kept = isBroken ? { total: 0 } : state;
      return { state, push: (samples) => [samples.map((value) => (kept.total += value))] };
    }),
  );

export const countsFromFirstSight: Faulty = (isBroken) =>
  transformOf(() => {
    const state = { seen: new Map<string, number>() };
    const shifted: Change = (buffer, first, name) => {
      if (!state.seen.has(name)) state.seen.set(name, first.offset.toNumber());
      return plus(buffer, isBroken ? state.seen.get(name)! : 0);
    };
    return { state, push: (frame) => [changed(frame, shifted)], finish: () => [] };
  });

export const sharesStateAmongChannels: Faulty = (isBroken) =>
  transformOf(() => {
    const shared = { total: 0 };
    return perChannel(() => {
      const state = isBroken ? shared : { total: 0 };
      return { state, push: (samples) => [samples.map((value) => (state.total += value))] };
    });
  });

export const understatesItsLag: Faulty = (isBroken) =>
  transformOf(
    () =>
      perChannel(({ rate }) => {
        const state = { held: [] as number[] };
        const release = (keep: number) => [Float64Array.from(state.held.splice(0, state.held.length - keep))];
        return {
          state,
          push(samples) {
            state.held.push(...samples);
            return release(rate.floor());
          },
          finish: () => release(0),
        };
      }),
    { latency: () => (isBroken ? 0.9 : 1) },
  );

export const claimsToWait: Faulty = (isBroken) =>
  onFrames((frame) => frame, { latency: () => (isBroken ? Infinity : 0) });

export const fillsSeries: Faulty = (isBroken) =>
  onFrames((frame) => changed(frame, (one) => (isBroken && one.gap ? one.at(0, new Float64Array(one.length)) : one)));

export const leaksInSeries: Faulty = (isBroken) =>
  onFrames((frame) => changed(frame, (one, first) => plus(one, (isBroken ? first : one).data?.[0] ?? 0)));

export const addsEpsilonToSeries: Faulty = (isBroken) =>
  mapping((samples) => samples.map((value) => value + (isBroken ? 1e-20 : 0)));

/** The level to report of a buffer, if any, given the first of its channel. */
type Level = (buffer: SeriesBuffer, first: SeriesBuffer) => number | undefined;

export const levels = {
  sound: ({ data }) => data?.[0],
  inGaps: ({ data }) => data?.[0] ?? 0,
  leaking: ({ data }, first) => data && data[0] - first.data![0],
  withEpsilon: ({ data }) => data && data[0] + 1e-20,
} satisfies Record<string, Level>;

/** It reports a level for each buffer, as an event in a table or as a record that holds one number. */
export const reporting =
  (form: 'event' | 'record', brokenLevel: Level): Faulty =>
  (isBroken) => {
    const recordOf = (channel: string, buffer: SeriesBuffer, first: SeriesBuffer): TimedRecord[] => {
      const level = (isBroken ? brokenLevel : levels.sound)(buffer, first);
      if (level === undefined) return [];
      const { offset: start, end } = buffer;
      const row = { time: start.plus(end).over(2).toNumber(), channel, level };
      const value = form === 'event' ? Table.fromRows({ time: 's', channel: '', level: 'm' }, [row]) : { level };
      return [{ kind: 'table', start, end, channel, value }];
    };
    return onFrames(({ start, end, channels }) => ({
      start,
      end,
      channels: new Map(),
      records: [...channels].flatMap(([name, buffers]) => buffers.flatMap((one) => recordOf(name, one, buffers[0]))),
    }));
  };

/** The samples that an average takes a gap for, given the sample before it. NaN breaks the run of samples. */
type Reading = (gap: SeriesBuffer, last: number) => number[];

export const readings = {
  sound: () => [NaN],
  asZeros: ({ length }) => Array<number>(length).fill(0),
  asNothing: () => [],
  asHeld: ({ length }, last) => Array<number>(length).fill(last),
} satisfies Record<string, Reading>;

/** It sums the products of neighbouring samples of `X1:AUX-A`. */
export const averaging =
  (brokenReading: Reading): Faulty =>
  (isBroken) =>
    transformOf(() => {
      const state = { last: NaN, sum: 0, count: 0 };
      const take = (value: number) => {
        if (!Number.isNaN(state.last * value)) {
          state.sum += state.last * value;
          state.count++;
        }
        state.last = value;
      };
      const add = ({ channels }: Frame) => {
        for (const buffer of channels.get('X1:AUX-A')!)
          (buffer.data ?? (isBroken ? brokenReading : readings.sound)(buffer, state.last)).forEach(take);
      };
      const results = () => [{ channel: 'X1:AUX-A', value: { sum: state.sum, count: state.count } }];
      return accumulate('table', {}, { state, add, results });
    });

/** Its window gives it a lead-in, but its output depends on how long ago the stretch began. */
export const countsItsAge: Faulty = (isBroken) =>
  transformOf(() =>
    perChannel((stretch) =>
      blocks(stretch, { stride: 64 }, ({ samples, position }) =>
        samples.map((value) => value + (isBroken ? position : 1)),
      ),
    ),
  );
