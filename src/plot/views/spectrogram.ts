// Spectrograms and Q-transforms.
import { tabulate } from '../../dsp/arrays.js';
import type { Axis, Mark, Panel } from '../../series/figure.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { Style } from '../options.js';
import { frequencyAxis, levelAxis } from './spectra.js';
import { gapMarks, type TimeAxis, timeAxis } from './time.js';

// A Q-transform's colour bar goes up to at least this energy. Noise reaches about half of it, and so stays dark.
const MIN_ENERGY_LIMIT = 25;

export const isQTransform = ({ quantity }: { quantity?: string }): boolean =>
  /^normali[sz]ed energy$/i.test(quantity ?? '');

export function magnitudesOf({ data, complex }: Pick<Spectrogram, 'data' | 'complex'>): Float64Array {
  return complex ? tabulate(data.length / 2, (at) => Math.hypot(data[2 * at], data[2 * at + 1])) : data;
}

export function imagePanel(spectrogram: Spectrogram, x: TimeAxis, style: Style): Panel {
  const { frequencies, rate } = spectrogram;
  const values = magnitudesOf(spectrogram);
  let z: Axis = levelAxis(spectrogram, [values]);
  if (isQTransform(spectrogram)) {
    z = { ...z, limits: [0, values.reduce((most, value) => (value > most ? value : most), MIN_ENERGY_LIMIT)] };
  }
  // A row is stamped with the start of the time that it covers.
  const centres = spectrogram.times(x.epoch.minus(rate.inverse().over(2)));
  const y = frequencyAxis([frequencies], style);
  const lowest = frequencies[y.scale === 'log' && frequencies[0] === 0 ? 1 : 0];
  const highest = frequencies[frequencies.length - 1];
  const step = rate.inverse().toNumber();
  const image: Mark = { type: 'image', x: centres, cellWidth: step, y: frequencies, values, z };
  return {
    x,
    y: lowest < highest ? { ...y, limits: [lowest, highest] } : y,
    marks: [image, ...gapMarks([spectrogram], x, style)],
  };
}

export function captionedName({ name }: Spectrogram, { captions }: Style): string {
  return [name, captions?.get(name)].filter(Boolean).join(', ');
}

export function spectrogramPanels(spectrograms: readonly Spectrogram[], style: Style): Panel[] {
  const x = timeAxis(spectrograms, style);
  return spectrograms.map((one) => ({
    ...imagePanel(one, x, style),
    title: spectrograms.length > 1 ? captionedName(one, style) : undefined,
  }));
}
