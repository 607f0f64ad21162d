import { FrequencySeries, TimeSeries } from '../../src/index.js';
import { type Changes, frameOf, RATES, samples, standardInput, START } from './input.js';
import { type LawCase, NAMES_A_CHANNEL } from './subject.js';

/** The standard channels, 30 times louder from 24 s on. */
function injected(changes: Changes) {
  return frameOf(
    ...Object.entries(RATES).map(([name, rate]) => {
      const data = samples(name, rate, changes).map((value, at) => (at < 24 * rate ? value : 30 * value));
      return new TimeSeries(data, { name, rate, start: START });
    }),
  );
}

const curve = (complex: boolean) =>
  new FrequencySeries(complex ? [1, 0, 0, 2] : [1, 2], { frequencies: [1, 100], complex });

/** The standard spectra, as complex ones. */
function response(changes: Changes) {
  const frame = standardInput('spectrum', changes);
  const records = frame.records.map((record) => {
    const { data, name } = record.value as FrequencySeries;
    return { ...record, value: new FrequencySeries(data.subarray(1), { name, df: 2, complex: true }) };
  });
  return { ...frame, records };
}

// The cosmological range is no power of the data's scale; it shares all but its formula with these.
const flatSpace = { options: { measure: 'sensemon' }, variants: [{ measure: 'burst', fmax: 100 }] };

const burst = new TimeSeries(
  Array.from({ length: 64 }, (_, at) => Math.exp(-(((at - 32) / 8) ** 2)) * Math.sin(at)),
  { rate: 256 },
);
const SEARCH = {
  template: burst,
  highpass: 4,
  fduration: 0.5,
  stride: 2,
  snr: 2.5,
  channels: ['X1:STRAIN', 'X1:AUX-A'],
};

const SINCE_START = 'These are seconds from the start of the run.';

export default {
  range: flatSpace,
  rangeSpectrogram: flatSpace,
  rangeSummary: {
    poolsSamples: 'Its statistics are of the values that there are.',
    timedFields: { duration: SINCE_START, times: SINCE_START },
  },
  budget: { options: { model: [curve(false)], unit: '' } },
  compareResponse: { options: { model: curve(true), response: undefined }, input: response },
  frd: { input: response },
  coupling: {
    input: injected,
    timesGaps: 'Its injection is at a fixed time, from which a longer gap moves the data.',
    variants: [{ thresholdTarget: { percentile: 90 }, overlap: 1, outputStride: 9 }],
  },
  bruco: {
    timedFields: { present: SINCE_START, historyEdges: SINCE_START },
    variants: [
      { fftLength: 0.125 },
      {
        options: { fftLength: 0.5, outputStride: 4, averaging: 'sliding', averagingTime: 12 },
        needsAllChannels: 'An early result lists a channel as skipped only if it is known.',
        timesGaps: 'Its list of couplings goes by the windows that have shown them, and a longer gap thins those.',
      },
    ],
  },
  compareTimes: {
    input: injected,
    timesGaps: 'Its two times are fixed, and a longer gap moves the data out of them.',
    options: { good: [[1126259446, 1126259470]], bad: [[1126259470, 1126259486]] },
    unscaledFields: {
      rangeLost: 'Only data of the size of strain has a range.',
      rescan: 'These are logarithms of levels.',
    },
  },
  matchedFilter: {
    options: { ...SEARCH, fftLength: 1, warmup: 4 },
    warmup: 4,
    variants: [
      {
        options: { ...SEARCH, asd: new FrequencySeries([0.1, 0.15], { frequencies: [1, 100] }) },
        hasThreshold: 'A given spectrum sets the scale of the SNR.',
      },
    ],
  },
  subtract: { ...NAMES_A_CHANNEL, variants: [{ lookahead: 0, fftLength: 0.75 }] },
} satisfies Record<string, LawCase>;
