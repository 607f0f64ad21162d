// Prepares one channel as gwdetchar does: it is resampled, high-passed and whitened.
import type { Transform } from '../../core/element/element.js';
import { StrainflowError } from '../../core/errors.js';
import type { Track } from '../../core/stream/track.js';
import { rounded } from '../../core/text.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { butterworthHighpass } from '../../dsp/design.js';
import { extremes } from '../../dsp/statistics.js';
import { whitenRecord } from '../../dsp/whitening.js';
import type { ScanSettings } from '../../formats/channel-list/omega.js';
import { TimeSeries } from '../../series/time-series.js';
import { resample } from '../filters/resample.js';
import { sos } from '../filters/sos.js';
import { detrend } from '../shaping/detrend.js';
import { reachOf } from './plan.js';

const HIGHPASS_ORDER = 12;
// The corner of the high-pass lies this factor below the band.
const BELOW_BAND = 1.5;
// Seconds of data that are needed on each side of the search. Whitening spoils two, and the high-pass rings for longer.
const CLEARANCE = 4;
// The least count of FFT lengths in the data, for a median that one glitch does not move.
const FFT_LENGTHS = 4;

/** The unbroken data around the time. */
function stretchAround(track: Track, name: string, gps: Offset, settings: ScanSettings): TimeSeries {
  const reach = reachOf(settings);
  const whole = TimeSeries.fromBuffers(
    track.buffers(track.indexAt(gps.minus(reach)), track.indexAt(gps.plus(reach))),
    name,
  );
  const needed = settings.search.over(2).plus(CLEARANCE);
  const stretch = whole.toBuffers().find(({ data, offset, end }) => data && !gps.isBelow(offset) && gps.isBelow(end));
  if (!stretch) throw new StrainflowError('it has no data at the time');
  if (gps.minus(needed).isBelow(stretch.offset) || stretch.end.isBelow(gps.plus(needed)))
    throw new StrainflowError(`its data ends, or has a gap, within ${rounded(needed.toNumber())} s of the time`);
  return whole.crop(stretch.offset, stretch.end);
}

/** A counter is as flat as a constant, once its slope is gone. */
function isFlat(samples: Float64Array): boolean {
  const rounding = 8 * Number.EPSILON * Math.max(...extremes(samples).map(Math.abs));
  for (let at = 2; at < samples.length; at++)
    if (Math.abs(samples[at] - 2 * samples[at - 1] + samples[at - 2]) > rounding) return false;
  return true;
}

function highpassFor(corner: number, rate: number): Transform<'timeseries', 'timeseries'> {
  const flat = butterworthHighpass(HIGHPASS_ORDER, corner, rate);
  const sectionAt = (at: number): number[] => [...flat.subarray(5 * at, 5 * at + 5)].toSpliced(3, 0, 1);
  return sos({ sections: Array.from({ length: flat.length / 5 }, (_, at) => sectionAt(at)) });
}

export function atMost(rate: Ratio | undefined, series: TimeSeries): TimeSeries {
  return rate?.isBelow(series.rate) ? series.apply(resample({ rate })) : series;
}

/** An error says why the channel cannot be scanned. */
export function whitened(track: Track, name: string, gps: Offset, settings: ScanSettings): TimeSeries {
  const [low] = settings.frange;
  const stored = track.grid.rate;
  const rate = Ratio.min(stored, settings.rate ?? stored).toNumber();
  // The widest tile must lie below the Nyquist frequency.
  if (rate / 2 / (1 + Math.sqrt(11) / settings.qrange[0]) <= Math.max(low, 1))
    throw new StrainflowError(`at ${rounded(rate)} Hz it is too slow for a band from ${low} Hz`);
  const raw = stretchAround(track, name, gps, settings);
  if (isFlat(raw.data)) throw new StrainflowError('it is flat');
  const straight = detrend({ trend: 'linear' });
  // An offset would ring at the ends of the resampled data.
  let series = atMost(settings.rate, raw.apply(straight));
  if (low > 0) series = series.apply(highpassFor(low / BELOW_BAND, rate), straight);
  const fftLength = Math.min(settings.fftLength.toNumber(), series.duration.toNumber() / FFT_LENGTHS);
  const samples = whitenRecord(series.data, rate, fftLength);
  if (samples.every((value) => value === 0)) throw new StrainflowError('it is flat for most of the time');
  return new TimeSeries(samples, { name, start: series.start, rate: series.rate, quantity: 'whitened' }).apply(
    straight,
  );
}
