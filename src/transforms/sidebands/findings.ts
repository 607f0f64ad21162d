// From the sums to the channels that modulate each line.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import { gammaSurvival } from '../../dsp/distributions.js';
import { sum } from '../../dsp/statistics.js';
import type { Figure } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { groupBy } from '../../series/group-by.js';
import { Table } from '../../series/table.js';
import { counted } from '../bruco/words.js';
import { bandOf, type Found, MOST_TOLD, withAlternatives } from '../causes/cause.js';
import { costOf } from '../causes/cost.js';
import type { Conclusions, Run } from '../causes/result.js';
import { peakOffset } from '../causes/spectra.js';
import { EDGES, GROUPS, LENGTH, type Line, MOST_LINES, REACH, SIDE, type SidebandData, type Sums } from './sums.js';

// Windows overlap, and neighbouring groups share noise, so chance spreads this much wider than for independent sums.
const SPREAD = 1.7;
// Modulation shows on both sides. This is the most chance that either may have alone.
const EACH_SIDE = 1e-3;
// Two tones an eighth of a hertz apart keep in step from window to window, and reach a coherence of 0.03.
const LEAST_COHERENCE = 0.1;
// A second witness has at least this share of the best one's weight.
const OF_BEST = 0.2;
// A group belongs to the band of modulation if its two sides come to this, where chance gives about 1.
const PLAIN_GROUP = 4;
// Every run of groups is tried.
const RUNS = (GROUPS * (GROUPS + 1)) / 2;

/** One channel against one line, in the groups `from` up to `to`. */
interface Match {
  readonly channel: string;
  readonly line: Line;
  readonly from: number;
  readonly to: number;
  readonly chance: number;
  /** For each group. */
  readonly coherences: Float64Array;
  /** The sum of −ln(1 − coherence) over the run, which goes on rising after the chance has reached its floor. */
  readonly weight: number;
  readonly isPhase: boolean;
}

function matchOf(channel: string, line: Line, sums: Sums, trials: number): Match {
  const powerAt = (at: number): number => sums[at] ** 2 + sums[at + 1] ** 2;
  // A sum that is measured against its own terms is exponential by chance, whatever their sizes.
  const sides = [0, SIDE].map((first) =>
    tabulate(GROUPS, (group) => powerAt(first + 3 * group) / sums[first + 3 * group + 2] / SPREAD || 0),
  );
  let least = 1;
  let best = { from: 0, to: 0, excess: 0 };
  for (let from = 0; from < GROUPS; from++) {
    for (let to = from + 1; to <= GROUPS; to++) {
      const [upper, lower] = sides.map((side) => sum(side.subarray(from, to)));
      if (gammaSurvival(Math.min(upper, lower), to - from) > EACH_SIDE) continue;
      least = Math.min(least, gammaSurvival(upper + lower, 2 * (to - from)));
      const excess = upper + lower - PLAIN_GROUP * (to - from);
      if (excess > best.excess) best = { from, to, excess };
    }
  }
  const windows = sums[2 * SIDE];
  const coherences = tabulate(GROUPS, (group) => (powerAt(3 * group) + powerAt(SIDE + 3 * group)) / (2 * windows ** 2));
  const { from, to } = best;
  // The two sides are in phase if the amplitude is modulated, and opposed if the phase is.
  const agreement = sum(
    tabulate(to - from, (group) => {
      const at = 3 * (from + group);
      return sums[at] * sums[SIDE + at] + sums[at + 1] * sums[SIDE + at + 1];
    }),
  );
  const weight = -sum(coherences.subarray(from, to).map((value) => Math.log(Math.max(1 - value, 1e-12))));
  const chance = Math.min(least * RUNS * trials, 1);
  return { channel, line, from, to, chance, coherences, weight, isPhase: agreement < 0 };
}

const peakOf = ({ coherences, from, to }: Match): number => Math.max(...coherences.subarray(from, to));

const offsetsOf = ({ from, to }: Match): { low: number; high: number } => ({
  low: (EDGES[from] - 0.5) / LENGTH,
  high: (EDGES[to] - 0.5) / LENGTH,
});

/** The share of the power, so many bins from the carrier, that the channel explains. */
function shareAt({ from, to, coherences }: Match, offset: number): number {
  const group = EDGES.findLastIndex((edge) => edge <= Math.abs(offset));
  return group >= from && group < to ? coherences[group] : NaN;
}

/** A line is followed by its nearest bin. The shape of its peak tells its frequency more finely. */
function frequencyOf({ frequency }: Line, { data, df = 0 }: FrequencySeries): number {
  const bin = Math.round(frequency / df);
  const offset = peakOffset(data, bin);
  return Math.abs(offset) < 1 ? Number(((bin + offset) * df).toFixed(2)) : frequency;
}

function figureOf(match: Match, frequency: number, target: string): Figure {
  const { line, channel } = match;
  const x = tabulate(2 * REACH + 1, (at) => frequency + (at - REACH) / LENGTH);
  const asd = line.logs.map((log) => Math.exp(log / line.windows / 2));
  const explained = asd.map((value, at) => value * Math.sqrt(shareAt(match, at - REACH)));
  const marks = [
    { type: 'line', label: target, x, y: asd, color: 'black' },
    { type: 'line', label: `Modulation by ${channel}`, x, y: explained, color: 'crimson', width: 2 },
    { type: 'points', x, y: explained, color: 'crimson' },
  ] as const;
  const y = { label: 'ASD over its median', scale: 'log' } as const;
  return {
    name: 'sidebands',
    title: `Sidebands of the line at ${frequency} Hz`,
    panels: [{ x: { label: 'Frequency', unit: 'Hz' }, y, marks }],
  };
}

function foundFrom(match: Match, { name, psd, used }: Run): Found {
  const { channel, line, chance, isPhase } = match;
  const offsets = offsetsOf(match);
  const centre = frequencyOf(line, psd as FrequencySeries);
  const band = [centre - offsets.high, centre + offsets.high] as const;
  return {
    kind: 'sidebands',
    channel,
    witnesses: [],
    low: band[0],
    high: band[1],
    times: used,
    chance,
    cost: costOf(psd as FrequencySeries, band, (frequency) => shareAt(match, (frequency - centre) * LENGTH)),
    evidence:
      `Its motion at ${bandOf(offsets)} modulates the ${isPhase ? 'phase' : 'amplitude'} of the line at ` +
      `${centre} Hz, with a coherence of up to ${peakOf(match).toFixed(2)}.`,
    figure: figureOf(match, centre, name),
  };
}

/** The matches of one line, the best first, in a list for each band of modulation. */
function bySource(matches: readonly Match[]): Match[][] {
  const sources: Match[][] = [];
  for (const match of matches) {
    const within = ({ coherences }: Match): number => sum(coherences.subarray(match.from, match.to));
    // A channel that does little better than the leader, even in its own band, sees the same motion.
    const isExplained = ([leader]: Match[]): boolean => 2 * within(leader) > within(match);
    if (!sources.find(isExplained)?.push(match)) sources.push([match]);
  }
  return sources;
}

function candidatesOf(matches: readonly Match[]): Table {
  const rows = matches.map(({ channel, coherences, chance }) => ({
    channel,
    coherence: Math.max(...coherences),
    chance,
  }));
  return Table.fromRows({ channel: '', coherence: '', chance: '' }, rows.slice(0, 10));
}

/** One channel that modulates several lines, such as those of the mains, is one cause. */
function together(causes: readonly Found[]): Found {
  const [first, ...others] = causes.toSorted((a, b) => b.cost - a.cost);
  if (others.length === 0) return first;
  const lines = others.map(({ low, high }) => `${rounded((low + high) / 2, 5)} Hz`);
  return {
    ...first,
    cost: causes.reduce((total, { cost }) => total + cost, 0),
    elsewhere: others,
    chance: Math.min(...causes.map(({ chance }) => chance ?? 1)),
    evidence: `${first.evidence} It also modulates ${listNames(lines)}.`,
  };
}

export function concludeSidebands({ target, channels }: SidebandData, run: Run): Conclusions {
  const lines = target.filter(({ windows }) => windows >= 4);
  const trials = lines.length * channels.size;
  const causes = lines.flatMap((line) => {
    const matches = [...channels]
      .flatMap(([channel, own]) => {
        const sums = own.get(line.frequency);
        return sums ? matchOf(channel, line, sums, trials) : [];
      })
      .filter((match) => match.chance < run.falseAlarm && peakOf(match) > LEAST_COHERENCE)
      .sort((a, b) => b.weight - a.weight);
    return bySource(matches).map((source) => {
      const good = source.filter(({ weight }) => weight >= OF_BEST * source[0].weight);
      const told = good.slice(0, MOST_TOLD).map((match) => foundFrom(match, run));
      const witnesses = good.slice(1).map(({ channel }) => channel);
      return { ...withAlternatives(told, witnesses), candidates: candidatesOf(source) };
    });
  });
  const limit = target.length === MOST_LINES ? ' No more lines can be followed: name others in `lines`.' : '';
  const note =
    lines.length === 0
      ? 'Sidebands: there is no strong line that lasts for 40 s.'
      : `Sidebands: ${counted(lines.length, 'line')} against ${counted(channels.size, 'channel')}.${limit}`;
  return { findings: groupBy(causes, ({ channel }) => channel ?? '').map(together), notes: [note] };
}
