// The Q-scan of a series in memory. It runs what the `qtransform` element runs.
import { parseSeconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import { type TimeLike, toGps } from '../../core/time/gps.js';
import { type Offset, Ratio, type RatioLike } from '../../core/time/ratio.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { tabulate } from '../../dsp/arrays.js';
import { qScanInside } from '../../dsp/q-scan-edges.js';
import { MAX_Q_PICTURE, qFrequencies } from '../../dsp/q-scan.js';
import { qTiling, type QTilingOptions } from '../../dsp/q-tiling.js';
import { whitenRecord } from '../../dsp/whitening.js';
import { Spectrogram } from '../../series/spectrogram.js';
import type { TimeSeries } from '../../series/time-series.js';
import { USUAL_EDGES } from '../filters/spoilt-edges.js';
import { Q_QUANTITY } from './q-options.js';

/** The defaults are GWpy's. */
export interface QScanOptions extends Partial<QTilingOptions> {
  /** The loudest tile is looked for within `search` seconds around this time. Default: all of `outseg`. */
  readonly gps?: TimeLike;
  /** In seconds. Default: 0.5. */
  readonly search?: RatioLike;
  /** The span of the picture. Default: the whole stretch. */
  readonly outseg?: readonly [TimeLike, TimeLike];
  /** Seconds between its rows. Default: a thousandth of its span. */
  readonly tres?: RatioLike;
  /** Spaces the picture's frequencies in equal ratios. Default: false. */
  readonly logf?: boolean;
  /** With `logf` the count of frequencies (default 500), else their step in hertz (0.5). */
  readonly fres?: number;
  /** Default: unless the series is whitened already. */
  readonly whiten?: boolean;
  /** Seconds at each end of the stretch that are not searched. Default: the 2 that whitening spoils, or 0 without it. */
  readonly edge?: RatioLike;
}

/** What `qScan` gives. */
export interface QScan {
  /** Energy over the median of its row, in the plane of the loudest tile. */
  readonly spectrogram: Spectrogram;
  /** The tile with the most energy: its GPS time, its frequency in hertz, and its energy over its row's median. */
  readonly loudest: { time: Offset; frequency: number; q: number; energy: number; snr: number };
  /** The times in which that tile was looked for. */
  readonly searched: Segment;
}

/** The span that was to be searched has no tile clear of the edges that whitening spoils. */
export class SpoiltSpanError extends StrainflowError {}

/** Refuses a picture that is too large, before even its axes are made. */
export function checkPictureSize(rows: number, frequencies: number): void {
  if (rows * frequencies <= MAX_Q_PICTURE) return;
  throw new StrainflowError(
    `The picture would have ${rows} by ${frequencies} cells, and the limit is ${MAX_Q_PICTURE} values. Raise tres, or take less time at once.`,
  );
}

/** The unbroken stretch that holds `gps` or else the most of `span`. */
function stretchAt(series: TimeSeries, span: Segment, gps: Offset | undefined): TimeSeries {
  const overlap = ({ offset, end }: { offset: Offset; end: Offset }): Ratio =>
    Ratio.min(end, span.end).minus(Ratio.max(offset, span.start));
  const [found] = series
    .toBuffers()
    .filter(
      (buffer) =>
        buffer.data &&
        (gps ? !gps.isBelow(buffer.offset) && gps.isBelow(buffer.end) : Ratio.ZERO.isBelow(overlap(buffer))),
    )
    .sort((a, b) => overlap(b).compare(overlap(a)));
  if (found) return series.crop(found.offset, found.end);
  const asked = gps ? `at GPS ${gps.toString()}` : `in ${describeSpan(span)}`;
  throw new StrainflowError(
    `${series.name} has no data ${asked}. The series spans ${describeSpan(series)}; choose a time with data.`,
  );
}

/** The seconds that are not searched at each end of a stretch of this series. */
export function edgeOf({ quantity }: TimeSeries, { whiten, edge }: QScanOptions): Ratio {
  if (edge === undefined) {
    const filters = quantity === 'whitened' ? 1 + Number(whiten ?? false) : Number(whiten ?? true);
    return USUAL_EDGES.lead.times(filters);
  }
  const given = parseSeconds(edge);
  if (given.isBelow(0)) throw new StrainflowError(`edge must be zero or more, not ${given.toString()}.`);
  return given;
}

/**
 * GWpy's `q_transform` of a whole record, with its loudest tile away from the edges that whitening spoils. Of a series
 * with gaps it takes one unbroken stretch.
 */
export function qScan(series: TimeSeries, options: QScanOptions = {}): QScan {
  const { qrange = [4, 64], frange = [0, Infinity], mismatch = 0.2, logf = false, fres, outseg } = options;
  const gps = options.gps === undefined ? undefined : toGps(options.gps);
  const asked = outseg ? { start: toGps(outseg[0]), end: toGps(outseg[1]) } : series;
  const record = stretchAt(series, asked, gps);
  const rate = record.rate.toNumber();
  const duration = record.duration.toNumber();
  if (duration < 2 || record.length < 16) {
    throw new StrainflowError(
      `A Q-scan needs 2 s of unbroken data, but ${series.name} has ${duration} s there. Give it more.`,
    );
  }
  const span = { start: Ratio.max(asked.start, record.start), end: Ratio.min(asked.end, record.end) };
  if (!span.start.isBelow(span.end))
    throw new StrainflowError(`outseg lies outside the data, which spans ${describeSpan(record)}.`);
  const step = options.tres === undefined ? span.end.minus(span.start).over(1000) : parseSeconds(options.tres);
  if (!Ratio.ZERO.isBelow(step)) throw new StrainflowError(`tres must be more than zero, not ${step.toString()}.`);
  const since = (time: Offset): number => time.minus(record.start).toNumber();
  const half = parseSeconds(options.search ?? 0.5).over(2);
  const tiling = qTiling({ qrange, frange, mismatch }, duration, rate);
  const frequencies = qFrequencies(tiling.band, { logf, fres });
  const lead = since(span.start);
  const tres = step.toNumber();
  const rows = span.end.minus(span.start).over(step).ceil();
  checkPictureSize(rows, frequencies.length);
  const { whiten = record.quantity !== 'whitened' } = options;
  const edge = edgeOf(record, options);
  const clean = { start: record.start.plus(edge), end: record.end.minus(edge) };
  const wanted = gps ? { start: gps.minus(half), end: gps.plus(half) } : span;
  const searched = { start: Ratio.max(wanted.start, clean.start), end: Ratio.min(wanted.end, clean.end) };
  const refuseEdge = (): never => {
    throw new SpoiltSpanError(
      `${series.name} has no tile to search in ${describeSpan(wanted)}: whitening spoils ${edge.toString()} s at each end of its ` +
        `unbroken data, which spans ${describeSpan(record)}. Give it more data around that time.`,
    );
  };
  if (searched.end.isBelow(searched.start) || !clean.start.isBelow(clean.end)) refuseEdge();
  const request = {
    tiling,
    duration,
    frequencies,
    search: [since(searched.start), since(searched.end)],
    clean: [since(clean.start), since(clean.end)],
    times: tabulate(rows, (row) => lead + row * tres),
  } as const;
  const samples = whiten ? whitenRecord(record.data, rate) : record.data;
  const { loudest, values } = qScanInside(samples, request, { qrange, frange, mismatch });
  if (loudest.energy < 0) refuseEdge();
  if (!(loudest.energy > 0))
    throw new StrainflowError(`${series.name} is a flat channel there, and has no Q-transform.`);
  return {
    spectrogram: new Spectrogram(values, {
      name: series.name,
      start: span.start,
      rate: step.inverse(),
      frequencies,
      quantity: Q_QUANTITY,
    }),
    loudest: { ...loudest, time: record.start.plus(loudest.time), snr: Math.sqrt(2 * loudest.energy) },
    searched,
  };
}
