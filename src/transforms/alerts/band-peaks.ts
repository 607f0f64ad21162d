// The largest value of each channel in a band, which is what alerts and rankings go by.
import type { TimedRecord } from '../../core/stream/frame.js';
import { binsBetween, FrequencySeries } from '../../series/frequency-series.js';
import { BrucoResult } from '../bruco/result.js';

export interface BandPeak {
  readonly channel: string;
  value: number;
  /** In hertz. */
  frequency: number;
  /** Segments averaged, if the result says. */
  readonly averages?: number;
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

function ofScan({ data: { target, channels, averages, top } }: BrucoResult, band: Band): BandPeaks {
  const { frequencies } = target;
  const [from, to] = binsBetween(frequencies, ...band);
  const peaks = channels.map((channel, index) => ({
    channel,
    value: 0,
    frequency: frequencies[from],
    averages: averages[index],
  }));
  for (let at = from * top.topN; at < to * top.topN; at++) {
    const peak = top.channel[at] < 0 ? undefined : peaks[top.channel[at]];
    if (peak && top.coherence[at] > peak.value) {
      peak.value = top.coherence[at];
      peak.frequency = frequencies[Math.floor(at / top.topN)];
    }
  }
  return { peaks, bins: to - from, isCoherence: true };
}

/**
 * Of a spectrum or a Bruco scan; undefined for any other record. In a scan, a channel that is never ranked has 0. The
 * default band is all but 0 Hz.
 */
export function bandPeaks(
  { channel = '', value }: TimedRecord,
  band: Band = [Number.MIN_VALUE, Infinity],
): BandPeaks | undefined {
  if (value instanceof FrequencySeries) return ofSpectrum(channel, value, band);
  return value instanceof BrucoResult ? ofScan(value, band) : undefined;
}
