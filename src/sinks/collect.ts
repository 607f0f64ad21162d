import { z } from 'zod';
import { defineSink } from '../core/element/define.js';
import type { Sink } from '../core/element/element.js';
import { listNames, StrainflowError, suggest } from '../core/errors.js';
import type { TimedRecord } from '../core/stream/frame.js';
import { Ratio } from '../core/time/ratio.js';
import { TimeSeriesDict } from '../series/dict.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { Gatherer } from '../series/gather.js';
import { MAX_VALUES } from '../series/series.js';
import { Spectrogram } from '../series/spectrogram.js';
import { TimeSeries } from '../series/time-series.js';

/** What `collect` keeps. */
export interface CollectOptions {
  /** Names or globs of the channels to keep. Default: all. */
  readonly channels?: string | readonly string[];
  /** False keeps only the newest frame. */
  readonly keepAll?: boolean;
  /** The most values to hold, over all channels. Default: 2²⁹, which is 4 GiB. */
  readonly maxValues?: number;
}

const options = z.strictObject({
  keepAll: z.boolean().default(true),
  maxValues: z.int().positive().default(MAX_VALUES),
});

/** A sink that keeps a stream in memory. Each run starts with it empty. */
export class Collector implements Sink {
  /** Its role in a pipeline. */
  readonly role = 'sink';
  /** The declaration of its element type. */
  readonly declaration: Sink['declaration'];
  /** Its checked options, with their defaults filled in. */
  readonly options: Sink['options'];
  private readonly state = { gatherer: new Gatherer(), isComplete: false };

  constructor(given: CollectOptions) {
    const { state } = this;
    ({ declaration: this.declaration, options: this.options } = defineSink({
      type: 'collect',
      summary: 'Keeps a stream in memory.',
      options,
      example: {},
      open({ keepAll, maxValues }, context) {
        Object.assign(state, { gatherer: new Gatherer(maxValues), isComplete: false });
        return {
          state,
          write(frame): void {
            if (!keepAll && frame.start.isBelow(frame.end)) state.gatherer = new Gatherer(maxValues);
            state.gatherer.add(frame);
          },
          close: () => void (state.isComplete = !context.run.signal.aborted),
        };
      },
    })(given));
  }

  /** True once the stream has reached its end, without being stopped or failing. */
  get isComplete(): boolean {
    return this.state.isComplete;
  }

  /** The number of samples in the longest channel, gaps included. */
  get samplesCollected(): number {
    return [...this.state.gatherer.backlog.tracks.values()].reduce((most, { end }) => Math.max(most, end), 0);
  }

  /** The duration of the longest channel in seconds, gaps included. */
  get durationCollected(): number {
    const tracks = [...this.state.gatherer.backlog.tracks.values()];
    return tracks.reduce((most, { end, grid }) => Math.max(most, Ratio.of(end).over(grid.rate).toNumber()), 0);
  }

  /** The last record of each kind and channel. Tables hold the rows of the whole run. */
  get records(): TimedRecord[] {
    return [...this.state.gatherer.records];
  }

  /** Every time series. */
  dict(): TimeSeriesDict {
    return new TimeSeriesDict([...this.state.gatherer.series().values()].filter((one) => one instanceof TimeSeries));
  }

  /** One channel, whose name may be left out if there is no other. Gaps are NaN, and listed in its `gaps`. */
  series(channel?: string): TimeSeries {
    return this.value(TimeSeries, channel);
  }

  /** One channel's spectrogram. The name may be left out if there is no other. */
  spectrogram(channel?: string): Spectrogram {
    return this.value(Spectrogram, channel);
  }

  /** One channel's last spectrum. The name may be left out if there is no other. */
  spectrum(channel?: string): FrequencySeries {
    return this.value(FrequencySeries, channel);
  }

  /** The collected value of any class, such as `BrucoResult`. */
  value<Value>(type: abstract new (...parts: never[]) => Value, channel?: string): Value {
    const records = this.records.map((record) => [record.channel ?? '', record.value] as const);
    const found = new Map([...this.state.gatherer.series(), ...records].filter(([, value]) => value instanceof type));
    const names = [...found.keys()];
    const value = found.get(channel ?? (names.length === 1 ? names[0] : ''));
    if (value) return value as Value;
    if (names.length === 0)
      throw new StrainflowError(`No ${type.name} was collected. Run the pipeline first, and check what it emits.`);
    if (channel === undefined)
      throw new StrainflowError(`Several channels were collected. Name one: ${listNames(names)}.`);
    throw new StrainflowError(`No channel '${channel}' was collected. ${suggest(channel, names)}`);
  }

  /** Frees what it holds. */
  clear(): void {
    Object.assign(this.state, { gatherer: new Gatherer(), isComplete: false });
  }
}

/** A sink that keeps a stream in memory, to be read after the run. */
export function collect(options: CollectOptions = {}): Collector {
  return new Collector(options);
}
