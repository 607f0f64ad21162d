// GWpy's whitening: a short filter whose response is the inverse of an amplitude spectrum.
import { interpolate, mean, nextPowerOfTwo, tabulate } from './arrays.js';
import { Convolver } from './convolve.js';
import { irfft, rfft } from './fft.js';
import { Welch } from './welch.js';

export interface AmplitudeSpectrum {
  readonly frequencies: Float64Array;
  readonly data: Float64Array;
}

interface WhiteningPlan {
  /** Samples per second. */
  readonly rate: number;
  /** Samples in the filter: an even count. */
  readonly length: number;
  /** Samples in the stretch on whose frequency bins the response is laid out. */
  readonly record: number;
  /** In hertz. Nothing passes below it. */
  readonly highpass?: number;
}

// Bins over which the response rises from each end of the band.
const RAMP = 5;

/** The zero-phase taps, centred on index `length / 2`. Nothing passes where the spectrum is zero. */
export function whiteningTaps(
  asd: AmplitudeSpectrum,
  { rate, length, record, highpass = 0 }: WhiteningPlan,
): Float64Array {
  const bins = (record >> 1) + 1;
  const frequencies = tabulate(bins, (bin) => (bin * rate) / record);
  const nonZero = asd.data.map((level) => level || NaN);
  const levels = interpolate(frequencies, asd.frequencies, nonZero);
  const response = new Float64Array(2 * bins);
  const first = Math.floor((highpass * record) / rate);
  const scale = Math.sqrt(2 / rate);
  for (let bin = first; bin < bins; bin++) response[2 * bin] = scale / levels[bin] || 0;
  for (let step = 0; step < RAMP; step++) {
    for (const bin of [first + step, bins - 1 - step]) response[2 * bin] *= hann(step, 2 * RAMP - 1);
  }
  const impulse = irfft(response, record);
  return tabulate(length, (tap) => impulse[(tap - length / 2 + record) % record] * hann(tap, length));
}

function hann(index: number, length: number): number {
  return 0.5 - 0.5 * Math.cos((2 * Math.PI * index) / length);
}

/** The causal taps with the same magnitude of response and the least delay, by folding the cepstrum. */
export function minimumPhase(taps: Float64Array): Float64Array {
  // The cepstrum of a response with deep dips is long, and must not wrap.
  const size = nextPowerOfTwo(8 * taps.length);
  const padded = new Float64Array(size);
  padded.set(taps);
  const response = rfft(padded);
  const magnitudes = tabulate(response.length / 2, (bin) =>
    Math.sqrt(response[2 * bin] ** 2 + response[2 * bin + 1] ** 2),
  );
  const peak = magnitudes.reduce((a, b) => Math.max(a, b));
  for (let bin = 0; bin < magnitudes.length; bin++) {
    response[2 * bin] = Math.log(Math.max(magnitudes[bin] / peak, 1e-9));
    response[2 * bin + 1] = 0;
  }
  const cepstrum = irfft(response, size).fill(0, size / 2 + 1);
  for (let index = 1; index < size / 2; index++) cepstrum[index] *= 2;
  const logarithm = rfft(cepstrum);
  for (let at = 0; at < response.length; at += 2) {
    response[at] = magnitudes[at / 2] * Math.cos(logarithm[at + 1]);
    response[at + 1] = magnitudes[at / 2] * Math.sin(logarithm[at + 1]);
  }
  return irfft(response, size).slice(0, taps.length);
}

/** Subtracts `level`, and tapers over half a filter's `length` at those ends that are also ends of the stretch. */
export function faded(
  samples: Float64Array,
  level: number,
  length: number,
  ends: { lead?: number; atEnd?: boolean },
): Float64Array {
  const output = new Float64Array(samples.length);
  for (let index = 0; index < output.length; index++) output[index] = samples[index] - level;
  const { lead = Infinity, atEnd = false } = ends;
  for (let index = lead; index < length / 2 && index - lead < output.length; index++)
    output[index - lead] *= hann(index, length);
  for (let back = 1; atEnd && back <= Math.min(length / 2, output.length); back++)
    output[output.length - back] *= hann(back, length);
  return output;
}

/** Whitens a whole stretch by its own median spectrum, as GWpy does before a Q-transform. Flat data gives zeros. */
export function whitenRecord(samples: Float64Array, rate: number): Float64Array {
  const length = Math.min(Math.floor(Math.max(2, Math.ceil(2048 / rate)) * rate), samples.length);
  const psd = new Welch({ length, hop: length >> 1, window: 'hann', rate }).psd(samples, 'median');
  const asd = { frequencies: tabulate(psd.length, (bin) => (bin * rate) / length), data: psd.map(Math.sqrt) };
  const half = Math.max(1, Math.min(Math.floor(rate), samples.length >> 1));
  const taps = whiteningTaps(asd, { rate, length: 2 * half, record: samples.length });
  const tapered = faded(samples, mean(samples), 2 * half, { lead: 0, atEnd: true });
  return new Convolver(taps).run(tapered, half, samples.length);
}
