// Causes as lines of text, as a table and as a report.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { counted } from '../bruco/words.js';
import { strainRange } from '../range/gain.js';
import { bandOf, type Cause, durationOf, percent, titleOf } from './cause.js';
import type { CausesData } from './result.js';

// The most causes that a summary lists, and that a report draws.
const LISTED = 20;
const DRAWN = 24;
// No tail of a distribution is known better than this.
const LEAST_CHANCE = 1e-12;

const rangeOf = ({ psd }: CausesData): number | undefined => psd && strainRange(psd);

function costText({ cost }: Cause, range: number | undefined): string {
  return range ? `${rounded(range * cost, 2)} Mpc` : percent(cost);
}

/** When it was seen, in seconds from the start. */
function timesText({ times }: Cause, { start, used }: CausesData): string {
  if (durationOf(times) > 0.85 * durationOf(used)) return 'throughout';
  const [first, last] = [times[0]?.[0], times.at(-1)?.[1] ?? NaN].map((time) => Math.round(time - start.toNumber()));
  return `${times.length > 1 ? `${times.length} times ` : ''}from ${first} to ${last} s`;
}

function chanceText({ chance }: Cause): string {
  if (chance === null) return '';
  return chance < LEAST_CHANCE ? `under ${LEAST_CHANCE}` : chance.toExponential(0);
}

function evidenceText(cause: Cause): string {
  const { evidence, witnesses, chance } = cause;
  return [
    evidence,
    ...(chance === null ? [] : [`Chance: ${chanceText(cause)}.`]),
    ...(witnesses.length > 0 ? [`Also seen by ${listNames(witnesses, 3)}.`] : []),
  ].join(' ');
}

function verdict(data: CausesData): string {
  const { findings, name, used, falseAlarm } = data;
  const range = rangeOf(data);
  const named = findings.filter(({ channel }) => channel !== null).length;
  const unexplained = findings.length > named ? `, and ${findings.length - named} unexplained` : '';
  const what = findings.length === 0 ? 'No cause is found' : `${counted(named, 'cause')} named${unexplained}`;
  const of = `${rounded(durationOf(used), 6)} s of ${name}${range ? `, whose range is ${rounded(range)} Mpc` : ''}`;
  return `${what} in ${of}. The chance that any innocent channel is named is ${percent(falseAlarm)}.`;
}

export function summaryOf(data: CausesData): string[] {
  const { findings, notes } = data;
  const range = rangeOf(data);
  const lines = findings
    .slice(0, LISTED)
    .flatMap((cause, at) => [
      `${at + 1}. ${titleOf(cause)}, costs ${costText(cause, range)}, ${timesText(cause, data)}`,
      `   ${evidenceText(cause)}`,
    ]);
  const more = findings.length > LISTED ? [`and ${findings.length - LISTED} more`] : [];
  return [verdict(data), ...lines, ...more, ...notes];
}

export function causesTable({ findings }: CausesData): Table {
  return Table.fromRows(
    {
      kind: '',
      channel: '',
      low: 'Hz',
      high: 'Hz',
      start: 's',
      end: 's',
      cost: '',
      chance: '',
      witnesses: '',
      evidence: '',
    },
    findings.map((cause) => ({
      ...cause,
      channel: cause.channel ?? '',
      start: cause.times[0]?.[0] ?? NaN,
      end: cause.times.at(-1)?.[1] ?? NaN,
      chance: cause.chance ?? NaN,
      witnesses: cause.witnesses.join(' '),
    })),
  );
}

export function reportOf(data: CausesData, overview: readonly Figure[]): ReportBlock[] {
  const { findings, notes } = data;
  const range = rangeOf(data);
  const list = Table.fromRows(
    { rank: '', kind: '', channel: '', band: '', cost: range ? 'Mpc' : '%', times: '' },
    findings.map((cause, at) => ({
      rank: at + 1,
      kind: cause.kind,
      channel: cause.channel ?? 'unexplained',
      band: bandOf(cause),
      cost: (range ?? 100) * cause.cost,
      times: timesText(cause, data),
    })),
  );
  const each = findings.flatMap((cause, at): ReportBlock[] => [
    { heading: `${at + 1}. ${titleOf(cause)}` },
    { text: evidenceText(cause) },
    ...(cause.figure && at < DRAWN ? [{ figure: cause.figure }] : []),
    ...(cause.candidates && cause.candidates.length > 1
      ? [{ text: 'The channels that came nearest:' }, { table: cause.candidates }]
      : []),
  ]);
  return [
    { text: verdict(data) },
    ...(findings.length > 0 ? [{ table: list }] : []),
    ...overview.map((figure) => ({ figure })),
    ...each,
    { heading: 'What was looked at' },
    ...notes.map((text) => ({ text })),
  ];
}
