// The glitch witnesses' part of a report page.
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { short, titled } from '../support/report-blocks.js';
import type { WitnessData } from './data.js';
import { doubtsOf, remarksOf, totalsOf, verdict } from './summary.js';

export function reportOf(data: WitnessData, figures: readonly Figure[]): ReportBlock[] {
  const totals = totalsOf(data);
  const contender = { channel: '', threshold: '', window: 's', significance: '', chance: '' };
  const rounds = Table.fromRows(
    { round: '', ...contender, vetoed: '', expected: '', efficiency: '%', 'dead time': '%', use: '%' },
    data.rounds.map((round, at) => ({
      ...round,
      ...totals[at],
      round: at + 1,
      significance: short(round.significance),
      chance: short(round.chance, 1),
      expected: short(round.expected, 2),
      efficiency: short(100 * round.efficiency),
      'dead time': short(100 * round.deadTime, 2),
      use: short(100 * round.use),
    })),
  );
  const runnersUp = Table.fromRows(
    { round: '', channel: '', 'significance before': '', after: '' },
    data.rounds.flatMap((round, at) =>
      round.runnersUp.map(({ channel, significance, after }) => ({
        round: at + 1,
        channel,
        'significance before': short(significance),
        after: short(after, 2),
      })),
    ),
  );
  const rejected = Table.fromRows(
    contender,
    data.rejected.map((one) => ({ ...one, significance: short(one.significance), chance: short(one.chance, 1) })),
  );
  return [
    ...[verdict(data), ...doubtsOf(data)].map((text) => ({ text })),
    ...(rounds.length > 0 ? [{ table: rounds }] : []),
    ...remarksOf(data).map((text) => ({ text })),
    ...figures.map((figure) => ({ figure })),
    ...titled('Other channels that see the same glitches', runnersUp),
    ...titled('Channels that fail the time slides', rejected),
  ];
}
