// GWpy's whitening: a short filter whose response is the inverse of an amplitude spectrum.
import {
  concatenate,
  interpolate,
  nextPowerOfTwo,
  reusedMemory,
  type Samples,
  squareRoots,
  tabulate,
} from './arrays.js';
import { backend } from './backend/backend.js';
import { cached } from './cache.js';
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

// A running filter is designed again every few seconds for each channel, on the same bins.
const designArrays = cached((key: string) => {
  const [rate, record] = key.split(' ').map(Number);
  const bins = (record >> 1) + 1;
  const frequencies = new Float64Array(bins);
  for (let bin = 0; bin < bins; bin++) frequencies[bin] = (bin * rate) / record;
  return {
    frequencies,
    levels: new Float64Array(bins),
    response: new Float64Array(2 * bins),
    impulse: new Float64Array(record),
  };
}, 4);

const hannWindow = cached((length: number) => tabulate(length, (index) => hann(index, length)), 8);

/** The zero-phase taps, centred on index `length / 2`. Nothing passes where the spectrum is zero. */
export function whiteningTaps(
  asd: AmplitudeSpectrum,
  { rate, length, record, highpass = 0 }: WhiteningPlan,
): Float64Array {
  const bins = (record >> 1) + 1;
  const { frequencies, levels, response, impulse } = designArrays(`${rate} ${record}`);
  const nonZero = asd.data.includes(0) ? asd.data.map((level) => level || NaN) : asd.data;
  interpolate(frequencies, asd.frequencies, nonZero, levels);
  response.fill(0);
  const first = Math.floor((highpass * record) / rate);
  const scale = Math.sqrt(2 / rate);
  for (let bin = first; bin < bins; bin++) response[2 * bin] = scale / levels[bin] || 0;
  for (let step = 0; step < RAMP; step++) {
    for (const bin of [first + step, bins - 1 - step]) response[2 * bin] *= hann(step, 2 * RAMP - 1);
  }
  backend().irfft(response, impulse);
  const taps = hannWindow(length).slice();
  const half = length / 2;
  for (let tap = 0; tap < half; tap++) {
    taps[tap] *= impulse[(record - half + tap) % record];
    taps[half + tap] *= impulse[tap % record];
  }
  return taps;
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

const fadedMemory = reusedMemory();

/** The mean, by the back end. */
export function levelOf(samples: Float64Array): number {
  const level = new Float64Array(1);
  if (samples.length > 0) backend().cellMeans(samples, level);
  return level[0];
}

/**
 * Joins the parts, subtracts a level, and tapers over half a filter's `length` at those ends that are also ends of the
 * stretch. The next call overwrites the result.
 */
export function faded(
  parts: readonly Samples[],
  length: number,
  ends: { lead?: number; atEnd?: boolean },
  level = levelOf,
): Float64Array {
  const samples = concatenate(parts, fadedMemory);
  const output = backend().combine('subtract', samples, Float64Array.of(level(samples)), fadedMemory(samples.length));
  const window = hannWindow(length);
  const { lead = Infinity, atEnd = false } = ends;
  for (let index = lead; index < length / 2 && index - lead < output.length; index++)
    output[index - lead] *= window[index];
  for (let back = 1; atEnd && back <= Math.min(length / 2, output.length); back++)
    output[output.length - back] *= window[back];
  return output;
}

/** Whitens a whole stretch by its own median spectrum, as GWpy does before a Q-transform. Flat data gives zeros. */
export function whitenRecord(
  samples: Float64Array,
  rate: number,
  fftLength = Math.max(2, Math.ceil(2048 / rate)),
): Float64Array {
  const length = Math.min(Math.floor(fftLength * rate), samples.length);
  const psd = new Welch({ length, hop: length >> 1, window: 'hann', rate }).psd(samples, 'median');
  const asd = { frequencies: designArrays(`${rate} ${length}`).frequencies, data: squareRoots(psd) };
  const half = Math.max(1, Math.min(Math.floor(rate), samples.length >> 1));
  const taps = whiteningTaps(asd, { rate, length: 2 * half, record: samples.length });
  const tapered = faded([samples], 2 * half, { lead: 0, atEnd: true });
  return new Convolver(taps).run(tapered, half, samples.length);
}
