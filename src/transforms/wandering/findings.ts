// Each line, with the channel that its frequency follows.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { firstWhere, tabulate } from '../../dsp/arrays.js';
import { extremes, finiteValues, median, quantiles } from '../../dsp/statistics.js';
import type { Figure, Mark } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { groupBy } from '../../series/group-by.js';
import { counted } from '../bruco/words.js';
import { bandOf, type Found, joined, MOST_TOLD, UNEXPLAINED, withAlternatives } from '../causes/cause.js';
import { costOfAdded } from '../causes/cost.js';
import type { Means } from '../causes/history.js';
import type { Conclusions, Run } from '../causes/result.js';
import { type Gathered, inGps } from '../causes/search.js';
import { floorOf } from '../causes/spectra.js';
import { Drivers, LEAST_COLUMNS } from '../slow/drivers.js';
import { drifts } from '../slow/series.js';
import { usualColumns } from '../slow/trends.js';
import { follows, nearMiss, predictionMark, triedTable } from '../slow/words.js';
import type { Line, TargetLines } from './lines.js';

// A line with no witness is listed if it has this much more power than the floor.
const PLAIN = 8;
// The most lines that are tested, the strongest first, and the most that are listed without a witness.
const MOST_TESTED = 24;
const MOST_UNEXPLAINED = 8;

const stepOf = (times: Float64Array): number => median(times.subarray(1).map((time, at) => time - times[at]));

function figureOf({ around }: Line, { times, df }: TargetLines, title: string, run: Run, marks: Mark[] = []): Figure {
  const { width, values, first } = around;
  // An image has even cells, and the columns pass over gaps.
  const span = times[times.length - 1] - times[0];
  const usualStep = stepOf(times);
  const count = Math.min(Math.round(span / usualStep) + 1, 2 * times.length);
  const step = span / (count - 1);
  const x = tabulate(count, (at) => times[0] + at * step);
  const columns = x.map((time) => firstWhere(times.length, (at) => times[at] >= time - step / 2));
  const cells = tabulate(count * width, (at) => {
    const cell = Math.floor(at / width);
    const isNear = times[columns[cell]] <= x[cell] + Math.max(step, usualStep);
    return isNear ? Math.sqrt(values[columns[cell] * width + (at % width)]) : NaN;
  });
  const z = { label: 'ASD over the floor', scale: 'log', limits: [1, Math.max(extremes(cells)[1], 2)] } as const;
  const image: Mark = { type: 'image', x, y: tabulate(width, (at) => first + at * df), values: cells, z };
  const panel = { x: { epoch: run.start }, y: { label: 'Frequency', unit: 'Hz' }, marks: [image, ...marks] };
  return { name: 'line', title, panels: [panel] };
}

/** What is known of a line before its witness. */
function described(line: Line, target: TargetLines, floor: FrequencySeries, run: Run): Found {
  const { frequencies, ratio } = line;
  const { times, df } = target;
  const [low, high] = quantiles(finiteValues(frequencies), [0.02, 0.98]);
  const wanders = high - low > df && drifts(frequencies);
  const centre = median(finiteValues(frequencies));
  const band = wanders ? { low, high } : { low: centre, high: centre };
  const half = stepOf(times) / 2;
  const seen = Array.from(times).flatMap((time, at) =>
    frequencies[at] > 0 ? [[time - half, time + half] as const] : [],
  );
  // At any one time a line hides about three bins, wherever it is.
  const cost = costOfAdded(floor, [centre - 1.5 * df, centre + 1.5 * df], () => ratio);
  const what = wanders ? `A line that wanders over ${bandOf(band)}` : `A steady line at ${bandOf(band)}`;
  return {
    kind: 'line',
    ...UNEXPLAINED,
    ...band,
    times: inGps(joined(seen, 8 * half), run.start),
    cost,
    evidence: `${what}, at ${rounded(Math.sqrt(ratio), 2)} times the ASD around it.`,
    figure: figureOf(line, target, what, run),
  };
}

/** Harmonics, and other lines that follow one channel, are one cause. */
function together(causes: readonly Found[]): Found {
  const [first, ...others] = causes;
  if (others.length === 0) return first;
  return {
    ...first,
    cost: causes.reduce((total, { cost }) => total + cost, 0),
    evidence: `${first.evidence} So do those at ${listNames(others.map(bandOf))}.`,
    elsewhere: others,
  };
}

export function concludeLines({ target, channels }: Gathered<TargetLines, Means>, run: Run): Conclusions {
  if (target.times.length < LEAST_COLUMNS)
    return { findings: [], notes: ['Lines were not sought: they need a minute of data, and better ten.'] };
  const drivers = new Drivers(target.times, usualColumns(target), channels);
  const psd = run.psd as FrequencySeries;
  const floor = psd.with(floorOf(psd.data, target.df));
  const lines = target.lines.toSorted((a, b) => b.ratio - a.ratio);
  const moves = ({ frequencies, ratio }: Line): boolean => {
    const series = drivers.cleaned(frequencies);
    const [low, high] = quantiles(finiteValues(series), [0.05, 0.95]);
    // Noise moves the centre of a steady line too, but with no memory. A change of the floor moves it a little.
    return drifts(series) && high - low > (0.02 + 3 / ratio) * target.df;
  };
  const moving = lines.filter(moves).slice(0, MOST_TESTED);
  const causes = lines.flatMap((line): Found[] => {
    const plain = described(line, target, floor, run);
    if (!moving.includes(line)) return line.ratio > PLAIN ? [plain] : [];
    const explanation = drivers.explain(drivers.cleaned(line.frequencies), run.falseAlarm, moving.length);
    const candidates = triedTable(explanation);
    if (explanation.causes.length === 0)
      return [{ ...plain, candidates, evidence: plain.evidence + nearMiss(explanation) }];
    const [low, high] = extremes(explanation.series);
    const title = `A line that wanders over ${bandOf({ low, high })}`;
    return explanation.causes.map((own) => {
      const told = own.slice(0, MOST_TOLD).map((driver) => ({
        ...plain,
        low,
        high,
        channel: driver.channel,
        chance: driver.chance,
        evidence: `The frequency of a line at ${bandOf({ low, high })} ${follows(driver, explanation)}.`,
        figure: figureOf(line, target, title, run, [predictionMark(driver, explanation)]),
        candidates,
      }));
      return withAlternatives(
        told,
        own.slice(1).map(({ channel }) => channel),
      );
    });
  });
  const named = causes.filter(({ channel }) => channel !== null);
  const unexplained = causes.filter(({ channel }) => channel === null).sort((a, b) => b.cost - a.cost);
  const unlisted = unexplained.slice(MOST_UNEXPLAINED).map(bandOf);
  const notes = [
    `Lines: ${lines.length} found, and ${counted(moving.length, 'moving one')} held against ${counted(drivers.channels, 'slow channel')}.`,
    ...(unlisted.length > 0 ? [`Lines that cost less, and follow no channel: ${listNames(unlisted, 24)}.`] : []),
  ];
  const grouped = groupBy(named, ({ channel }) => channel ?? '').map(together);
  return { findings: [...grouped, ...unexplained.slice(0, MOST_UNEXPLAINED)], notes };
}
