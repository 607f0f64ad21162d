// `apply` runs the same processors as a pipeline does, so the two give the same numbers.
import { from, type Observable } from 'rxjs';
import { Context } from '../core/element/context.js';
import { createProcessor, operator } from '../core/element/define.js';
import type { Kind, Transform } from '../core/element/element.js';
import { type Emitted, type EmittedRow, emittedKinds, kindMismatch } from '../core/element/kinds.js';
import { StrainflowError, UsageError } from '../core/errors.js';
import { keepFreedPages } from '../core/run/freed-pages.js';
import { type Frame, recordFrame, withoutSearched } from '../core/stream/frame.js';
import { NO_DATA } from '../core/stream/track.js';
import { Ratio } from '../core/time/ratio.js';
import { FrequencySeriesDict, SpectrogramDict, TimeSeriesDict } from './dict.js';
import { extentOf, framesOf } from './frames.js';
import { FrequencySeries } from './frequency-series.js';
import { Gatherer } from './gather.js';
import { lateBound } from './late-bound.js';
import type { FrequencySeriesMatrix, SpectrogramMatrix, TimeSeriesMatrix } from './matrix/matrices.js';
import { Series } from './series.js';
import { Spectrogram } from './spectrogram.js';
import type { Table } from './table.js';
import { TimeSeries } from './time-series.js';
import type { Values } from './values.js';

/** What each kind of stream gives for each channel. A module that brings a new kind adds to it. */
export interface ChannelValues {
  timeseries: TimeSeries;
  complex: TimeSeries;
  spectrogram: Spectrogram;
  spectrum: FrequencySeries;
}

/** What each kind of stream gives for all its channels together. A module that brings a new kind adds to it. */
export interface StreamValues {
  table: Table;
}

type Whole<Made, Row> = Made extends 'table'
  ? Table<Row>
  : Made extends keyof StreamValues
    ? StreamValues[Made]
    : unknown;
type One<Made, Row> = Made extends keyof ChannelValues ? ChannelValues[Made] : Whole<Made, Row>;
type Many<Made, Row> = Made extends 'timeseries' | 'complex'
  ? TimeSeriesDict
  : Made extends 'spectrum'
    ? FrequencySeriesDict
    : Made extends 'spectrogram'
      ? SpectrogramDict
      : Made extends keyof ChannelValues
        ? Map<string, ChannelValues[Made]>
        : Whole<Made, Row>;

type MatrixOf<Made, Row> = Made extends 'timeseries' | 'complex'
  ? TimeSeriesMatrix
  : Made extends 'spectrum'
    ? FrequencySeriesMatrix
    : Made extends 'spectrogram'
      ? SpectrogramMatrix
      : Many<Made, Row>;

/** What `apply` gives for one series, fed as the kind `Fed` to the transforms `Stages`. */
export type AppliedToOne<Stages, Fed extends Kind> = One<Emitted<Stages, Fed>, EmittedRow<Stages>>;
/** What `apply` gives for a dict. */
export type AppliedToMany<Stages, Fed extends Kind = 'timeseries'> = Many<Emitted<Stages, Fed>, EmittedRow<Stages>>;
/** What `apply` gives for a matrix. */
export type AppliedToMatrix<Stages, Fed extends Kind> = MatrixOf<Emitted<Stages, Fed>, EmittedRow<Stages>>;

/** The inputs as frames. Spectra travel as records, in one frame of zero duration. */
function inputFrames(inputs: ReadonlyMap<string, Values>): Iterable<Frame> {
  const [first] = inputs.values();
  if (!(first instanceof FrequencySeries)) return framesOf(inputs as ReadonlyMap<string, Series>);
  const span = { start: first.epoch ?? Ratio.ZERO, end: first.epoch ?? Ratio.ZERO };
  const records = Array.from(inputs, ([channel, value]) => ({ ...span, kind: 'spectrum' as const, channel, value }));
  return [recordFrame(span, records)];
}

function kindOf(series: Values): Kind {
  if (series instanceof FrequencySeries) return 'spectrum';
  return 'frequencies' in series ? 'spectrogram' : series.complex ? 'complex' : 'timeseries';
}

/** Crops off the gaps with which frames pad a channel that is shorter than the others. */
function withoutPadding(
  results: ReadonlyMap<string, Series>,
  inputs: ReadonlyMap<string, Values>,
): Map<string, Series> {
  const whole = extentOf([...inputs.values()].filter((one) => one instanceof Series));
  const trimmed = (name: string, result: Series): Series => {
    const input = inputs.get(name);
    if (!(input instanceof Series) || whole?.end.minus(whole.start).equals(input.duration)) return result;
    const kept = result.toBuffers().filter(({ gap }) => gap !== NO_DATA);
    return kept.length > 0 ? result.crop(kept[0].offset, kept[kept.length - 1].end) : result;
  };
  return new Map(Array.from(results, ([name, result]) => [name, trimmed(name, result)]));
}

/** Runs the transforms. Gives the value for the whole stream if there is one, or else the values by channel. */
function run(
  series: ReadonlyMap<string, Values>,
  stages: readonly Transform[],
): { whole: unknown } | Map<string, unknown> {
  keepFreedPages();
  const { run: surroundings } = new Context('apply');
  let kinds: readonly Kind[] = [...new Set([...series.values()].map(kindOf))];
  let frames: Observable<Frame> = from(inputFrames(series));
  for (const [at, stage] of stages.entries()) {
    const mismatch = kindMismatch(stage, kinds);
    if (mismatch) throw new UsageError(mismatch);
    kinds = emittedKinds(stage, kinds);
    const context = new Context(stage.declaration.type, surroundings, at === stages.length - 1);
    frames = frames.pipe(operator(createProcessor(stage), context));
  }
  const gatherer = new Gatherer();
  const output: Frame[] = [];
  const failures: unknown[] = [];
  frames.subscribe({ next: (frame) => output.push(frame), error: (error) => failures.push(error) });
  if (failures.length > 0) throw failures[0];
  for (const frame of output) gatherer.add(withoutSearched(frame));

  // Records of another kind than the stream's are side outputs, such as the times that a gate removed.
  const records = [...gatherer.records].filter(({ kind }) => kinds.includes(kind) || kinds.includes('any'));
  const whole = records.find(({ channel }) => channel === undefined);
  const last = stages.at(-1);
  const again = whole && last?.declaration.repeat?.(whole.value, last.options, new Context('apply', surroundings));
  if (again) return run(series, stages.with(-1, { ...last, options: again.options } as Transform));
  if (whole) return { whole: whole.value };
  const values =
    records.length > 0 ? new Map(records.map(({ channel = '', value }) => [channel, value])) : gatherer.series();
  const dict = asDict(records.length > 0 ? values : withoutPadding(values as Map<string, Series>, series));
  for (const [name, { element, text }] of surroundings.journal.skipped) dict.skipped?.set(name, `${element}: ${text}`);
  if (dict.size > 0) return dict;
  const [skipped] = surroundings.journal.skipped;
  const cause = skipped ? `${skipped[1].element}: channel ${skipped[0]}: ${skipped[1].text}` : 'The data is empty.';
  throw new StrainflowError(`There is no result. ${cause}`);
}

/** One series in gives one value out, unless the transforms make several channels of it. */
function applyToOne(series: Values, stages: readonly Transform[]): unknown {
  const result = run(new Map([[series.name, series]]), stages);
  if (!(result instanceof Map)) return result.whole;
  return result.size === 1 ? [...result.values()][0] : result;
}

export function applyToMany(series: ReadonlyMap<string, Values>, stages: readonly Transform[]): unknown {
  const result = run(series, stages);
  return result instanceof Map ? result : result.whole;
}

function asDict(values: Map<string, unknown>): Map<string, unknown> & { skipped?: Map<string, string> } {
  const are = <Value>(type: new (...parts: never[]) => Value, all: Map<string, unknown>): all is Map<string, Value> =>
    [...all.values()].every((value) => value instanceof type);
  if (are(TimeSeries, values)) return new TimeSeriesDict(values);
  if (are(FrequencySeries, values)) return new FrequencySeriesDict(values);
  return are(Spectrogram, values) ? new SpectrogramDict(values) : values;
}

lateBound.applyToOne = applyToOne;
lateBound.applyToMany = applyToMany;
