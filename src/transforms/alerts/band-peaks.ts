// The largest value of each channel in a band, which is what alerts go by.
import type { TimedRecord } from '../../core/stream/frame.js';
import { FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { binsBetween, FrequencySeries } from '../../series/frequency-series.js';
import { peaksOf } from '../bruco/curves.js';
import { BrucoResult } from '../bruco/result.js';

export interface BandPeak {
  readonly channel: string;
  value: number;
  /** In hertz. */
  frequency: number;
  /** Segments averaged, if the result says. */
  readonly averages?: number;
  /** The coherence above which a scan calls the channel significant. */
  readonly threshold?: number;
}

export interface BandPeaks {
  readonly peaks: readonly BandPeak[];
  /** Bins in the band. */
  readonly bins: number;
  readonly isCoherence: boolean;
}

type Band = readonly [number, number];

function ofSpectrum(channel: string, spectrum: FrequencySeries, band: Band): BandPeaks {
  const { data, frequencies, averages, quantity } = (spectrum.complex ? spectrum.abs() : spectrum).crop(...band);
  const bin = data.reduce((best, value, at) => (value > data[best] || Number.isNaN(data[best]) ? at : best), 0);
  const peaks = Number.isNaN(data[bin]) ? [] : [{ channel, value: data[bin], frequency: frequencies[bin], averages }];
  return { peaks, bins: data.length, isCoherence: quantity === 'coherence' };
}

function ofScan({ data }: BrucoResult, band: Band): BandPeaks {
  const { frequencies } = data.target;
  const [from, to] = binsBetween(frequencies, ...band);
  // The lowest bins and Nyquist have no threshold.
  const peaks = peaksOf(
    data,
    data.channels.length,
    Math.max(from, FIRST_SOUND_BIN),
    Math.min(to, frequencies.length - 1),
  ).map(({ value, bin }, at) => ({
    channel: data.channels[at],
    value,
    frequency: frequencies[bin],
    averages: data.averages[at],
    threshold: data.thresholds[at],
  }));
  return { peaks, bins: to - from, isCoherence: true };
}

/**
 * Of a spectrum or a Bruco scan; undefined for any other record. The default band is all but 0 Hz.
 */
export function bandPeaks(
  { channel = '', value }: TimedRecord,
  band: Band = [Number.MIN_VALUE, Infinity],
): BandPeaks | undefined {
  if (value instanceof FrequencySeries) return ofSpectrum(channel, value, band);
  return value instanceof BrucoResult ? ofScan(value, band) : undefined;
}
