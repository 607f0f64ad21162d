import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { noEffect } from '../../core/element/unused.js';
import { UsageError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, hasData, mapChannels, type TimedRecord } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import { readSegments, segmentsOption, type SegmentSources } from '../../formats/segments/read.js';
import { Table } from '../../series/table.js';

const OUTSIDE = 'outside the segments';
const ALL_TIME: SegmentSources = [[-1e15, 1e15]];

const options = z
  .strictObject({
    keep: segmentsOption('The times to keep. Default: all.').optional(),
    veto: segmentsOption('The times to leave out.').optional(),
    flag: z.string().optional().describe('Which flag of a LIGO_LW or HDF5 file `keep` takes, as IFO:NAME:VERSION.'),
    vetoFlag: z.string().optional().describe('Which flag of a LIGO_LW or HDF5 file `veto` takes.'),
    trim: seconds('Also leaves out this much at each end of what is kept.', { allow: 'zero' }).prefault(0),
    minDuration: seconds('Leaves out what is then shorter than this.', { allow: 'zero' }).prefault(0),
  })
  .refine(({ keep, veto }) => keep ?? veto, "Give it 'keep', 'veto' or both.");

function listOf(sources: SegmentSources): SegmentList {
  return new SegmentList(
    sources.map((source) => {
      if (typeof source !== 'string') return source;
      throw new UsageError(`Only a pipeline reads segment files. Give it \`await readSegments('${source}')\`.`);
    }),
  );
}

/** Those of the sorted segments that reach into a span. A run's list may hold many thousands. */
function reaching(sorted: readonly Segment[], { start, end }: Segment): Segment[] {
  const from = firstWhere(sorted.length, (at) => start.isBelow(sorted[at].end));
  const to = firstWhere(sorted.length, (at) => end.isBelow(sorted[at].start));
  return sorted.slice(from, to);
}

function restrictBuffer(buffer: SeriesBuffer, kept: readonly Segment[]): SeriesBuffer[] {
  if (!buffer.data || buffer.length === 0) return [buffer];
  const parts: SeriesBuffer[] = [];
  let done = 0;
  const gapUntil = (index: number): void => {
    if (index > done) parts.push(buffer.at(done, { gap: OUTSIDE, length: index - done }));
  };
  for (const { start, end } of kept) {
    const part = buffer.crop(Ratio.max(start, buffer.offset), Ratio.min(end, buffer.end));
    if (part.length === 0) continue;
    const from = buffer.indexAt(part.offset);
    gapUntil(from);
    parts.push(part);
    done = from + part.length;
  }
  gapUntil(buffer.length);
  return parts;
}

function restrictEvents(record: TimedRecord, kept: readonly Segment[], context: Context): TimedRecord {
  if (!(record.value instanceof Table)) return record;
  const value = record.value.during((time) => reaching(kept, { start: time, end: time }).length > 0);
  if (!value) context.warn("A table without a 'time' column of numbers is passed on whole, whatever the segments are.");
  return value ? { ...record, value } : record;
}

/** Restricts a stream to segments: all other times become gaps. */
export const segments = defineTransform({
  type: 'segments',
  summary: 'Restricts a stream to segments: all other times become gaps.',
  details:
    'A sample, or a row of a spectrogram, is kept if its own time is. A table of events loses the rows whose `time` ' +
    'is left out. The `segments` option of the `file` source is faster, as it does not read what it leaves out.',
  options,
  example: { keep: [[1126259448, 1126259480]], veto: [[1126259455.5, 1126259457]] },
  accepts: ['timeseries', 'complex', 'spectrogram', 'table'],
  emits: 'same',
  separable: true,
  load: async (given) => ({
    ...given,
    keep: given.keep && (await readSegments(given.keep, { flag: given.flag })).segments,
    veto: given.veto && (await readSegments(given.veto, { flag: given.vetoFlag })).segments,
  }),
  create({ keep = ALL_TIME, veto, flag, vetoFlag, trim, minDuration }) {
    const trimmed = listOf(keep)
      .difference(listOf(veto ?? []))
      .pad(trim.times(-1));
    const kept = trimmed.segments.filter(({ start, end }) => !end.minus(start).isBelow(minDuration));
    const state = { span: undefined as Segment | undefined, hadData: false, keptData: false };
    return {
      state,
      push(frame, context): Frame[] {
        if (flag !== undefined && keep === ALL_TIME) context.warn(noEffect('flag', 'without keep'));
        if (vetoFlag !== undefined && !veto) context.warn(noEffect('vetoFlag', 'without veto'));
        const near = reaching(kept, frame);
        const output = mapChannels(frame, (buffers) => buffers.flatMap((buffer) => restrictBuffer(buffer, near)));
        state.span = { start: state.span?.start ?? frame.start, end: frame.end };
        state.hadData ||= hasData(frame);
        state.keptData ||= hasData(output);
        return [{ ...output, records: frame.records.map((record) => restrictEvents(record, kept, context)) }];
      },
      finish(context): Frame[] {
        if (state.span && state.hadData && !state.keptData) {
          const extent = keep === ALL_TIME ? undefined : new SegmentList(kept).extent;
          const segments = extent ? `the segments lie in ${describeSpan(extent)}` : 'no time in it is kept';
          context.warn(`Nothing is left: the data covers ${describeSpan(state.span)}, but ${segments}.`);
        }
        return [];
      },
    };
  },
});
