// Which channels' fringes match the arches.
import { rounded } from '../../core/text.js';
import { concatenate, interpolate, tabulate } from '../../dsp/arrays.js';
import { dot, extremes, median, quantiles, sum } from '../../dsp/statistics.js';
import type { Figure, Mark } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { Table } from '../../series/table.js';
import { counted } from '../bruco/words.js';
import { type Found, joined, MOST_TOLD, percent, UNEXPLAINED, withAlternatives } from '../causes/cause.js';
import { costOfAdded } from '../causes/cost.js';
import type { Conclusions, Run } from '../causes/result.js';
import { type Gathered, inGps } from '../causes/search.js';
import { BINS, COLUMN_RATE, COLUMNS, columnsOf, DF, FADE, type Point } from './arches.js';
import { WAVELENGTH } from './fringes.js';
import { chanceOf, type Match, matchOf, type Pairing } from './match.js';
import { type ArchWindow, type Motion, spanOf, type TargetArches } from './windows.js';

// The share of the arches that a witness must match, that of a close fit, and what a second witness must of the best one's.
const SHARE = { least: 0.3, close: 0.6, ofBest: 0.85 };
const MOST_CAUSES = 3;
// In hertz: each channel is also fitted below each of these, as a wandering line above the arches may have more ridges.
const TOPS = [120, 70];
// The most channels whose chance is worked out.
const TESTED = 6;
// Ridges that rise and fall again are listed as unexplained from this many on.
const PLAIN = 6;
// A window whose arches have this much more power than usual holds something else too, such as a lock loss.
const LOUD = 30;

/** By the start of a window: the points that are yet to be explained. */
type Points = ReadonlyMap<number, readonly Point[]>;

interface Candidate extends Match {
  readonly channel: string;
  readonly motion: Motion;
  readonly chance: number;
  /** The columns with a point that it matches, and their share of those with a point in its band. */
  readonly columns: number;
  readonly share: number;
}

const countColumns = (points: Points): number =>
  [...points.values()].reduce((total, own) => total + columnsOf(own).length, 0);

type Fit = Omit<Candidate, 'chance'> & { readonly tested: readonly Pairing[] };

const byFit = (a: Fit, b: Fit): number => b.columns * b.share - a.columns * a.share;

/** A channel's match with the points below a frequency. */
function fitBelow(top: number, points: Points, channel: string, motion: Motion): Fit[] {
  const pairings = [...points].flatMap(([start, all]): Pairing[] => {
    const velocity = motion.velocities.get(start);
    const own = all.filter(({ frequency }) => frequency < top);
    return velocity && own.length > 0 ? [{ start, points: own, velocity }] : [];
  });
  const match = matchOf(pairings);
  if (!match) return [];
  const columns = countColumns(match.matched);
  const tested = pairings
    .map((one) => ({ ...one, points: match.inBand.get(one.start) ?? [] }))
    .filter((one) => one.points.length > 0);
  return [{ channel, motion, tested, columns, share: columns / countColumns(match.inBand), ...match }];
}

function candidatesFor(points: Points, channels: ReadonlyMap<string, Motion>): Candidate[] {
  const all = [...points.values()].flat();
  // A top that leaves out no point would only repeat the fit of them all.
  const tops = [Infinity, ...TOPS.filter((top) => all.some(({ frequency }) => frequency >= top))];
  return [...channels]
    .flatMap(([channel, motion]) =>
      tops
        .flatMap((top) => fitBelow(top, points, channel, motion))
        .sort(byFit)
        .slice(0, 1),
    )
    .sort(byFit)
    .slice(0, TESTED)
    .map((one) => {
      const odds =
        chanceOf(one.tested, [...one.motion.velocities.values()], one.multiple, one.share >= SHARE.close) *
        channels.size;
      return { ...one, chance: Math.min(odds, 1) };
    });
}

/** Optics that stand on the same ground move alike, and what is left of one's arches is no cause in the other. */
function moveAlike({ motion: a }: Candidate, { motion: b }: Candidate): boolean {
  const starts = [...a.velocities.keys()].filter((start) => b.velocities.has(start));
  const [x, y] = [a, b].map(({ velocities }) =>
    concatenate(starts.map((start) => velocities.get(start) as Float64Array)),
  );
  return dot(x, y) ** 2 > 0.25 * dot(x, x) * dot(y, y);
}

function figureOf({ start, ratios }: ArchWindow, top: number, run: Run, candidate?: Candidate): Figure {
  const x = tabulate(COLUMNS, (column) => start + FADE + column / COLUMN_RATE);
  const bins = Math.min(Math.ceil((1.5 * top) / DF), BINS);
  const values = tabulate(COLUMNS * bins, (at) => Math.sqrt(ratios[Math.floor(at / bins) * BINS + (at % bins)]) || NaN);
  const z = { label: 'ASD over the noise', scale: 'log', limits: [1, Math.max(extremes(values)[1], 2)] } as const;
  const marks: Mark[] = [{ type: 'image', x, y: tabulate(bins, (bin) => bin * DF), values, z }];
  const velocity = candidate?.motion.velocities.get(start);
  if (candidate && velocity) {
    const y = velocity.map((value) => candidate.multiple * Math.abs(value));
    marks.push({ type: 'line', label: `Fringes from ${candidate.channel}`, x, y, color: 'crimson', width: 1.5 });
  }
  const y = { label: 'Frequency', unit: 'Hz', limits: [6, (bins - 1) * DF] } as const;
  return { name: 'scattering', title: `Arches in ${run.name}`, panels: [{ x: { epoch: run.start }, y, marks }] };
}

/** For each bin: by how much these arches, and their like in the windows that were not kept, raise the mean power. */
function factorsOf(points: Points, { kept, windows, columns }: TargetArches): Float64Array {
  const each = kept.flatMap(({ start, ratios }) => {
    const own = columnsOf(points.get(start) ?? []);
    // Bins that the rate does not reach are 0.
    const excess = tabulate(BINS, (bin) =>
      own.reduce((total, column) => total + (ratios[column * BINS + bin] || 1) - 1, 0),
    );
    return own.length > 0 ? { excess, level: sum(excess) / own.length } : [];
  });
  const usual = median(Float64Array.from(each, ({ level }) => level));
  const sound = each.filter(({ level }) => level <= LOUD * usual);
  const keptColumns = kept.reduce((total, { ridges }) => total + columnsOf(ridges.flat()).length, 0);
  const scale = columns / keptColumns / (windows * COLUMNS);
  return tabulate(BINS, (bin) => 1 + scale * sound.reduce((total, { excess }) => total + excess[bin], 0));
}

function described(points: Points, target: TargetArches, run: Run, candidate?: Candidate): Found {
  const all = [...points.values()].flat();
  const [low, high] = quantiles(
    Float64Array.from(all, ({ frequency }) => frequency),
    [0.01, 0.99],
  );
  const sizeOf = ({ start }: ArchWindow): number => points.get(start)?.length ?? 0;
  const clearest = target.kept.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  const spans = [...points].flatMap(([start, own]) => own.map(({ column }) => spanOf(start, column, column)));
  const factors = factorsOf(points, target);
  const frequencies = factors.map((_, bin) => bin * DF);
  const factorAt = (frequency: number): number => interpolate(Float64Array.of(frequency), frequencies, factors)[0];
  return {
    kind: 'scattering',
    ...UNEXPLAINED,
    low,
    high,
    times: inGps(joined(spans, 4), run.start),
    suspected: inGps(target.spans, run.start),
    cost: costOfAdded(run.psd as FrequencySeries, [low - DF, high + DF], factorAt),
    evidence: `Arches reach ${rounded(high, 2)} Hz, and match the speed of no channel.`,
    figure: figureOf(clearest, high, run, candidate),
  };
}

function evidenceOf({ share, multiple, motion: { scale } }: Candidate, top: number): string {
  const size = scale
    ? `at harmonic ${rounded((multiple / scale) * (WAVELENGTH / 2), 2)}`
    : `at ${rounded(multiple)} Hz for each unit a second`;
  return `Its fringes, ${size}, lie on ${percent(share)} of the arches, which reach ${rounded(top, 2)} Hz.`;
}

function risesAndFalls(ridge: readonly Point[]): boolean {
  const top = Math.max(...ridge.map(({ frequency }) => frequency));
  return (
    top - Math.max(ridge[0].frequency, ridge[ridge.length - 1].frequency) > Math.max(2 * DF, top / 10) &&
    ridge.length > COLUMN_RATE
  );
}

export function concludeScattering({ target, channels }: Gathered<TargetArches, Motion>, run: Run): Conclusions {
  let points: Points = new Map(target.kept.map(({ start, ridges }) => [start, ridges.flat()]));
  const whole = countColumns(points);
  const findings: Found[] = [];
  const leaders: Candidate[] = [];
  let tried: Table | undefined;
  while (leaders.length < MOST_CAUSES && countColumns(points) > 0.1 * whole) {
    const candidates = candidatesFor(points, channels);
    const table = Table.fromRows({ channel: '', share: '', chance: '' }, candidates);
    tried ??= table;
    const passing = candidates.filter(({ chance, share }) => chance < run.falseAlarm && share >= SHARE.least);
    const best = passing.at(0);
    if (!best || leaders.some((leader) => moveAlike(leader, best))) break;
    leaders.push(best);
    const witnesses = passing.filter(({ columns }) => columns >= SHARE.ofBest * best.columns).slice(0, MOST_TOLD);
    const told = witnesses.map((one) => {
      const plain = described(one.matched, target, run, one);
      const { channel, chance } = one;
      return { ...plain, channel, chance, evidence: evidenceOf(one, plain.high), candidates: table };
    });
    findings.push(withAlternatives(told));
    points = new Map(
      Array.from(points, ([start, own]) => {
        const explained = new Set(columnsOf(best.matched.get(start) ?? []));
        return [start, own.filter(({ column }) => !explained.has(column))];
      }),
    );
  }
  const arches = target.kept.map(({ start, ridges }) => [start, ridges.filter(risesAndFalls)] as const);
  if (findings.length === 0 && arches.flatMap(([, ridges]) => ridges).length >= PLAIN) {
    const plain = new Map(arches.map(([start, ridges]) => [start, ridges.flat()]));
    findings.push({ ...described(plain, target, run), candidates: tried });
  }
  const seconds = rounded(whole / COLUMN_RATE, 2);
  const note =
    whole === 0
      ? 'Scattering: there are no arches.'
      : `Scattering: ${seconds} s of ridges, in the ${counted(target.kept.length, 'window')} that have most, against ` +
        `${counted(channels.size, 'slowly moving channel')}.`;
  return { findings, notes: [note] };
}
