import { Table, TimeSeries } from '../../src/index.js';
import { type Changes, frameOf, samples, standardInput, START } from './input.js';
import { type LawCase, NAMES_A_CHANNEL } from './subject.js';

const about = { start: START, rate: 16 };

/** Whole numbers from 0 to 3 that hold for a while, with the standard gap. */
const stateVector = (name: string, { otherPast, ragged }: Changes) =>
  new TimeSeries(
    samples(name, 16, { otherPast, ragged }).map(
      (value, at, all) => Math.floor(Math.abs(all[at - (at % 7)] || 3) + 0 * value) % 4,
    ),
    { ...about, name },
  );
const states = (changes: Changes) => frameOf(stateVector('X1:OTHER', changes), stateVector('X1:STATE', changes));

const withState = (changes: Changes) =>
  frameOf(
    new TimeSeries(samples('X1:STRAIN', 100, changes), { ...about, name: 'X1:STRAIN', rate: 100 }),
    stateVector('X1:STATE', changes),
  );

const search = { snr: 4.5, blockLength: 8, stride: 1.3, clusterWindow: 0.1 };

export default {
  trend: {
    variants: [
      { stride: 0.3, statistics: ['rms', 'mean', 'std', 'last'] },
      { stride: 0.7, statistics: 'median', epoch: START },
    ],
  },
  blrms: {
    variants: [
      {
        low: undefined,
        high: undefined,
        bands: [
          [0, 5],
          [20, 70],
        ],
        stride: 0.7,
      },
    ],
  },
  gate: {
    options: { threshold: 3.3, tzero: 0.3 },
    warmup: 16,
    variants: [{ threshold: 2, tzero: 0.05, tpad: 0, clusterWindow: 0.1 }],
  },
  triggers: {
    options: search,
    warmup: 16,
    variants: [
      {
        options: { ...search, whiten: false },
        warmup: search.blockLength,
        lagsWhenRagged: 'Rows wait for every channel, and a gap in one puts its strides out of step.',
      },
    ],
  },
  alert: { hasThreshold: 'Its threshold is in the unit of the data.' },
  stateGate: {
    ...NAMES_A_CHANNEL,
    input: withState,
    variants: [{ state: undefined, bits: undefined, when: '{X1:STATE} >= 2 or {X1:STRAIN} < 0' }],
  },
  stateSegments: {
    input: states,
    variants: [
      { minDuration: 0.6, outputStride: 1 },
      { ...NAMES_A_CHANNEL, options: { bits: undefined, when: '{X1:STATE} > {X1:OTHER}', outputStride: 1 } },
    ],
  },
  decodeBits: { input: states },
  events: {
    input(changes) {
      // Each event is a record of its own, so that it falls due at its own time wherever the input is cut.
      const frame = standardInput('timeseries', changes);
      const records = frame.channels.get('X1:STRAIN')!.flatMap(({ offset, end, data }) => {
        if (!data) return [];
        const row = { time: end.toNumber(), channel: 'X1:STRAIN', first: data[0] };
        return {
          start: offset,
          end,
          kind: 'table',
          value: Table.fromRows({ time: 's', channel: '', first: 'm' }, [row]),
        };
      });
      return { ...frame, records };
    },
  },
} satisfies Record<string, LawCase>;
