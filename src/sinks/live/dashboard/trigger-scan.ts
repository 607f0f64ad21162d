// A trigger's Q-scan and waveform.
import { StrainflowError } from '../../../core/errors.js';
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import { toGps } from '../../../core/time/gps.js';
import { whitenRecord } from '../../../dsp/whitening.js';
import { applyToMany } from '../../../series/apply.js';
import { TimeSeries } from '../../../series/time-series.js';
import { bandpass } from '../../../transforms/filters/bandpass.js';
import { qScan } from '../../../transforms/transients/q-scan.js';
import type { TriggerAnswer, TriggerScan } from './messages.js';

const PICTURE = { times: 500, frequencies: 120 };
// The waveform keeps frequencies within this factor of the trigger's, since a weak one is lost in the whole band.
const BAND = 3;
// Seconds of the search for the loudest tile.
const SEARCH = 0.25;

export interface Trigger {
  readonly channel: string;
  readonly time: number;
  readonly frequency: number;
  readonly q: number;
}

const shortened = (values: Float64Array): number[] => Array.from(values, (value) => Number(value.toPrecision(4)));

function scanOf({ channel, time, frequency, q }: Trigger, series: TimeSeries): Omit<TriggerScan, 'from'> {
  const rate = series.rate.toNumber();
  const half = Math.min(Math.max((4 * q) / frequency, 0.5), 2);
  const outseg = [time - half, time + half] as const;
  const { spectrogram, loudest } = qScan(series, {
    gps: time,
    search: SEARCH,
    outseg,
    tres: (2 * half) / PICTURE.times,
    frange: [Math.min(10, frequency / 2), Math.max(1024, 2 * frequency)],
    logf: true,
    fres: PICTURE.frequencies,
  });
  const white = series.quantity === 'whitened' ? series : series.with(whitenRecord(series.data, rate));
  const high = Math.min(frequency * BAND, 0.45 * rate);
  const low = Math.min(frequency, high) / BAND;
  const filtered = applyToMany(new Map([[channel, white]]), [bandpass({ low, high })]) as Map<string, TimeSeries>;
  const waveform = (filtered.get(channel) as TimeSeries).crop(...outseg);
  return {
    q: loudest.q,
    picture: {
      start: spectrogram.start.toNumber(),
      step: spectrogram.rate.inverse().toNumber(),
      frequencies: [...spectrogram.frequencies],
      values: shortened(spectrogram.data),
    },
    waveform: { start: waveform.start.toNumber(), step: 1 / rate, band: [low, high], values: shortened(waveform.data) },
  };
}

/** `buffers` hold the time around the trigger, as the element `from` gave it. */
export function scanTrigger(trigger: Trigger, buffers: readonly SeriesBuffer[], from: string): TriggerAnswer {
  const time = toGps(trigger.time);
  const stretch = TimeSeries.fromBuffers(buffers, trigger.channel)
    .toBuffers()
    .find(({ data, offset, end }) => data && !time.isBelow(offset) && time.isBelow(end));
  if (!stretch) return { reason: 'The data of this trigger was no longer kept when the trigger was found.' };
  try {
    return { from, ...scanOf(trigger, TimeSeries.fromBuffers([stretch], trigger.channel)) };
  } catch (error) {
    if (!(error instanceof StrainflowError)) throw error;
    return { reason: error.message };
  }
}
