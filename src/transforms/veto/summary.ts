// Glitch witnesses in words, and as a table.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { Table } from '../../series/table.js';
import { counted } from '../bruco/words.js';
import type { WitnessData } from './data.js';
import { MAX_ROUNDS } from './rounds.js';
import { ONE_EVENT } from './slides.js';
import { Spans } from './spans.js';

const LISTED_ROUNDS = 10;

export const percent = (share: number): string => `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;

/** For each round: the triggers that it vetoes, and the shares of all triggers and livetime that are vetoed by its end. */
export function totalsOf(data: WitnessData): { vetoed: number; totalEfficiency: number; totalDeadTime: number }[] {
  const counts = new Int32Array(data.rounds.length + 1);
  for (const round of data.triggers.round) counts[round]++;
  let vetoed = 0;
  let left = 1;
  return data.rounds.map(({ deadTime }, at) => {
    vetoed += counts[at + 1];
    left *= 1 - deadTime;
    return { vetoed: counts[at + 1], totalEfficiency: vetoed / data.triggers.round.length, totalDeadTime: 1 - left };
  });
}

export function roundsTable(data: WitnessData): Table {
  const totals = totalsOf(data);
  return Table.fromRows(
    {
      round: '',
      channel: '',
      threshold: '',
      window: 's',
      significance: '',
      chance: '',
      coincidences: '',
      expected: '',
      vetoed: '',
      efficiency: '',
      dead_time: '',
      use: '',
      total_efficiency: '',
      total_dead_time: '',
      runners_up: '',
    },
    data.rounds.map((round, at) => ({
      ...round,
      round: at + 1,
      vetoed: totals[at].vetoed,
      dead_time: round.deadTime,
      total_efficiency: totals[at].totalEfficiency,
      total_dead_time: totals[at].totalDeadTime,
      runners_up: round.runnersUp.map(({ channel }) => channel).join(' '),
    })),
  );
}

export function verdict(data: WitnessData): string {
  const { target, triggers, channels, rounds, trials } = data;
  const seconds = rounded(new Spans(data.livetime).duration, 6);
  const about = `${target} has ${counted(triggers.time.length, 'trigger')} in ${seconds} s of livetime.`;
  if (triggers.time.length === 0) return about;
  const least = `a significance of ${data.minSignificance}`;
  const test = data.method === 'hveto' ? least : `${least} and a false-alarm chance of ${data.falseAlarm}`;
  const tried = `Tried: ${counted(channels.length, 'channel')}, in ${counted(trials, 'trial')}, at ${test}.`;
  const total = totalsOf(data).at(-1);
  if (!total) return `${about} No channel witnesses them. ${tried}`;
  const vetoes = `${counted(rounds.length, 'round')} ${rounds.length === 1 ? 'vetoes' : 'veto'}`;
  return `${about} ${vetoes} ${percent(total.totalEfficiency)} of them in ${percent(total.totalDeadTime)} of the time. ${tried}`;
}

/** What a reader must know before trusting the rounds. */
export function doubtsOf({ isLivetimeGuessed, rounds, channels }: WitnessData): string[] {
  return [
    isLivetimeGuessed &&
      'The livetime is a guess, from the first trigger to the last, as nothing says when the target was searched. ' +
        'Any gap in it makes the significances too high and the dead time too low. Give the option livetime.',
    rounds.length === MAX_ROUNDS && `The rounds were stopped at ${MAX_ROUNDS}. Raise minSignificance to need fewer.`,
    channels.length === 0 && 'There is no channel to try beside the target. Add the triggers of the sensors.',
  ].filter((doubt) => doubt !== false);
}

export function remarksOf({ rejected, skipped }: WitnessData): string[] {
  const unsafe = [...skipped].flatMap(([name, reason]) => (reason.startsWith('unsafe') ? name : []));
  const names = rejected.map(({ channel }) => channel);
  return [
    rejected.length > 0 &&
      `Significant for hveto, but not in time slides: ${listNames(names, 4)}. Too few glitches give that, and so do ` +
        `bursts, rates that rise together, and one event of up to ${ONE_EVENT} s.`,
    unsafe.length > 0 && `Unsafe, and in no round: ${listNames(unsafe, 4)}.`,
  ].filter((remark) => remark !== false);
}

export function summaryOf(data: WitnessData): string[] {
  const totals = totalsOf(data);
  const lines = data.rounds.slice(0, LISTED_ROUNDS).map((round, at) => {
    const others = round.runnersUp.map(({ channel }) => channel);
    return (
      `Round ${at + 1}: ${round.channel} (SNR ≥ ${round.threshold}, ${round.window} s) vetoes ` +
      `${counted(totals[at].vetoed, 'trigger')} in ${percent(round.deadTime)} of the time. ` +
      `Significance ${rounded(round.significance)}, chance ${rounded(round.chance, 1)}.` +
      (others.length > 0 ? ` Also seen in ${listNames(others, 3)}.` : '')
    );
  });
  const more = data.rounds.length - lines.length;
  return [
    verdict(data),
    ...lines,
    ...(more > 0 ? [`The table has ${counted(more, 'more round')}.`] : []),
    ...remarksOf(data),
    ...(data.isLivetimeGuessed ? ['The livetime is a guess.'] : []),
  ];
}
