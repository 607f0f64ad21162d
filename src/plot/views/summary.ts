// Spectrograms, each with its percentile spectra beside it.
import { tabulate } from '../../dsp/arrays.js';
import { finiteValues, quantiles } from '../../dsp/statistics.js';
import type { Figure, Panel } from '../../series/figure.js';
import type { Spectrogram } from '../../series/spectrogram.js';
import type { Style } from '../options.js';
import { levelAxis } from './spectra.js';
import { imagePanel, magnitudesOf } from './spectrogram.js';
import { timeAxis } from './time.js';

function percentilePanel(spectrogram: Spectrogram, frequencies: Panel['y'], style: Style): Panel {
  const { frequencies: x, length } = spectrogram;
  const values = magnitudesOf(spectrogram);
  const levels = Array.from(x, (_, bin) =>
    quantiles(finiteValues(tabulate(length, (row) => values[row * x.length + bin])), [0.1, 0.5, 0.9]),
  );
  const [low, y, high] = [0, 1, 2].map((which) => tabulate(x.length, (bin) => levels[bin][which]));
  return {
    x: frequencies,
    // The colour bar beside it names this axis.
    y: { scale: style.cscale ?? levelAxis(spectrogram, [values]).scale },
    matchesColors: true,
    marks: [
      { type: 'band', x, low, high, color: 0, label: '10% to 90%' },
      { type: 'line', x, y, color: 0, label: 'Median' },
    ],
  };
}

export function summaryFigure(spectrograms: readonly Spectrogram[], style: Style): Figure {
  const x = timeAxis(spectrograms, style);
  const panels = spectrograms.flatMap((one) => {
    const image = { ...imagePanel(one, x, { ...style, ratio: undefined }), title: one.name };
    return [image, percentilePanel(one, image.y, style)];
  });
  return { name: 'summary', panels, columns: 2, widths: [2, 1], size: [15, 1 + 3 * spectrograms.length] };
}
