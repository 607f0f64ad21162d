// Glitch witnesses, as an operator reads them.
import { listNames } from '../../../core/errors.js';
import { rounded } from '../../../core/text.js';
import { Table } from '../../../series/table.js';
import { counted } from '../../../transforms/bruco/words.js';
import { short } from '../../../transforms/support/report-blocks.js';
import type { WitnessData } from '../../../transforms/veto/data.js';
import { Spans } from '../../../transforms/veto/spans.js';
import { doubtsOf, percent, totalsOf } from '../../../transforms/veto/summary.js';

// With fewer glitches than this, finding no witness says little.
const FEW = 10;

export function witnessTable(data: WitnessData): Table {
  const totals = totalsOf(data);
  const { length } = data.triggers.time;
  // Each share is of the whole, and not of what earlier rounds left, so that the rows add up.
  return Table.fromRows(
    { Witness: '', 'Glitches vetoed': '', Efficiency: '%', 'Dead time': '%', Chance: '' },
    data.rounds.map(({ channel, chance }, at) => ({
      Witness: channel,
      'Glitches vetoed': totals[at].vetoed,
      Efficiency: short((100 * totals[at].vetoed) / length),
      'Dead time': short(100 * (totals[at].totalDeadTime - (totals[at - 1]?.totalDeadTime ?? 0)), 2),
      Chance: short(chance, 1),
    })),
  );
}

function verdictOf(data: WitnessData): string {
  const { target, triggers, channels } = data;
  const { length } = triggers.time;
  const seconds = new Spans(data.livetime).duration;
  const time = `${seconds < 120 ? `${rounded(seconds)} s` : `${Math.round(seconds / 60)} min`} of data`;
  if (length === 0) return `${target} had no glitch in ${time}.`;
  const about = `${target} had ${length} glitch${length === 1 ? '' : 'es'} in ${time}.`;
  const tried = counted(channels.length, 'channel');
  const total = totalsOf(data).at(-1);
  if (total) {
    const left = triggers.round.filter((round) => round === 0).length;
    const vetoes = `The vetoes take ${percent(total.totalEfficiency)} of them in ${percent(total.totalDeadTime)} of the time`;
    return `${about} ${vetoes}, and leave ${left}. Tried: ${tried}.`;
  }
  if (channels.length === 0) return about;
  return `${about} No witness is found among ${tried}${length < FEW ? ', but so few glitches may not show one' : ''}.`;
}

export function witnessLines(data: WitnessData): string[] {
  const alike = data.rounds
    .filter(({ runnersUp }) => runnersUp.length > 0)
    .map(({ channel, runnersUp }) => {
      const others = runnersUp.map((one) => one.channel);
      return `The glitches of ${channel} are also in ${listNames(others, 3)}.`;
    });
  const skipped = [...data.skipped.keys()];
  return [
    verdictOf(data),
    ...alike,
    ...doubtsOf(data),
    ...(skipped.length > 0 ? [`Not tried, as unsafe or without data: ${listNames(skipped, 3)}.`] : []),
  ];
}
