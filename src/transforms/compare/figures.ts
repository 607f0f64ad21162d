import { extremes } from '../../dsp/statistics.js';
import type { Axis, Figure, Mark } from '../../series/figure.js';
import { raiseUnit } from '../../core/units.js';
import { type ComparisonData, ratioOf } from './data.js';

// The most channels that fit in a legend.
const MOST_CHANNELS = 6;
// The palette's first colours are too like those of the two times.
const COLORS = ['darkorange', 'green', 'purple', 'saddlebrown', 'magenta', 'teal'];
const UNEXPLAINED = 'Changed, with no witness';
const DOUBTFUL = 'Doubtful';
const OTHERS = 'Other witnesses';
const FIXED_COLORS: Readonly<Record<string, string>> = {
  [UNEXPLAINED]: 'black',
  [DOUBTFUL]: 'skyblue',
  [OTHERS]: 'navy',
};

/** The ratio within each band that has changed, coloured by the channel that explains most of it. */
function bandMarks({ changes }: ComparisonData, frequencies: Float64Array, ratio: Float64Array): Mark[] {
  const channels = [...new Set(changes.flatMap(({ couplings }) => couplings.at(0)?.channel ?? []))];
  const labels = changes.map(({ couplings: [best], isSignificant }) => {
    if (!best) return isSignificant ? UNEXPLAINED : DOUBTFUL;
    return channels.indexOf(best.channel) < MOST_CHANNELS ? best.channel : OTHERS;
  });
  return [...new Set(labels)].flatMap((label): Mark[] => {
    const bands = changes.filter((_, at) => labels[at] === label);
    const y = ratio.map((value, bin) =>
      bands.some(({ low, high }) => frequencies[bin] > low && frequencies[bin] < high) ? value : NaN,
    );
    // A line may be one bin wide, which a curve would not show.
    const alone = y.map((value, bin) => (y[bin - 1] > 0 || y[bin + 1] > 0 ? NaN : value));
    const color = COLORS[channels.indexOf(label)] ?? FIXED_COLORS[label];
    return [
      { type: 'line', x: frequencies, y, color, label, width: 1.5 },
      { type: 'points', x: frequencies, y: alone, color },
    ];
  });
}

/** The two spectra, above their ratio. */
export function comparisonFigure(data: ComparisonData): Figure {
  const { good, bad, threshold, changes } = data;
  const { frequencies, name, unit } = good.psd;
  const ratio = ratioOf(data).data;
  // The axis starts an octave below the lowest change, as the seismic wall further down would squash the rest.
  const highest = frequencies[frequencies.length - 1];
  const lowest = Math.max(
    changes.reduce((least, { low }) => Math.min(least, low / 2), highest / 128),
    frequencies[1],
  );
  const x: Axis = { label: 'Frequency', unit: 'Hz', scale: 'log', limits: [Math.min(lowest, highest / 2), highest] };
  const shown = (values: Float64Array): Float64Array =>
    values.map((value, bin) => (frequencies[bin] >= lowest && bin < values.length - 1 ? value : NaN));
  const reach = Math.max(
    2,
    ...extremes(
      shown(ratio)
        .map((value) => Math.max(value, 1 / value))
        .filter(Number.isFinite),
    ),
  );
  const spectra: Mark[] = [
    { type: 'line', label: 'Bad time', x: frequencies, y: shown(bad.psd.data.map(Math.sqrt)), color: 'crimson' },
    { type: 'line', label: 'Good time', x: frequencies, y: shown(good.psd.data.map(Math.sqrt)), color: 'steelblue' },
  ];
  const low = threshold.map((limit) => 1 / limit);
  const ratios: Mark[] = [
    {
      type: 'band',
      label: 'Not significant in one bin',
      x: frequencies,
      low,
      high: threshold,
      color: 'gray',
      opacity: 0.2,
    },
    { type: 'line', x: frequencies, y: shown(ratio), color: 'gray' },
    ...bandMarks(data, frequencies, ratio),
  ];
  return {
    name: 'comparison',
    title: `${name} in the bad time and the good`,
    size: [11, 8],
    panels: [
      { x, y: { label: 'ASD', unit: raiseUnit(unit, 0.5), scale: 'log' }, marks: spectra },
      { x, y: { label: 'ASD, bad over good', scale: 'log', limits: [1 / (1.3 * reach), 1.3 * reach] }, marks: ratios },
    ],
  };
}
