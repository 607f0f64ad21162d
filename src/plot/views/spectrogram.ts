// Spectrograms and Q-transforms.
import { columnOf, mean, tabulate } from '../../dsp/arrays.js';
import { finiteValues, median, quantiles } from '../../dsp/statistics.js';
import type { Axis, Mark, Panel } from '../../series/figure.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { TimeSeries } from '../../series/time-series.js';
import type { Style } from '../options.js';
import { overlayMarks } from './overlay.js';
import { frequencyAxis, levelAxis } from './spectra.js';
import { gapMarks, type TimeAxis, timeAxis } from './time.js';

// A Q-transform's colour bar goes up to at least this energy. Noise reaches about half of it, and so stays dark.
const MIN_ENERGY_LIMIT = 25;
// The same for a ratio to the median.
const MIN_RATIO_LIMIT = 10;

export const isQTransform = ({ quantity }: { quantity?: string }): boolean =>
  /^normali[sz]ed energy$/i.test(quantity ?? '');

export function magnitudesOf({ data, complex }: Pick<Spectrogram, 'data' | 'complex'>): Float64Array {
  return complex ? tabulate(data.length / 2, (at) => Math.hypot(data[2 * at], data[2 * at + 1])) : data;
}

/** Each bin over its own average in time, and a colour bar on which noise is dark. */
function relative(values: Float64Array, bins: number, ratio: 'median' | 'mean'): [Float64Array, Axis] {
  const averages = tabulate(bins, (bin) =>
    (ratio === 'mean' ? mean : median)(finiteValues(columnOf(values, bin, bins))),
  );
  const ratios = values.map((value, at) => (averages[at % bins] > 0 ? value / averages[at % bins] : NaN));
  const [loud] = quantiles(finiteValues(ratios), [0.9999]);
  return [
    ratios,
    { label: `Ratio to ${ratio}`, scale: 'log', limits: [1, loud > MIN_RATIO_LIMIT ? loud : MIN_RATIO_LIMIT] },
  ];
}

export function imagePanel(spectrogram: Spectrogram, x: TimeAxis, style: Style): Panel {
  const { frequencies, rate } = spectrogram;
  let values = magnitudesOf(spectrogram);
  let z: Axis = levelAxis(spectrogram, [values]);
  if (style.ratio) [values, z] = relative(values, frequencies.length, style.ratio);
  else if (isQTransform(spectrogram)) {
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

export function spectrogramPanels(
  spectrograms: readonly Spectrogram[],
  style: Style,
  overlaid: readonly TimeSeries[] = [],
): Panel[] {
  const x = timeAxis(spectrograms, style);
  return spectrograms.map((one) => {
    const panel = imagePanel(one, x, style);
    const marks = [...panel.marks, ...overlayMarks(overlaid, x, panel, style)];
    return { ...panel, marks, title: spectrograms.length > 1 ? captionedName(one, style) : undefined };
  });
}
