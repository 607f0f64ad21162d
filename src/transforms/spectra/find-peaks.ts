import { z } from 'zod';
import { defineTransform, inSeries, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { noEffect } from '../../core/element/unused.js';
import { stateOf } from '../../core/state/state.js';
import { recordFrame } from '../../core/stream/frame.js';
import { tabulate } from '../../dsp/arrays.js';
import { localMaxima, measurePeaks, thinPeaks } from '../../dsp/signals/peaks.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { samplesAt } from '../../series/samples.js';
import { Table } from '../../series/table.js';
import type { TimeSeries } from '../../series/time-series.js';
import { recordOptions, recordResults } from '../support/per-record.js';

const along = "in the axis' unit: hertz or seconds";

const options = z.strictObject({
  height: z.number().optional().describe('The least value of a peak.'),
  prominence: z.number().min(0).optional().describe('The least height of a peak over its surroundings.'),
  distance: z.number().min(0).optional().describe(`Of peaks nearer than this, only the tallest is kept; ${along}.`),
  width: z.number().min(0).optional().describe(`The least width at half the prominence, ${along}.`),
  stride: recordOptions.stride,
});

function peaksOf(series: FrequencySeries | TimeSeries, channel: string, limits: z.output<typeof options>): Table {
  const { data, unit } = series.complex ? series.abs() : series;
  const [name, measure, axis, zero] =
    series instanceof FrequencySeries
      ? ['frequency', 'Hz', series.frequencies, 0]
      : ['time', 's', series.times(series.start), series.start.toNumber()];
  const { height } = limits;
  const tall = height === undefined ? localMaxima(data) : localMaxima(data).filter((index) => data[index] >= height);
  const apart = limits.distance ? thinPeaks(data, tall, limits.distance, (index) => axis[index]) : tall;
  const measured = measurePeaks(data, apart, limits.prominence);
  const [lefts, rights] = (['left', 'right'] as const).map((side) =>
    samplesAt(
      axis,
      1,
      tabulate(measured.length, (at) => measured[at][side]),
    ),
  );
  const kept = [...measured.keys()].filter((at) => rights[at] - lefts[at] >= (limits.width ?? 0));
  return new Table([
    { name: 'channel', values: kept.map(() => channel) },
    { name, unit: measure, values: kept.map((at) => zero + axis[measured[at].index]) },
    { name: 'height', unit, values: kept.map((at) => data[measured[at].index]) },
    { name: 'prominence', unit, values: kept.map((at) => measured[at].prominence) },
    { name: 'width', unit: measure, values: kept.map((at) => rights[at] - lefts[at]) },
  ]);
}

/** Spectra come as records and samples as channels. A stream has one or the other. */
function peakFinder(limits: z.output<typeof options>): Processor {
  const inTime = recordResults('table', limits, (record) => peaksOf(record, record.name, limits), ['complex']);
  const seen = { hasSamples: false };
  return {
    state: stateOf({ seen: { state: seen }, inTime }),
    push(frame, context) {
      if ((seen.hasSamples ||= frame.channels.size > 0)) return inTime.push(frame, context);
      if (limits.stride && frame.records.length > 0) context.warn(noEffect('stride', 'on spectra'));
      const tables = frame.records.flatMap(({ value, ...record }) =>
        value instanceof FrequencySeries
          ? { ...record, kind: 'table', value: peaksOf(value, record.channel ?? '', limits) }
          : [],
      );
      return [recordFrame(frame, tables)];
    },
    finish: (context) => (seen.hasSamples ? inTime.finish(context) : []),
  };
}

/** A table of the peaks in spectra or time series. */
export const findPeaks = defineTransform({
  type: 'findPeaks',
  summary: 'A table of the peaks in spectra or time series.',
  details:
    "As SciPy's `find_peaks`. The columns are `channel`, `frequency` or GPS `time`, `height`, `prominence` and `width`. " +
    'Complex values count by their magnitude. A time series needs the whole record or a `stride`, at whose ends no peak is found.',
  options,
  example: { distance: 5 },
  accepts: ['spectrum', 'timeseries', 'complex'],
  emits: 'table',
  latency: ({ stride }) => stride?.toNumber() ?? NaN,
  create: (limits) =>
    inSeries({
      finder: peakFinder(limits),
      unnamed: stateless((frame) => ({
        ...frame,
        records: frame.records.map((record) => ({ ...record, channel: undefined })),
      })),
    }),
});
