// Bruco's findings as causes, and the bumps of the spectrum that nothing explains.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { geometricSpace } from '../../dsp/arrays.js';
import { median } from '../../dsp/statistics.js';
import type { Figure, Mark } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import type { Finding } from '../bruco/findings.js';
import type { BrucoResult } from '../bruco/result.js';
import { bandOf as bandOfFinding } from '../bruco/words.js';
import { bandOf, type Found, percent, type Spans, UNEXPLAINED } from '../causes/cause.js';
import { costOf } from '../causes/cost.js';
import { asdPanel } from '../causes/figures.js';
import { inGps } from '../causes/search.js';
import { strainRange } from '../range/gain.js';

// A bump has this much more power than the spectrum within an octave on each side of it.
const BUMP = 4;
const CELLS_PER_OCTAVE = 12;
// Bins in a cell, so that its median is not that of a line.
const LEAST_BINS = 9;

function zoomed(
  psd: FrequencySeries,
  { low, high }: { low: number; high: number },
  title: string,
  marks: Mark[],
): Figure {
  const { df = 0, length } = psd;
  const margin = Math.max(high - low, 20 * df);
  const band = [Math.max(low - margin, low / 2, df), Math.min(high + margin, (length - 1) * df)] as const;
  return { name: 'coherence', title, panels: [asdPanel(psd, band, marks)] };
}

function couplingOf(finding: Finding, result: BrucoResult): Found {
  const { channel, witnesses, low, high, coherence, share, rangeGain, present } = finding;
  const { target, channels, averages, effectiveAverages, falseAlarm, start } = result.data;
  const count = (effectiveAverages * averages[channels.indexOf(channel)]) / (target.averages ?? 1);
  const projection = result.projection(channel);
  const y = projection.data.map((value, bin) =>
    target.frequencies[bin] >= low && target.frequencies[bin] <= high ? value : NaN,
  );
  const explained = { x: target.frequencies, y, color: 'crimson' };
  const marks: Mark[] = [{ type: 'line', label: `From ${channel}`, ...explained }];
  if (finding.kind === 'line') marks.push({ type: 'points', ...explained });
  return {
    kind: 'coherence',
    channel,
    witnesses,
    low,
    high,
    times: inGps(present, start),
    chance: Math.min((1 - coherence) ** (count - 1) * channels.length * target.length, falseAlarm),
    cost: strainRange(target) ? rangeGain : costOf(target, [low, high], () => share),
    evidence: `Its coherence is up to ${coherence.toFixed(2)}, and it explains ${percent(share)} of the noise there.`,
    figure: zoomed(target, finding, `Noise projection at ${bandOf(finding)}`, marks),
    isWeak: share < 0.2,
  };
}

/** A channel that couples in several bands, as the mains do at their harmonics, is one cause. */
export function couplingsOf(result: BrucoResult): Found[] {
  const all = result.findings.map((finding) => ({ finding, cause: couplingOf(finding, result) }));
  const groups: (typeof all)[] = [];
  for (const one of all.sort((a, b) => b.cause.cost - a.cause.cost)) {
    const { channel, witnesses, kind } = one.finding;
    const isSame = ([{ finding }]: typeof all): boolean =>
      finding.channel === channel ||
      (kind === 'line' && finding.kind === 'line' && witnesses.includes(finding.channel));
    if (!groups.find(isSame)?.push(one)) groups.push([one]);
  }
  return groups.map(([{ cause }, ...others]) => {
    const bands = listNames(others.map(({ finding }) => bandOfFinding(finding).replace('line at ', '')));
    return {
      ...cause,
      cost: others.reduce((total, one) => total + one.cause.cost, cause.cost),
      evidence: cause.evidence + (others.length > 0 ? ` It also couples at ${bands}.` : ''),
      elsewhere: others.map((one) => one.cause),
    };
  });
}

/** The bands that stand out of a spectrum, as causes with no witness. */
export function bumpsOf(psd: FrequencySeries, used: Spans): Found[] {
  const { data, df = 0, length } = psd;
  const first = strainRange(psd) ? 10 / df : LEAST_BINS;
  if (length < 4 * first) return [];
  const edges = [Math.round(first)];
  for (const bin of geometricSpace(first, 0.9 * length, Math.ceil(CELLS_PER_OCTAVE * Math.log2(length / first))))
    if (bin >= edges[edges.length - 1] + LEAST_BINS) edges.push(Math.round(bin));
  const levels = edges.slice(1).map((to, at) => median(data.subarray(edges[at], to)));
  const excesses = levels.map((level, at) => {
    const below = levels.filter((_, other) => other < at && 2 * edges[other + 1] > edges[at]);
    const above = levels.filter((_, other) => other > at && edges[other] < 2 * edges[at + 1]);
    return level / Math.max(Math.min(...below), Math.min(...above));
  });
  return excesses.flatMap((excess, from) => {
    if (!(excess > BUMP) || excesses[from - 1] > BUMP) return [];
    const to = excesses.findIndex((other, at) => at > from && !(other > BUMP));
    const band = { low: edges[from] * df, high: edges[to] * df };
    const most = Math.max(...excesses.slice(from, to));
    const shareAt = (frequency: number): number =>
      1 - 1 / excesses[edges.findLastIndex((edge) => edge * df <= frequency)];
    return {
      kind: 'coherence',
      ...UNEXPLAINED,
      ...band,
      times: used,
      cost: costOf(psd, [band.low, band.high - df], shareAt),
      evidence: `A bump of up to ${rounded(Math.sqrt(most), 2)} times the ASD around it is coherent with no channel.`,
      figure: zoomed(psd, band, `A bump at ${bandOf(band)}`, [
        { type: 'span', axis: 'x', from: band.low, to: band.high },
      ]),
    };
  });
}
