// The public interface. Whatever is exported here must keep working in every later release: see tests/surface.

// Elements
export * from './pta/elements.js';
export * from './sinks/index.js';
export * from './sources/index.js';
export * from './transforms/index.js';

// Time, streams and errors
export { type BufferInit, type Sampling, SeriesBuffer } from './core/stream/buffer.js';
export { StrainflowError, UsageError } from './core/errors.js';
export type { Frame, TimedRecord } from './core/stream/frame.js';
export { type TimeLike, toGps, toUtc } from './core/time/gps.js';
export { type Offset, Ratio, type RatioLike } from './core/time/ratio.js';
export { type Segment, type SegmentLike, SegmentList } from './core/time/segments.js';

// Pipelines
export { chain } from './core/element/chain.js';
export type { Logger } from './core/element/context.js';
export { join } from './core/stream/join.js';
export type { Journal, JournalEntry } from './core/element/journal.js';
export type { Accepted, Emitted, EmittedRow, Workable } from './core/element/kinds.js';
export { Pipeline, type Stream } from './core/run/pipeline.js';
export type { Checkpoints, RunOptions } from './core/run/options.js';
export type { PlotSink } from './sinks/figures/plot.js';
export { checkpointsIn } from './spec/checkpoints.js';
export { loadSpec, parseSpec, type Spec, type SpecOptions } from './spec/load.js';
export { runSpec, type ThreadOptions } from './parallel/threads.js';

// Values in memory
export type { AppliedToMany, AppliedToMatrix, AppliedToOne } from './series/apply.js';
export { FrequencySeriesDict, SpectrogramDict, TimeSeriesDict } from './series/dict.js';
export type { AxisSelection, SpaceAxis, SpaceDirection } from './series/field/axes.js';
export { FieldDict } from './series/field/field-dict.js';
export { ScalarField } from './series/field/field.js';
export type { FieldInit, FieldSelection, SensorOptions } from './series/field/options.js';
export type { SensorPositions } from './series/field/sensors.js';
export { FrequencySeries, type FrequencySeriesInit, type SpectrumMetadata } from './series/frequency-series.js';
export type { Margin, Margins } from './dsp/margins.js';
export { Histogram } from './series/histogram/histogram.js';
export type { HistogramFlow, HistogramInit, HistogramOptions } from './series/histogram/types.js';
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
export { findChannels, type FindChannelsOptions, type FoundChannels } from './sources/by-name/find-channels.js';
export { get, type GetOptions } from './sources/by-name/get.js';
export { siteTimeZone, siteUtcOffset } from './series/channels/sites.js';

// Files and figures
export { type ChannelListOptions, readChannelList } from './formats/channel-list/read.js';
export { writeChannelList } from './formats/channel-list/write.js';
export { readCurves } from './io/read-curves.js';
export { read, type ReadOptions, type Stored } from './io/read.js';
export type { Flag } from './io/segments/flag.js';
export { readFlag, readSegments, type SegmentFileOptions, type SegmentSources } from './io/segments/read.js';
export { writeSegments } from './formats/segments/write.js';
export type { WriteOptions } from './io/write.js';
export { type Report, writeReport } from './plot/report.js';
export type { Reported } from './plot/report/records.js';
export { type PlotOptions, writePlot } from './plot/save.js';
export type { Axis, Figure, Mark, Panel } from './series/figure.js';

// Noise hunting
export type { Finding } from './transforms/bruco/findings.js';
export type { LoudTime } from './transforms/bruco/times.js';
export { BrucoResult, type BrucoSelection, type BrucoView } from './transforms/bruco/result.js';
export type { Cause } from './transforms/causes/cause.js';
export { Causes } from './transforms/causes/result.js';
export { NoiseBudget } from './transforms/budget/result.js';
export { FrequencyResponseData, ResponseComparison } from './transforms/budget/response.js';
export type { CouplingChange } from './transforms/compare/couplings.js';
export type { BandChange, ComparedTime } from './transforms/compare/data.js';
export { TimeComparison } from './transforms/compare/result.js';
export { CouplingResult, type Excitation } from './transforms/coupling/result.js';
export {
  burstRange,
  burstRangeSpectrum,
  inspiralRange,
  inspiralRangeSpectrum,
  type RangeOptions,
  sensemonRange,
  sensemonRangeSpectrum,
} from './transforms/range/measures.js';
export { RangeSummary } from './transforms/range/summary-result.js';
export { NoiseReduction } from './transforms/subtraction/reduction-result.js';
export type { Trigger } from './transforms/transients/triggers.js';
export { GlitchWitnesses, type VetoRound } from './transforms/veto/result.js';
export type { ScannedChannel } from './transforms/omega/data.js';
export { OmegaScan } from './transforms/omega/result.js';
export { qScan, type QScan, type QScanOptions } from './transforms/transients/q-scan.js';
export { type CouplingOptions, estimateCoupling } from './transforms/coupling/coupling.js';

// Statistics and models
export { Association, type AssociationMeasure, type ChannelScores } from './transforms/association/result.js';
export { ChannelGraph, type Edge, type EdgeOptions } from './transforms/association/graph.js';
export { PartialCorrelation } from './transforms/association/partial-result.js';
export { FrequencyResponse, type ResponseQuality } from './transforms/identification/frequency-response.js';
export type { ArimaTerms } from './transforms/models/arima-filter.js';
export { ArimaModel } from './transforms/models/arima-model.js';
export { ChannelMoments } from './transforms/statistics/channel-moments.js';
export { CurveFit } from './transforms/curves/curve-fit.js';
export type { Fittable } from './transforms/curves/solve.js';
export { LinearModel, type NamedChannel } from './transforms/models/linear-model.js';
export { Correlogram } from './transforms/coherence/correlogram.js';
export { curveFit, type CurveFitOptions } from './transforms/curves/fit-curve.js';
export { type IdentificationOptions, identifySystem } from './transforms/identification/system-identification.js';

// Elements of your own
export { accumulate, type Accumulator } from './core/element/accumulate.js';
export type { Takes } from './core/element/admit.js';
export type { Context, Surroundings } from './core/element/context.js';
export { defineSink, defineSource, defineTransform } from './core/element/define.js';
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
  WhenOption,
  Writer,
} from './core/element/element.js';
export { type Bounds, gpsTime, hertz, seconds } from './core/element/options.js';
export { perChannel, type PerChannelOptions, type Stretch, type StretchProcessor } from './core/element/per-channel.js';
export { type Block, blocks } from './core/element/blocks.js';
export type { WindowPlan } from './core/stream/sample-windows.js';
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
