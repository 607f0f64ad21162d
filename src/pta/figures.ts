// The figures of one study, or of several side by side.
import { rounded } from '../core/text.js';
import { concatenate, tabulate } from '../dsp/arrays.js';
import { extremes, finiteValues } from '../dsp/statistics.js';
import type { Figure, Mark, Panel } from '../series/figure.js';
import { Histogram } from '../series/histogram/histogram.js';
import type { ReportBlock } from '../series/result.js';
import type { Table } from '../series/table.js';
import { YEAR } from './spectrum.js';
import { columnOf, fixed, harmonicName, type HarmonicStatistics, leadingHarmonics } from './statistics.js';
import { describeBins, overlapOf, type PtaStudy } from './study.js';

/** What the figures need of a `PtaResult`. */
interface StudyResult {
  readonly study: PtaStudy;
  readonly runs: Int32Array;
  readonly means: Float64Array;
  statistics(): HarmonicStatistics[];
}

const BLACK = '#000000';
const GREEN = '#2ca02c';
const RED = '#d62728';
const PULL_COLORS = ['#dff1df', '#fff0cc', '#f8d7d7'];

// The ways in which a label can describe a study. A title uses the first three.
const TRAITS: readonly ((study: PtaStudy) => string)[] = [
  ({ name }) => name,
  ({ window }) => `${window} window`,
  ({ pulsars }) => `${pulsars} pulsars`,
  ({ years }) => `${years} years`,
  ({ bins }) => `${bins} bins`,
  ({ nside }) => `Nside ${nside}`,
  ({ lmax }) => `lmax ${lmax}`,
  ({ seed }) => `seed ${seed}`,
];

function traitsOf(results: readonly StudyResult[], shared: boolean): typeof TRAITS {
  return TRAITS.filter((trait) => (new Set(results.map(({ study }) => trait(study))).size === 1) === shared);
}

/** Names each study by what sets it apart from the others. */
export function labelsOf(results: readonly StudyResult[]): string[] {
  const traits = traitsOf(results, false);
  const labels = results.map(({ study }) => traits.map((trait) => trait(study)).join(', '));
  return new Set(labels).size === labels.length ? labels : labels.map((label, at) => `study ${at + 1} ${label}`.trim());
}

function titleOf(results: readonly StudyResult[], subject: string): string {
  const shared = traitsOf(results, true).filter((trait) => TRAITS.indexOf(trait) < 3);
  const counts = new Set(results.map(({ runs }) => runs.length));
  const parts = [...shared.map((trait) => trait(results[0].study)), `${[...counts].join(' and ')} runs`];
  return `${subject}: ${parts.join(', ')}`;
}

/** Up to `limit` of the harmonics that every study fits. */
export function harmonicsOf(results: readonly StudyResult[], limit: number): number[] {
  const count = Math.min(...results.map(({ study }) => study.injected.length));
  const sizes = tabulate(count, (at) => Math.max(...results.map(({ study }) => Math.abs(study.injected[at]))));
  return leadingHarmonics(sizes, limit);
}

/** A histogram of the estimates of each coefficient. */
export function distributionsFigure(results: readonly StudyResult[]): Figure {
  const labels = labelsOf(results);
  const statistics = results.map((result) => result.statistics());
  const panels = harmonicsOf(results, 16).map((harmonic, place): Panel => {
    const columns = results.map(({ means, study }) => finiteValues(columnOf(means, study, harmonic)));
    const all = concatenate(columns);
    const expected = [...new Set(statistics.map((one) => one[harmonic].expected))];
    const [low, high] = extremes(concatenate([all, Float64Array.from(expected)]));
    const bins = Math.min(Math.max(Math.round(1.3 * Math.sqrt(all.length / results.length)), 5), 60);
    const named = (label: string): string | undefined => (place === 0 ? label : undefined);
    const marks = columns.flatMap((values, color): Mark[] => {
      if (values.length === 0) return [];
      const { edges, values: y } = Histogram.of(values, { bins, range: [low, high] });
      return [
        { type: 'steps', edges, y, filled: true, color, label: named(labels[color] || 'Estimates') },
        { type: 'rule', axis: 'x', at: statistics[color][harmonic].mean, color },
      ];
    });
    for (const [index, at] of expected.entries()) {
      const label = index === 0 ? named('Without leakage') : undefined;
      marks.push({ type: 'rule', axis: 'x', at, color: BLACK, label });
    }
    const spreads = statistics.map(({ [harmonic]: one }) => `${fixed(one.mean, 4)} ± ${fixed(one.scatter, 4)}`);
    const title = results.length > 2 ? undefined : spreads.join(' and ');
    return { title, x: { label: harmonicName(harmonic) }, y: { label: 'Runs' }, marks };
  });
  const columns = Math.ceil(Math.sqrt(panels.length));
  const size = [Math.max(10, 4 * columns), Math.max(6, 3.4 * Math.ceil(panels.length / columns))] as const;
  return { name: 'distributions', title: titleOf(results, 'Estimates'), panels, columns, size };
}

/** True against estimated coefficients, and below them the difference. */
export function estimatesFigure(results: readonly StudyResult[]): Figure {
  const labels = labelsOf(results);
  const harmonics = harmonicsOf(results, 36);
  const studies = results.map((result, color) => {
    const statistics = result.statistics();
    const x = harmonics.map((_, place) => place + (0.4 * (color + 0.5)) / results.length - 0.2);
    return { x, color, rows: harmonics.map((harmonic) => statistics[harmonic]) };
  });
  const level = (key: 'injected' | 'expected'): { x: number[]; y: number[] } => ({
    x: studies.flatMap(({ x }) => x.flatMap((at) => [at - 0.2 / results.length, at + 0.2 / results.length, NaN])),
    y: studies.flatMap(({ rows }) => rows.flatMap((row) => [row[key], row[key], NaN])),
  });
  const points = (value: 'mean' | 'bias', bar: 'scatter' | 'error'): Mark[] =>
    studies.map(({ x, color, rows }) => ({
      type: 'points',
      x,
      y: rows.map((row) => row[value]),
      error: rows.map((row) => row[bar]),
      color,
      label: value === 'mean' ? labels[color] || 'Estimated' : undefined,
    }));
  const x = { categories: harmonics.map(harmonicName), limits: [-0.5, harmonics.length - 0.5] } as const;
  const truths: Mark[] = [
    { type: 'line', ...level('injected'), color: RED, dashed: true, label: 'True in the injection bins' },
    { type: 'line', ...level('expected'), color: BLACK, label: 'True in the fitted bins' },
  ];
  const zero: Mark = { type: 'rule', axis: 'y', at: 0 };
  const panels: Panel[] = [
    { x, y: { label: 'Mean ± scatter' }, marks: [...truths, ...points('mean', 'scatter')] },
    { x, y: { label: 'Bias ± standard error' }, marks: [zero, ...points('bias', 'error')] },
  ];
  return { name: 'estimates', title: titleOf(results, 'True and estimated'), panels, size: [10, 7] };
}

/** Which bins are injected, and which are fitted. */
export function binsFigure(study: PtaStudy): Figure {
  const overlap = overlapOf(study);
  const row = (bins: readonly number[], level: number, color: string): Mark => ({
    type: 'band',
    x: bins.flatMap((bin) => [bin - 0.42, bin + 0.42, NaN]),
    low: Array<number>(3 * bins.length).fill(level - 0.3),
    high: Array<number>(3 * bins.length).fill(level + 0.3),
    color,
    opacity: 0.75,
  });
  const spacing = rounded(1e9 / (study.years * YEAR));
  const panel: Panel = {
    x: {
      label: `Bin i, at (i + 1) × ${spacing} nHz`,
      limits: [-0.6, study.bins - 0.4],
      ticks: study.bins <= 30 ? Array.from({ length: study.bins }, (_, bin) => bin) : undefined,
    },
    y: { categories: ['Fitted', 'Anisotropic'], limits: [-0.6, 1.6] },
    marks: [
      ...overlap.map((bin): Mark => ({ type: 'span', axis: 'x', from: bin - 0.5, to: bin + 0.5, hatched: true })),
      row(study.injectionBins, 1, RED),
      row(study.reconstructionBins, 0, GREEN),
    ],
  };
  const title = `${study.name}: ${overlap.length > 0 ? `overlap in bins ${describeBins(overlap)}` : 'no bins overlap'}`;
  return { name: 'bins', title, panels: [panel], size: [10, 3] };
}

/** A table of bias and pull. A row is green within one scatter of the truth, amber within two, and red beyond. */
export function biasFigure(results: readonly StudyResult[]): Figure {
  const labels = labelsOf(results);
  const statistics = results.map((result) => result.statistics());
  const rows = harmonicsOf(results, Math.floor(36 / results.length))
    .flatMap((harmonic) =>
      statistics.map(({ [harmonic]: row }, at) => ({ ...row, name: `${row.name} ${labels[at]}`.trim() })),
    )
    .reverse();
  const keys = ['injected', 'expected', 'mean', 'scatter', 'fisher', 'bias', 'pull'] as const;
  const headings = ['Injected', 'Expected', 'Mean', 'Scatter', 'Fisher σ', 'Bias', 'Pull'];
  const marks = rows.flatMap((row, y): Mark[] => {
    const color = Number.isNaN(row.pull) ? '#eeeeee' : PULL_COLORS[Math.min(Math.floor(Math.abs(row.pull)), 2)];
    return [
      { type: 'span', axis: 'y', from: y - 0.47, to: y + 0.47, color, opacity: 1 },
      ...keys.map((key, x): Mark => ({ type: 'text', x, y, text: fixed(row[key], key === 'pull' ? 2 : 6) })),
    ];
  });
  marks.push(...headings.map((text, x): Mark => ({ type: 'text', x, y: rows.length, text })));
  const panel: Panel = {
    x: { ticks: [], limits: [-0.5, keys.length - 0.5] },
    y: { categories: rows.map(({ name }) => name), limits: [-0.5, rows.length + 0.5] },
    marks,
  };
  const size = [10, 1.2 + 0.4 * rows.length] as const;
  return { name: 'bias', title: titleOf(results, 'Bias and pull'), panels: [panel], size };
}

export function reportBlocks(
  answer: readonly string[],
  about: readonly string[],
  table: Table,
  figures: readonly Figure[],
): ReportBlock[] {
  const [main, ...others] = figures.map((figure) => ({ figure }));
  return [...answer.map((text) => ({ text })), main, { text: about.join(' ') }, { table }, ...others];
}
