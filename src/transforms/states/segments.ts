import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import { choice, gpsTime, seconds } from '../../core/element/options.js';
import { noEffect } from '../../core/element/unused.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, hasData, mapChannels, type TimedRecord } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan, OUTSIDE, type Segment, SegmentList } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';
import { isInOrder, OUT_OF_ORDER } from '../../io/files/options.js';
import { ALL_TIME, type Flag, isFlag, unknownTimeWarnings } from '../../io/segments/flag.js';
import { activeIn, inMemory, loadSources, segmentsOption, spanBetween } from '../../io/segments/read.js';
import { SearchedTimes } from '../../series/searched-times.js';
import { Table } from '../../series/table.js';

const LEFT_OUT = 'Those times are left out.';

const options = z
  .strictObject({
    keep: segmentsOption('The times to keep. Default: all.').optional(),
    veto: segmentsOption('The times to leave out.').optional(),
    flag: z.string().optional().describe('Which flag of a LIGO_LW or HDF5 file `keep` takes, as IFO:NAME:VERSION.'),
    vetoFlag: z.string().optional().describe('Which flag of a LIGO_LW or HDF5 file `veto` takes.'),
    unknown: choice(['keep', 'drop'], 'For times at which a veto is not known. Either comes with a warning.').prefault(
      'keep',
    ),
    start: gpsTime("Asks DQSegDB for flags from this time. Default: for a flag's whole history.").optional(),
    end: gpsTime('Asks DQSegDB for flags up to this time.').optional(),
    trim: seconds('Also leaves out this much at each end of what is kept.', { allow: 'zero' }).prefault(0),
    minDuration: seconds('Leaves out what is then shorter than this.', { allow: 'zero' }).prefault(0),
  })
  .refine(isInOrder, OUT_OF_ORDER)
  .refine(({ keep, veto }) => keep ?? veto, "Give it 'keep', 'veto' or both.");

function unknownTimes(flags: readonly Flag[]): Segment[] {
  return flags.flatMap(({ known }) => new SegmentList([ALL_TIME]).difference(known).segments);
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
  if (record.value instanceof SearchedTimes)
    return { ...record, value: record.value.within((span) => reaching(kept, span)) };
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
  knowsSearched: true,
  separable: true,
  load: async (given) => ({
    ...given,
    keep: given.keep && (await loadSources(given.keep, spanBetween(given), { flag: given.flag })),
    veto: given.veto && (await loadSources(given.veto, spanBetween(given), { flag: given.vetoFlag })),
  }),
  create({ keep, veto, flag, vetoFlag, unknown, trim, minDuration }) {
    const keeps = inMemory(keep ?? [ALL_TIME]);
    const vetoes = inMemory(veto ?? []);
    const passed = activeIn(keeps).difference(activeIn(vetoes));
    const unvetted = passed.intersection(unknownTimes(vetoes.filter(isFlag)));
    // An unknown time does not matter where another list decides it.
    const unkept = new SegmentList(unknownTimes(keeps.filter(isFlag))).difference(activeIn([...keeps, ...vetoes]));
    const doubtful = unvetted.union(unkept).segments;
    const outcome =
      unknown === 'drop' ? LEFT_OUT : 'Those times are not vetoed. To leave them out, set unknown to drop.';
    const unknownIn = (span: Segment): string[] => [
      ...unknownTimeWarnings(keeps.filter(isFlag), unkept.intersection([span]), LEFT_OUT),
      ...unknownTimeWarnings(vetoes.filter(isFlag), unvetted.intersection([span]), outcome),
    ];
    let hasWarned = false;
    const trimmed = (unknown === 'drop' ? passed.difference(unvetted) : passed).pad(trim.times(-1));
    const kept = trimmed.segments.filter(({ start, end }) => !end.minus(start).isBelow(minDuration));
    const state = { span: undefined as Segment | undefined, hadData: false, keptData: false };
    return {
      state,
      push(frame, context): Frame[] {
        if (flag !== undefined && !keep) context.warn(noEffect('flag', 'without keep'));
        if (vetoFlag !== undefined && !veto) context.warn(noEffect('vetoFlag', 'without veto'));
        // A live run may never finish, so it tells of unknown times as soon as it meets any.
        if (context.run.live && !hasWarned && reaching(doubtful, frame).length > 0) {
          hasWarned = true;
          for (const warning of unknownIn({ start: frame.start, end: ALL_TIME.end })) context.warn(warning);
        }
        const near = reaching(kept, frame);
        const output = mapChannels(frame, (buffers) => buffers.flatMap((buffer) => restrictBuffer(buffer, near)));
        state.span = { start: state.span?.start ?? frame.start, end: frame.end };
        state.hadData ||= hasData(frame);
        state.keptData ||= hasData(output);
        return [{ ...output, records: frame.records.map((record) => restrictEvents(record, kept, context)) }];
      },
      finish(context): Frame[] {
        if (state.span && !context.run.live) for (const warning of unknownIn(state.span)) context.warn(warning);
        if (state.span && state.hadData && !state.keptData) {
          const extent = keep && new SegmentList(kept).extent;
          const segments = extent ? `the segments lie in ${describeSpan(extent)}` : 'no time in it is kept';
          context.warn(`Nothing is left: the data covers ${describeSpan(state.span)}, but ${segments}.`);
        }
        return [];
      },
    };
  },
});
