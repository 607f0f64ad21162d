// A Bruco result in words and tables.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { describeSpan } from '../../core/time/segments.js';
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { prettyUnit } from '../../series/unit-text.js';
import { raiseUnit } from '../../series/units.js';
import { strainRange } from '../range/gain.js';
import type { BrucoData } from './data.js';
import type { Finding } from './findings.js';
import { bandOf, counted, presenceOf } from './words.js';

// The most findings that a summary lists.
const LISTED = 12;
const UNSAFE = 'a near-copy of the target, which may carry the signal';

/** If the target is strain, and so has a `range`, the findings that cost the most range come first. */
function ordered({ findings }: BrucoData, range: number | undefined): readonly Finding[] {
  return range ? findings.toSorted((a, b) => b.rangeGain - a.rangeGain) : findings;
}

export function findingsTable(data: BrucoData): Table {
  const range = strainRange(data.target);
  const found = ordered(data, range).map((finding) => ({
    ...finding,
    share: 100 * finding.share,
    range_gain: finding.rangeGain * (range ?? NaN),
    witnesses: finding.witnesses.join(' '),
    present: presenceOf(finding, data.historyEdges),
  }));
  const blank = { low: NaN, high: NaN, frequency: NaN, coherence: NaN, share: NaN, range_gain: NaN };
  const unsafe = data.unsafe.map((channel) => ({ ...blank, kind: 'unsafe', channel, witnesses: '', present: '' }));
  return Table.fromRows(
    {
      kind: '',
      low: 'Hz',
      high: 'Hz',
      frequency: 'Hz',
      channel: '',
      coherence: '',
      share: '%',
      range_gain: 'Mpc',
      witnesses: '',
      present: '',
    },
    [...found, ...unsafe],
  );
}

/** The findings as people read them. */
function shownTable(data: BrucoData, range: number | undefined): Table {
  const short = (value: number): number => Number(value.toPrecision(2));
  const rows = ordered(data, range).map((finding) => ({
    Band: bandOf(finding),
    Channel: finding.channel,
    'Also seen by': listNames(finding.witnesses, 4).replace(/^none$/, ''),
    Coherence: short(finding.coherence),
    'Share of noise': short(100 * finding.share),
    'Range gained': short(finding.rangeGain * (range ?? NaN)),
    Present: presenceOf(finding, data.historyEdges),
  }));
  const units = { Band: '', Channel: '', 'Also seen by': '', Coherence: '', 'Share of noise': '%' };
  const { columns } = Table.fromRows({ ...units, 'Range gained': 'Mpc', Present: '' }, rows);
  return new Table(columns.filter(({ unit }) => range ?? unit !== 'Mpc'));
}

function verdict(data: BrucoData): string {
  const { channels, target, threshold, falseAlarm, effectiveAverages, findings } = data;
  const scanned = `${counted(channels.length, 'channel')} against ${target.name}`;
  const odds = `unrelated channels would pass it in ${rounded(100 * falseAlarm)}% of scans`;
  return (
    `${findings.length > 0 ? counted(findings.length, 'finding') : 'Nothing is significant'} in ${scanned}. ` +
    `With ${rounded(effectiveAverages)} effective averages the threshold is a coherence of ${rounded(threshold, 2)}: ${odds}.`
  );
}

export function summaryOf(data: BrucoData): string[] {
  const range = strainRange(data.target);
  const lines = ordered(data, range)
    .slice(0, LISTED)
    .map((finding) => {
      const { channel, witnesses, coherence, share, rangeGain } = finding;
      const when = presenceOf(finding, data.historyEdges);
      return [
        `${bandOf(finding)}: ${channel}${witnesses.length > 0 ? ` (also seen by ${listNames(witnesses, 3)})` : ''}`,
        `coherence ${coherence.toFixed(2)}`,
        `${rounded(100 * share, 2)}% of the noise there`,
        ...(range && rangeGain > 0 ? [`+${rounded(range * rangeGain, 2)} Mpc without it`] : []),
        ...(when === 'throughout' || when === '' ? [] : [`present ${when} after the start`]),
      ].join(', ');
    });
  const more = data.findings.length - lines.length;
  return [
    ...lines,
    ...(more > 0 ? [`and ${more} more`] : []),
    ...(data.unsafe.length > 0 ? [`Unsafe: ${listNames(data.unsafe, 4)}: ${UNSAFE}.`] : []),
    verdict(data),
  ];
}

/** What the interactive view needs, in few digits. Its size grows with the bins, and hardly with the channels. */
function widgetData(data: BrucoData): object {
  const { target, top, channels, unsafe, threshold, multipleCoherence, findings } = data;
  const short = (value: number): number => Number(value.toPrecision(3));
  return {
    target: target.name,
    unit: prettyUnit(raiseUnit(target.unit, 0.5)),
    channels,
    unsafe,
    threshold,
    topN: top.topN,
    frequencies: target.frequencies,
    asd: target.data.map((power) => short(Math.sqrt(power))),
    total: multipleCoherence.map(short),
    coherence: top.coherence.map(short),
    channel: top.channel,
    findings: findings.map(({ channel, witnesses, low, high }) => ({ channels: [channel, ...witnesses], low, high })),
  };
}

export function reportOf(data: BrucoData, figures: readonly Figure[]): ReportBlock[] {
  const { target, skipped, unsafe, findings } = data;
  const range = strainRange(target);
  const about =
    `${describeSpan(data)}, in bins of ${rounded(target.frequencies[1])} Hz.` +
    (range ? ` The SenseMon range is ${rounded(range)} Mpc.` : '');
  const left = Table.fromRows(
    { channel: '', reason: '' },
    [...skipped].map(([channel, reason]) => ({ channel, reason })),
  );
  return [
    { text: `${verdict(data)} ${about}` },
    ...(findings.length > 0 ? [{ table: shownTable(data, range) }] : []),
    ...(unsafe.length > 0
      ? [{ text: `Unsafe, and in no finding or total: ${listNames(unsafe, 100)}. Each is ${UNSAFE}.` }]
      : []),
    ...figures.map((figure) => ({ figure })),
    { heading: 'Explore' },
    { widget: 'bruco', data: widgetData(data) },
    ...(skipped.size > 0 ? [{ heading: 'Channels left out' }, { table: left }] : []),
  ];
}
