// Histograms, and the pair plot.
import { listNames, StrainflowError, UsageError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { finiteValues, quantiles } from '../../dsp/statistics.js';
import type { Axis, Figure, Mark, Panel } from '../../series/figure.js';
import { slotOf } from '../../series/histogram/bins.js';
import { Histogram } from '../../series/histogram/histogram.js';
import type { TimeSeries } from '../../series/time-series.js';
import { valueAxis } from '../labels.js';
import type { Style } from '../options.js';
import { grouped } from './groups.js';

const MAX_OVERLAID = 4;
const MAX_PAIRED = 8;
const PAIR_BINS = 40;

function realValues({ data, complex, name }: TimeSeries): Float64Array {
  if (complex) throw new UsageError(`'${name}' is complex, and has no histogram. Take its magnitude or a part first.`);
  return data;
}

export function histogramOf(series: TimeSeries): Histogram {
  return Histogram.of(realValues(series), { name: series.name, xunit: series.unit });
}

/** True if a few outliers have set the range, and would be lost under the peak on a linear axis. */
function hasFarTails(histogram: Histogram): boolean {
  const { edges, values, length } = histogram;
  if (values.some((value) => value < 0)) return false;
  return histogram.quantile(0.99) - histogram.quantile(0.01) < (edges[length] - edges[0]) / 4;
}

/** The range of the values without their outliers; undefined if it has no width. */
function bulkOf(values: Float64Array): [number, number] | undefined {
  const [least, low, high, greatest] = quantiles(finiteValues(values), [0, 0.001, 0.999, 1]);
  const margin = (high - low) / 4;
  return margin > 0 ? [Math.max(least, low - margin), Math.min(greatest, high + margin)] : undefined;
}

function spansAreAlike(alike: readonly { histogram: Histogram }[]): boolean {
  const [lows, highs] = [0, -1].map((end) => alike.map(({ histogram }) => histogram.edges.at(end) as number));
  const whole = Math.max(...highs) - Math.min(...lows);
  return alike.length <= MAX_OVERLAID && highs.every((high, at) => high - lows[at] >= whole / 5);
}

export function histogramPanels(histograms: readonly Histogram[], style: Style): Panel[] {
  const members = histograms.map((histogram) => ({ name: histogram.name, unit: histogram.xunit, histogram }));
  const groups = grouped(members, style, (alike) => (spansAreAlike(alike) ? MAX_OVERLAID : 1));
  return groups.map(({ members, title, labels, shared }) => {
    const panels = members.map(({ histogram }) => histogram.figures()[0].panels[0]);
    const marks = panels.flatMap(({ marks }, at) => marks.map((mark) => ({ ...mark, label: labels[at] })));
    const x = { ...panels[0].x, unit: '', ...(shared.unit ? valueAxis(shared) : { label: 'Value' }) };
    const { y } = panels[0];
    const isLog = members.some(({ histogram }) => hasFarTails(histogram));
    return { title, x, y: isLog ? { ...y, scale: 'log' } : y, marks };
  });
}

/** Puts the series on the slowest one's sample times, over their common span. Faster series are averaged down. */
function aligned(series: readonly TimeSeries[]): Float64Array[] {
  const start = series.map(({ start }) => start).reduce((a, b) => Ratio.max(a, b));
  const end = series.map(({ end }) => end).reduce((a, b) => Ratio.min(a, b));
  if (!start.isBelow(end)) {
    throw new StrainflowError(`${listNames(series.map(({ name }) => name))} share no time. Pair series that overlap.`);
  }
  const slowest = series.reduce((a, b) => (b.rate.isBelow(a.rate) ? b : a)).crop(start, end);
  return series.map((one) => {
    const data = realValues(one);
    const { rate, start } = one;
    const first = slowest.start.minus(start).times(rate).toNumber();
    const ratio = rate.over(slowest.rate).toNumber();
    const edge = (index: number): number =>
      Math.min(Math.max(Math.ceil(first + (index - 0.5) * ratio), 0), data.length);
    return tabulate(slowest.length, (index) => {
      let sum = 0;
      for (let at = edge(index); at < edge(index + 1); at++) sum += data[at];
      return sum / (edge(index + 1) - edge(index));
    });
  });
}

/** Each series' histogram on the diagonal, and below it the joint histogram of each pair. */
export function pairFigure(series: readonly TimeSeries[]): Figure {
  const { length } = series;
  if (length < 2 || length > MAX_PAIRED) {
    throw new UsageError(`A pair plot takes 2 to ${MAX_PAIRED} channels, not ${length}. Pick them with channels.`);
  }
  const values = aligned(series);
  const histograms = series.map(({ name, unit }, at) =>
    Histogram.of(values[at], { name, xunit: unit, bins: PAIR_BINS, range: bulkOf(values[at]) }),
  );
  const axes = histograms.map(({ name, xunit, edges }): Axis => ({
    label: name,
    unit: xunit,
    limits: [edges[0], edges[PAIR_BINS]],
  }));
  const joint = (x: number, y: number): Float64Array => {
    const counts = new Float64Array(PAIR_BINS ** 2);
    values[x].forEach((value, index) => {
      const across = slotOf(histograms[x].edges, value);
      const up = slotOf(histograms[y].edges, values[y][index]);
      const isInside = Math.min(across, up) > 0 && Math.max(across, up) <= PAIR_BINS;
      if (isInside && !Number.isNaN(value + values[y][index])) counts[(across - 1) * PAIR_BINS + up - 1]++;
    });
    return counts.map((count) => count || NaN);
  };
  const panels = series.flatMap((_, y) =>
    series.map((_, x): Panel => {
      if (x > y) return { x: {}, y: {}, marks: [], blank: true };
      const { edges, values: counts, centers } = histograms[x];
      if (x === y)
        return { x: axes[x], y: { label: 'Count' }, marks: [{ type: 'steps', edges, y: counts, filled: true }] };
      const rows = histograms[y].centers;
      const image: Mark = { type: 'image', x: centers, y: rows, values: joint(x, y), z: {}, colorbar: false };
      return { x: axes[x], y: x === 0 ? axes[y] : { limits: axes[y].limits }, marks: [image] };
    }),
  );
  return { name: 'pair', panels, columns: length, size: [1.5 + 2.8 * length, 1 + 2.6 * length] };
}
