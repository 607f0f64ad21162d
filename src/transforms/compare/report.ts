// A comparison's table, and its part of a report page.
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import type { ComparisonData } from './data.js';
import { bandName, causeOf, doubtsOf, sizeOf, verdictOf } from './summary.js';

export function changesTable({ changes }: ComparisonData): Table {
  const rows = changes.flatMap((change) =>
    (change.couplings.length > 0 ? change.couplings : [undefined]).map((one) => ({
      low: change.low,
      high: change.high,
      frequency: change.frequency,
      ratio: change.ratio,
      chance: change.chance,
      significant: Number(change.isSignificant),
      range_lost: change.rangeLost,
      channel: one?.channel ?? '',
      kind: one?.kind ?? '',
      cause: one?.cause ?? '',
      share: 100 * (one?.share ?? NaN),
      good_coherence: one?.goodCoherence ?? NaN,
      bad_coherence: one?.badCoherence ?? NaN,
      witness_ratio: one?.witnessRatio ?? NaN,
      coupling_ratio: one?.couplingRatio ?? NaN,
    })),
  );
  const ofBand = { low: 'Hz', high: 'Hz', frequency: 'Hz', ratio: '', chance: '', significant: '', range_lost: 'Mpc' };
  const ofChannel = { channel: '', kind: '', cause: '', share: '%', good_coherence: '', bad_coherence: '' };
  return Table.fromRows({ ...ofBand, ...ofChannel, witness_ratio: '', coupling_ratio: '' }, rows);
}

const short = (value: number): number => Number(value.toPrecision(2));

function bandsTable(data: ComparisonData): Table {
  const rows = data.changes.map((change) => ({
    Band: bandName(change, data),
    Change: `${sizeOf(change)}${change.isSignificant ? '' : ' (doubtful)'}`,
    'Range lost': short(change.rangeLost),
    Chance: short(change.chance),
    'Best explained by': change.couplings.at(0)?.channel ?? 'no channel',
  }));
  const { columns } = Table.fromRows(
    { Band: '', Change: '', 'Range lost': 'Mpc', Chance: '', 'Best explained by': '' },
    rows,
  );
  return new Table(columns.filter(({ unit }) => unit !== 'Mpc' || !Number.isNaN(data.changes[0].rangeLost)));
}

function couplingsTable(data: ComparisonData): Table {
  const rows = data.changes.flatMap((change) =>
    change.couplings.map((one) => ({
      Band: bandName(change, data),
      Channel: one.channel,
      'Its noise': one.kind,
      'Share of change': Math.round(100 * one.share),
      Coherence: `${one.goodCoherence.toFixed(2)} → ${one.badCoherence.toFixed(2)}`,
      Why: causeOf(one),
    })),
  );
  return Table.fromRows(
    { Band: '', Channel: '', 'Its noise': '', 'Share of change': '%', Coherence: '', Why: '' },
    rows,
  );
}

export function reportOf(data: ComparisonData, figures: readonly Figure[]): ReportBlock[] {
  const couplings = couplingsTable(data);
  return [
    ...[...verdictOf(data), ...doubtsOf(data)].map((text) => ({ text })),
    ...(data.changes.length > 0 ? [{ table: bandsTable(data) }] : []),
    ...figures.map((figure) => ({ figure })),
    ...(couplings.length > 0 ? [{ heading: 'Couplings that changed' }, { table: couplings }] : []),
  ];
}
