// Scans the channels that are held.
import { checkSampling } from '../../core/element/admit.js';
import { NOT_IN_DATA } from '../../core/element/channels.js';
import { StrainflowError } from '../../core/errors.js';
import type { Track } from '../../core/stream/track.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import { Convolver } from '../../dsp/convolve.js';
import { falseAlarmRate, qTiling } from '../../dsp/q-tiling.js';
import { dot } from '../../dsp/statistics.js';
import type { ScanSettings } from '../../formats/channel-list/omega.js';
import type { TimeSeries } from '../../series/time-series.js';
import { USUAL_EDGES } from '../filters/spoilt-edges.js';
import { qScan } from '../transients/q-scan.js';
import { atMost, whitened } from './conditioning.js';
import { drawnOf, mergeData, type OmegaData, PICTURE, type Picture, ranked, type ScannedChannel } from './data.js';
import type { Plan } from './plan.js';

// The most times at which the energy is taken within one column of a picture.
const MAX_FINER = 64;

/** The target's whitened data around the time, at no more than a rate. */
type Template = (rate: string) => TimeSeries;

function templateOf(track: Track, plan: Plan): Template {
  const { gps } = plan.options;
  const { length, settings } = plan.template;
  const series = whitened(track, plan.target ?? '', gps, settings);
  const start = Ratio.max(gps.minus(length.over(2)), series.start.plus(USUAL_EDGES.lead));
  const end = Ratio.min(gps.plus(length.over(2)), series.end.minus(USUAL_EDGES.tail));
  return cached((rate: string) => atMost(Ratio.from(rate), series).crop(start, end));
}

/** The peak of a matched filter for the template, at the slower of the two rates. */
function likeness(own: TimeSeries, templateAt: Template, maxDelay: Ratio): { correlation: number; delay: number } {
  const template = templateAt(own.rate.toString());
  const { data, start, rate } = atMost(template.rate, own);
  const place = template.start.minus(start);
  const first = place.minus(maxDelay).times(rate).ceil();
  const count = Math.max(place.plus(maxDelay).times(rate).ceil() - first, 1);
  const sums = new Convolver(template.data.toReversed()).run(data, first + template.length - 1, count).map(Math.abs);
  const peak = sums.reduce((best, value, at) => (value > sums[best] ? at : best), 0);
  return {
    correlation: sums[peak] / Math.sqrt(dot(template.data, template.data)),
    delay: Ratio.of(first + peak)
      .over(rate)
      .minus(place)
      .toNumber(),
  };
}

function scanned(series: TimeSeries, plan: Plan, template: Template | undefined): ScannedChannel {
  const { name: channel } = series;
  const { gps, falseAlarmRate: threshold } = plan.options;
  const settings = plan.settingsOf(channel);
  const { qrange, frange, mismatch, search } = settings;
  const outseg = [gps, gps.plus(1)] as const;
  const { loudest } = qScan(series, { qrange, frange, mismatch, gps, search, outseg, tres: 1, logf: true, fres: 2 });
  const duration = series.duration.toNumber();
  const rate = falseAlarmRate(loudest.energy, settings, duration, series.rate.toNumber());
  const block = plan.blockOf(channel);
  const isShown = rate < threshold || channel === plan.target || block?.isAlwaysShown === true;
  return {
    channel,
    block: block?.name ?? '',
    ...loudest,
    time: loudest.time.toNumber(),
    falseAlarmRate: rate,
    ...(isShown && template ? likeness(series, template, settings.maxDelay) : { correlation: NaN, delay: NaN }),
    duration,
    isShown,
  };
}

/** Each column has the most energy of its time, so that a short glitch shows in a long picture. */
function pictureOf(series: TimeSeries, q: number, gps: Offset, duration: Ratio, settings: ScanSettings): Picture {
  const { band } = qTiling(settings, series.duration.toNumber(), series.rate.toNumber());
  const step = duration.over(PICTURE.times);
  const start = gps.minus(duration.over(2));
  const from = Math.max(series.start.plus(USUAL_EDGES.lead).minus(start).over(step).ceil(), 0);
  const to = Math.min(series.end.minus(USUAL_EDGES.tail).minus(start).over(step).floor(), PICTURE.times);
  const values = new Float64Array(PICTURE.times * PICTURE.frequencies).fill(NaN);
  const picture = { channel: series.name, duration: duration.toNumber(), low: band[0], high: band[1], values };
  if (from >= to) return picture;
  const finer = Math.min(Math.ceil((step.toNumber() * 4 * Math.PI * band[1]) / q), MAX_FINER);
  const { data } = qScan(series, {
    qrange: [q, q],
    frange: band,
    mismatch: settings.mismatch,
    gps,
    search: settings.search,
    outseg: [start.plus(step.times(from)), start.plus(step.times(to))],
    tres: step.over(finer),
    logf: true,
    fres: PICTURE.frequencies,
  }).spectrogram;
  values.fill(0, from * PICTURE.frequencies, to * PICTURE.frequencies);
  for (let at = 0; at < data.length; at++) {
    const cell =
      (from + Math.floor(at / PICTURE.frequencies / finer)) * PICTURE.frequencies + (at % PICTURE.frequencies);
    values[cell] = Math.max(values[cell], data[at]);
  }
  return picture;
}

export function scanAll(tracks: ReadonlyMap<string, Track>, plan: Plan): OmegaData {
  const { target = '' } = plan;
  const { gps, falseAlarmRate: threshold, maxPictures } = plan.options;
  const skipped = new Map(plan.missingFrom(new Set(tracks.keys())).map((name) => [name, NOT_IN_DATA]));
  const attempt = <Value>(name: string, work: (track: Track) => Value): Value | undefined => {
    const track = tracks.get(name);
    try {
      if (track) checkSampling(track.grid);
      return track && work(track);
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
      return void skipped.set(name, `unanalysed: ${error.message}`);
    }
  };
  const seriesOf = (name: string): TimeSeries => whitened(tracks.get(name) as Track, name, gps, plan.settingsOf(name));
  const template = attempt(target, (track) => templateOf(track, plan));
  const usable = [...tracks.keys()].filter((name) => !skipped.has(name));
  const found = usable.flatMap((name) => attempt(name, () => scanned(seriesOf(name), plan, template)) ?? []);
  const channels = ranked(found, target);
  // The few that are drawn are whitened again, which spares holding a second copy of them all.
  const pictures = drawnOf({ channels, maxPictures }).flatMap(({ channel, q }) => {
    const series = seriesOf(channel);
    const settings = plan.settingsOf(channel);
    return settings.plotDurations.map((duration) => pictureOf(series, q, gps, duration, settings));
  });
  return mergeData([{ gps, target, threshold, maxPictures, channels, pictures, skipped }]);
}
