import { z } from 'zod';
import { defineSource } from '../core/element/define.js';
import type { Source } from '../core/element/element.js';
import { seconds } from '../core/element/options.js';
import type { RatioLike } from '../core/time/ratio.js';
import { extentOf, framesOf } from '../series/frames.js';
import { Series } from '../series/series.js';

const memory = defineSource({
  type: 'series',
  isRepeatable: true,
  summary: 'Emits series that are in memory.',
  options: z.strictObject({
    series: z.custom<ReadonlyMap<string, Series>>(
      (value) => value instanceof Map && [...value.values()].every((one) => one instanceof Series),
      {
        error: ({ input }) =>
          input === undefined ? undefined : 'Give a TimeSeries, a Spectrogram or a TimeSeriesDict.',
      },
    ),
    bufferDuration: seconds('Length of each frame.').prefault(1),
  }),
  example: { series: new Map() },
  emits: 'any',
  open: ({ series, bufferDuration }) => ({
    span: extentOf(series.values()),
    frames: ({ from }) => framesOf(series, bufferDuration, from, true),
  }),
});

/** A source that emits a series or a dict, in frames of `bufferDuration` seconds (default 1). NaN becomes a gap. */
export function fromSeries(
  series: Series | ReadonlyMap<string, Series>,
  options: { bufferDuration?: RatioLike; channels?: string | readonly string[]; when?: string } = {},
): Source {
  return memory({ ...options, series: series instanceof Series ? new Map([[series.name, series]]) : series });
}
