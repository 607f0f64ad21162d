import { tabulate } from '../../dsp/arrays.js';
import type { Axis, Figure, Mark } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { strainRange } from '../range/gain.js';
import { shownBand } from '../support/shown-band.js';
import type { BrucoData } from './data.js';
import { safeTop } from './safe-top.js';
import { bandOf, ordered } from './words.js';

/** What `findingsFigure` needs of a `BrucoResult`. */
interface Projections {
  readonly data: BrucoData;
  coherence(channel: string, view: { asd: boolean; threshold: number }): FrequencySeries;
  projection(channel: string, view: { threshold: number }): FrequencySeries;
  totalProjection(): FrequencySeries;
}

const FREQUENCY: Axis = { label: 'Frequency', unit: 'Hz', scale: 'log' };
// The most channels that fit in a legend, and the most findings that fit in the history figure.
const MOST_CHANNELS = 8;
const MOST_ROWS = 16;

function line({ name, frequencies, data }: FrequencySeries, color: string | number): Mark {
  return { type: 'line', label: name, x: frequencies, y: data, color };
}

export function spectrumFigure(
  name: string,
  title: string,
  y: Axis,
  curves: readonly FrequencySeries[],
  behind: readonly Mark[],
): Figure {
  return { name, title, panels: [{ x: FREQUENCY, y, marks: [...behind, ...curves.map(line)] }] };
}

/** In each bin, the largest coherence of a channel that is not unsafe. */
function bestSafe(data: BrucoData): Float64Array {
  const { topN, channel, coherence } = safeTop(data);
  return tabulate(data.target.length, (bin) => (channel[bin * topN] < 0 ? NaN : coherence[bin * topN]));
}

/** The findings' channels, the costliest first: those that have a curve in the main figure, and the others. */
export function channelsOfFigure(data: BrucoData): { drawn: string[]; leftOut: string[] } {
  const all = [...new Set(ordered(data, strainRange(data.target)).map(({ channel }) => channel))];
  return { drawn: all.slice(0, MOST_CHANNELS), leftOut: all.slice(MOST_CHANNELS) };
}

/** Such as `the 8 costliest of 12`. */
function firstOf(count: number, all: number, { target }: BrucoData): string {
  return `the ${count} ${strainRange(target) ? 'costliest' : 'clearest'} of ${all}`;
}

/** The target's spectrum with what each finding explains, above the coherence that shows it. */
export function findingsFigure(result: Projections): Figure {
  const { target, findings, threshold } = result.data;
  const { frequencies } = target;
  const { drawn: channels, leftOut } = channelsOfFigure(result.data);
  const found = ({ name, data }: FrequencySeries, color: number, label?: string): Mark[] => {
    const bands = findings.filter(({ channel }) => channel === name);
    const isFound = (at: number): boolean => bands.some(({ low, high }) => at >= low && at <= high);
    const y = data.map((value, bin) => (isFound(frequencies[bin]) && value > 0 ? value : NaN));
    // A line may be one bin wide, which a curve would not show.
    const alone = y.map((value, bin) => (y[bin - 1] > 0 || y[bin + 1] > 0 ? NaN : value));
    return [
      { type: 'line', x: frequencies, y, color, label },
      { type: 'points', x: frequencies, y: alone, color },
    ];
  };
  const best = bestSafe(result.data);
  // Above the fastest channel's Nyquist frequency nothing was compared.
  const { band, limits } = shownBand(target, findings, frequencies[best.findLastIndex((value) => value >= 0)]);
  const asd = target.data.map(Math.sqrt);
  const total = result.totalProjection();
  const high = total.data.map((value) => value || NaN);
  const low = high.map((value) => Math.min(value, limits?.[0] ?? value));
  const together: Mark = { type: 'band', label: 'All together', x: frequencies, low, high, color: 'gray' };
  const spectra: Mark[] = [
    { type: 'line', label: target.name, x: frequencies, y: asd, color: 'black' },
    ...(findings.length > 0 ? [{ ...together, opacity: 0.25 }] : []),
    ...channels.flatMap((name, index) => found(result.projection(name, { threshold: threshold ** 0.5 }), index, name)),
  ];
  const coherences: Mark[] = [
    { type: 'line', label: 'Best channel', x: frequencies, y: best, color: 'silver' },
    { type: 'line', label: 'Significant above', x: band, y: [threshold, threshold], color: 'black', dashed: true },
    ...channels.flatMap((name, index) => found(result.coherence(name, { asd: false, threshold }), index)),
  ];
  const x = { ...FREQUENCY, limits: band };
  const some = `Curves for ${firstOf(channels.length, channels.length + leftOut.length, result.data)} channels. The grey area has all.`;
  return {
    name: 'projection',
    title: `Noise projection onto ${target.name}`,
    size: [12, 6.5],
    panels: [
      {
        title: leftOut.length > 0 ? some : undefined,
        x,
        y: { label: 'ASD', unit: total.unit, scale: 'log', limits },
        marks: spectra,
      },
      { x, y: { label: 'Coherence', limits: [0, 1.02] }, marks: coherences },
    ],
  };
}

/** A row for each finding: its coherence against time, and a bar where it counts as present. */
export function historyFigure(data: BrucoData): Figure[] {
  const { findings, historyEdges: edges, start } = data;
  if (findings.length === 0 || edges.length < 3) return [];
  const rows = ordered(data, strainRange(data.target)).slice(0, MOST_ROWS).toReversed();
  const some = rows.length < findings.length ? `: ${firstOf(rows.length, findings.length, data)}` : '';
  // An image has even cells, and the intervals need not be even.
  const columns = 512;
  const duration = edges[edges.length - 1];
  const x = tabulate(columns, (column) => ((column + 0.5) * duration) / columns);
  const values = tabulate(columns * rows.length, (at) => {
    const interval = edges.findLastIndex((edge) => edge <= x[Math.floor(at / rows.length)]);
    return rows[at % rows.length].history[interval];
  });
  const bars = rows.flatMap(({ present }, row) =>
    present.map((span): Mark => ({ type: 'line', x: span, y: [row, row], color: 'crimson', width: 2 })),
  );
  const marks: Mark[] = [
    { type: 'image', x, y: [...rows.keys()], values, z: { label: 'Coherence', limits: [0, 1] } },
    ...bars,
  ];
  const y = { categories: rows.map((finding) => `${finding.channel}, ${bandOf(finding)}`) };
  return [
    {
      name: 'history',
      title: `When each coupling was present (red)${some}`,
      size: [11, 2 + 0.35 * rows.length],
      panels: [{ x: { epoch: start, limits: [0, duration] }, y, marks }],
    },
  ];
}
