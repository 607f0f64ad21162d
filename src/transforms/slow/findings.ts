// The bands whose level drifts, and the channels that drive them.
import { rounded } from '../../core/text.js';
import { mean, tabulate } from '../../dsp/arrays.js';
import { finiteValues, median, quantiles } from '../../dsp/statistics.js';
import type { Figure } from '../../series/figure.js';
import { groupBy } from '../../series/group-by.js';
import { counted } from '../bruco/words.js';
import { bandOf, type Found, MOST_TOLD, UNEXPLAINED, withAlternatives } from '../causes/cause.js';
import { costOf } from '../causes/cost.js';
import type { Means } from '../causes/history.js';
import type { Conclusions, Run } from '../causes/result.js';
import type { Gathered } from '../causes/search.js';
import { type Driver, Drivers, type Explanation, LEAST_COLUMNS } from './drivers.js';
import { drifts, memoryOf } from './series.js';
import { type TargetTrends, usualColumns } from './trends.js';
import { follows, nearMiss, predictionMark, triedTable } from './words.js';

const MOST_BANDS = 4;
// A drift with no witness is listed if the ASD changes by this factor.
const PLAIN = 1.3;
const FITS = 0.6;

/** The target's bands `from` up to `to` as one series. */
interface Band {
  readonly from: number;
  readonly to: number;
  readonly series: Float64Array;
}

/** The runs of bands whose level drifts, the clearest first. */
function driftingBands({ edges, times, levels: { width, values } }: TargetTrends, drivers: Drivers): Band[] {
  const levelOf = (from: number, to: number): Float64Array =>
    tabulate(times.length, (column) => {
      if (edges.length === 0) return values[column];
      let total = 0;
      for (let band = from; band < to; band++) total += values[column * width + band] * (edges[band + 1] - edges[band]);
      return total / (edges[to] - edges[from]);
    });
  let runs: (Band & { memory: number })[] = [];
  for (let from = 0; from < width; from++) {
    for (let to = from + 1; to <= width; to++) {
      const series = drivers.cleaned(levelOf(from, to));
      if (drifts(series)) runs.push({ from, to, series, memory: memoryOf(series) });
    }
  }
  runs.sort((a, b) => b.memory - a.memory);
  const bands: Band[] = [];
  while (runs.length > 0 && bands.length < MOST_BANDS) {
    const [best] = runs;
    bands.push(best);
    runs = runs.filter(({ from, to }) => to <= best.from || from >= best.to);
  }
  return bands;
}

function figureOf(explanation: Explanation, label: string, isLevel: boolean, run: Run, driver?: Driver): Figure {
  const { times, series } = explanation;
  const centre = median(series);
  const shown = (value: number): number => (isLevel ? Math.exp((value - centre) / 2) : value);
  const points = { type: 'points', label, x: times, y: series.map(shown), color: 'black' } as const;
  const marks = [points, ...(driver ? [predictionMark(driver, explanation, shown)] : [])];
  const y = { label: isLevel ? 'ASD over its median' : '' };
  return { name: 'trend', title: label, panels: [{ x: { epoch: run.start }, y, marks }] };
}

function causesIn(explanation: Explanation, band: { low: number; high: number }, run: Run): Found[] {
  const { psd, name, used } = run;
  const { series } = explanation;
  const isLevel = psd !== undefined;
  const label = isLevel ? `${name} at ${bandOf(band)}` : name;
  /** The cost is against the best tenth of the time. */
  const told = (changes: Float64Array, verb: string, driver?: Driver): Omit<Found, keyof typeof UNEXPLAINED> => {
    const [least, most] = quantiles(changes, [0.1, 0.9]);
    const size = isLevel ? `The ASD changes by a factor of ${rounded(Math.exp((most - least) / 2), 3)}` : 'The target';
    const share = 1 - Math.exp(least - median(changes));
    return {
      kind: 'trend',
      ...band,
      times: used,
      cost: psd ? costOf(psd, [band.low, band.high], () => share) : (most - least) / 2 / Math.abs(mean(series)),
      evidence: `${size}${isLevel ? ', and' : ''} ${verb}`,
      figure: figureOf(explanation, label, isLevel, run, driver),
      candidates: triedTable(explanation),
      isWeak: driver?.feature !== 'mean',
    };
  };
  const named = explanation.causes.map((drivers) => {
    const each = drivers.slice(0, MOST_TOLD).map((driver) => {
      const { channel, chance, fitted } = driver;
      return { ...told(fitted, `${follows(driver, explanation)}.`, driver), channel, chance, witnesses: [] };
    });
    return withAlternatives(
      each,
      drivers.slice(1).map(({ channel }) => channel),
    );
  });
  if (named.length > 0) return named;
  const [least, most] = quantiles(series, [0.1, 0.9]);
  if (isLevel && memoryOf(series) * (most - least) < 2 * Math.log(PLAIN)) return [];
  const best = nearMiss(explanation) ? explanation.tried[0] : undefined;
  return [{ ...told(series, `drifts with no channel.${nearMiss(explanation)}`, best), ...UNEXPLAINED }];
}

/** One channel that drives several bands is one cause, which its clearest band shows. */
function together(bands: readonly Found[]): Found {
  const causes = bands.toSorted((a, b) => (a.chance ?? 1) - (b.chance ?? 1));
  return {
    ...causes[0],
    low: Math.min(...causes.map(({ low }) => low)),
    high: Math.max(...causes.map(({ high }) => high)),
    cost: causes.reduce((total, { cost }) => total + cost, 0),
    evidence: causes[0].evidence + (causes.length > 1 ? ` That is at ${bandOf(causes[0])}, where it is clearest.` : ''),
  };
}

export function concludeSlowCauses({ target, channels }: Gathered<TargetTrends, Means>, run: Run): Conclusions {
  const { times, edges } = target;
  const drivers = new Drivers(times, usualColumns(target), channels);
  if (finiteValues(drivers.cleaned(times)).length < LEAST_COLUMNS)
    return { findings: [], notes: ['Slow causes were not sought: they need a minute of data, and better ten.'] };
  const bands = driftingBands(target, drivers);
  const explanations = bands.map(({ series }) => drivers.explain(series, run.falseAlarm, bands.length));
  const leaders = explanations.flatMap(({ causes }) => causes.map(([{ channel }]) => channel));
  const causes = explanations.flatMap((explanation, at) => {
    const band = { low: edges[bands[at].from] ?? 0, high: edges[bands[at].to] ?? 0 };
    // A band that fits the driver of another needs no proof of its own, as it names nobody new.
    const known = explanation.tried.filter(
      ({ channel, correlation }) => leaders.includes(channel) && Math.abs(correlation) > FITS,
    );
    const isKnown = explanation.causes.length === 0 && known.length > 0;
    return causesIn(isKnown ? { ...explanation, causes: [known.slice(0, 1)] } : explanation, band, run);
  });
  const named = causes.filter(({ channel }) => channel !== null);
  // The weak edge of a band that is explained is no cause of its own.
  const isApart = ({ low, high }: Found): boolean => named.every((one) => one.high < low || one.low > high);
  const note =
    bands.length === 0
      ? 'Slow causes: no level drifts.'
      : `Slow causes: ${counted(bands.length, 'drifting level')} against ${counted(drivers.channels, 'slow channel')}.`;
  return {
    findings: [
      ...groupBy(named, ({ channel }) => channel ?? '').map(together),
      ...causes.filter((cause) => cause.channel === null && isApart(cause)),
    ],
    notes: [note],
  };
}
