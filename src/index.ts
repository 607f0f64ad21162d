// The public interface. Whatever is exported here must keep working in every later release: see tests/surface.

// Elements
export * from './sinks/index.js';
export * from './sources/index.js';
export * from './transforms/index.js';

// Time, streams and errors
export { type BufferInit, type Sampling, SeriesBuffer } from './core/buffer.js';
export { StrainflowError, UsageError } from './core/errors.js';
export type { Frame, TimedRecord } from './core/frame.js';
export { type TimeLike, toGps, toUtc } from './core/gps.js';
export { type Offset, Ratio, type RatioLike } from './core/ratio.js';
export { type Segment, type SegmentLike, SegmentList } from './core/segments.js';

// Pipelines
export { chain } from './core/chain.js';
export type { Logger } from './core/context.js';
export { join } from './core/join.js';
export type { Journal, JournalEntry } from './core/journal.js';
export type { Emitted } from './core/kinds.js';
export { Pipeline, type Stream } from './core/pipeline.js';
export type { Checkpoints, RunOptions } from './core/runner.js';
export type { PlotSink } from './sinks/figures/plot.js';
export { checkpointsIn } from './spec/checkpoints.js';
export { loadSpec, parseSpec, type Spec, type SpecOptions } from './spec/load.js';
export { runSpec, type ThreadOptions } from './spec/shards/threads.js';

// Values in memory
export type { AppliedToMany, AppliedToMatrix, AppliedToOne } from './series/apply.js';
export { FrequencySeriesDict, SpectrogramDict, TimeSeriesDict } from './series/dict.js';
export type { AxisSelection, SpaceAxis, SpaceDirection } from './series/field/axes.js';
export { FieldDict } from './series/field/field-dict.js';
export { ScalarField } from './series/field/field.js';
export type { FieldInit, FieldSelection, SensorOptions } from './series/field/options.js';
export type { SensorPositions } from './series/field/sensors.js';
export { FrequencySeries, type FrequencySeriesInit, type SpectrumMetadata } from './series/frequency-series.js';
export {
  Histogram,
  type HistogramFlow,
  type HistogramInit,
  type HistogramOptions,
} from './series/histogram/histogram.js';
export type { Alignment } from './series/matrix/align.js';
export {
  FrequencySeriesMatrix,
  type MatrixOptions,
  SpectrogramMatrix,
  TimeSeriesMatrix,
} from './series/matrix/matrices.js';
export type { MatrixKey, MatrixLabels, SeriesMatrix } from './series/matrix/matrix.js';
export type { Named } from './series/named.js';
export type { Padding } from './series/samples.js';
export type { AppendOptions, Gap, Series, SeriesInit } from './series/series.js';
export { Spectrogram } from './series/spectrogram.js';
export { type Cell, type Column, Table } from './series/table.js';
export { TimeSeries } from './series/time-series.js';
export type { AngleOptions, Operand, Scalar, Statistics, Values, ValuesMetadata } from './series/values.js';

// Channels
export {
  Channel,
  type ChannelMetadata,
  type ChannelNameParts,
  type ChannelType,
  parseChannelName,
} from './series/channels/channel.js';
export { type ChannelCriteria, ChannelList } from './series/channels/list.js';
export { siteTimeZone, siteUtcOffset } from './series/channels/sites.js';

// Files and figures
export { type ChannelListOptions, readChannelList } from './formats/channels/read.js';
export { writeChannelList } from './formats/channels/write.js';
export { readCurves } from './formats/model.js';
export { read, type ReadOptions, type Stored } from './formats/read.js';
export { readSegments, type SegmentFileOptions, type SegmentSources } from './formats/segments/read.js';
export { writeSegments } from './formats/segments/write.js';
export type { WriteOptions } from './formats/write.js';
export { type Report, writeReport } from './plot/report.js';
export type { Reported } from './plot/report/records.js';
export { type PlotOptions, writePlot } from './plot/save.js';
export type { Axis, Figure, Mark, Panel } from './series/figure.js';

// Noise hunting
export type { Finding } from './analysis/bruco/findings.js';
export { BrucoResult, type BrucoSelection, type BrucoView } from './analysis/bruco/result.js';
export { NoiseBudget } from './analysis/budget/budget.js';
export { FrequencyResponseData, ResponseComparison } from './analysis/budget/response.js';
export { CouplingResult, type Excitation } from './analysis/coupling/result.js';
export {
  burstRange,
  burstRangeSpectrum,
  inspiralRange,
  inspiralRangeSpectrum,
  type RangeOptions,
  sensemonRange,
  sensemonRangeSpectrum,
} from './analysis/range/range.js';
export { qScan, type QScan, type QScanOptions } from './analysis/spectra/q-scan.js';
export { type CouplingOptions, estimateCoupling } from './transforms/noise/coupling.js';

// Statistics and models
export { Association, type AssociationMeasure, type ChannelScores } from './analysis/association/association.js';
export { ChannelGraph, type Edge, type EdgeOptions } from './analysis/association/graph.js';
export { PartialCorrelation } from './analysis/association/partial-correlation.js';
export { FrequencyResponse, type ResponseQuality } from './analysis/identification/frequency-response.js';
export type { ArimaTerms } from './analysis/models/arima-filter.js';
export { ArimaModel } from './analysis/models/arima-model.js';
export { ChannelMoments } from './analysis/models/channel-moments.js';
export { CurveFit } from './analysis/models/curve-fit.js';
export type { Fittable } from './analysis/models/fit-curve.js';
export { LinearModel, type NamedChannel } from './analysis/models/linear-model.js';
export { Correlogram } from './analysis/signals/correlogram.js';
export { curveFit, type CurveFitOptions } from './transforms/statistics/models/fit-curve.js';
export { type IdentificationOptions, identifySystem } from './transforms/statistics/system-identification.js';

// Elements of your own
export { accumulate, type Accumulator } from './core/accumulate.js';
export type { Takes } from './core/admit.js';
export type { Context, Surroundings } from './core/context.js';
export { defineSink, defineSource, defineTransform } from './core/define.js';
export type {
  AnyFactory,
  Element,
  Factory,
  GivenOptions,
  Kind,
  Options,
  Processor,
  Reader,
  ReadRequest,
  Sink,
  SinkDeclaration,
  Source,
  SourceDeclaration,
  Transform,
  TransformDeclaration,
  Writer,
} from './core/element.js';
export { type Bounds, gpsTime, hertz, seconds } from './core/options.js';
export { perChannel, type PerChannelOptions, type Stretch, type StretchProcessor } from './core/per-channel.js';
export { type Block, blocks, type WindowPlan } from './core/windows.js';
export {
  defineResult,
  type NdArray,
  type ReportBlock,
  type Result,
  type ResultType,
  type Tree,
} from './series/result.js';
export {
  perRecord,
  type Picks,
  type RecordFunction,
  recordOptions,
  recordResults,
  type RecordWindows,
} from './transforms/support/per-record.js';
export { wholeRecord, type WholeRecordOptions } from './transforms/support/whole-record.js';
export { z } from 'zod';
