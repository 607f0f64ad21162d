// Glitch witnesses in a file. Wherever a leaf names a round, the rounds count from 1.
import type { Tree } from '../../series/result.js';
import { leavesOfRows, rowsOfLeaves } from '../support/row-leaves.js';
import type { Contender, RoundMeasures, WitnessData } from './data.js';
import { TARGET_COLUMNS } from './held.js';
import type { Span } from './spans.js';

const CONTENDER = ['threshold', 'window', 'significance', 'chance'] as const;
const MEASURES = [...CONTENDER, 'coincidences', 'expected', 'efficiency', 'deadTime', 'use'] as const;
const TRIGGER = [...Object.keys(TARGET_COLUMNS), 'round'] as (keyof WitnessData['triggers'])[];

interface SpanRow {
  readonly start: number;
  readonly end: number;
}

const rowOf = ([start, end]: Span): SpanRow => ({ start, end });
const spanOf = ({ start, end }: SpanRow): Span => [start, end];

export function treeFrom(data: WitnessData): Tree {
  const { rounds, triggers } = data;
  const vetoes = rounds.flatMap((one, at) => one.vetoes.map((span) => ({ ...rowOf(span), round: at + 1 })));
  const runnersUp = rounds.flatMap((one, at) => one.runnersUp.map((other) => ({ ...other, round: at + 1 })));
  const skipped = Array.from(data.skipped, ([channel, reason]) => ({ channel, reason }));
  return {
    target: data.target,
    method: data.method,
    min_significance: data.minSignificance,
    false_alarm: data.falseAlarm,
    is_livetime_guessed: data.isLivetimeGuessed,
    channels: data.channels,
    trials: data.trials,
    ...leavesOfRows('livetime', data.livetime.map(rowOf), [], ['start', 'end']),
    ...leavesOfRows('round', rounds, ['channel'], MEASURES),
    ...leavesOfRows('veto', vetoes, [], ['start', 'end', 'round']),
    ...leavesOfRows('runner_up', runnersUp, ['channel'], ['significance', 'after', 'round']),
    ...leavesOfRows('rejected', data.rejected, ['channel'], CONTENDER),
    ...leavesOfRows('skipped', skipped, ['channel', 'reason'], []),
    ...Object.fromEntries(TRIGGER.map((name) => [`trigger_${name}`, triggers[name]])),
  };
}

export function dataFrom(tree: Tree): WitnessData {
  const vetoes = rowsOfLeaves<SpanRow & { round: number }>('veto', tree);
  const runnersUp = rowsOfLeaves<RoundMeasures['runnersUp'][number] & { round: number }>('runner_up', tree);
  const skipped = rowsOfLeaves<{ channel: string; reason: string }>('skipped', tree);
  const triggers = TRIGGER.map((name) => [name, Float64Array.from(tree[`trigger_${name}`] as Float64Array)]);
  return {
    target: tree.target as string,
    method: tree.method as WitnessData['method'],
    minSignificance: tree.min_significance as number,
    falseAlarm: tree.false_alarm as number,
    isLivetimeGuessed: Boolean(tree.is_livetime_guessed),
    channels: Array.from(tree.channels as string[]),
    trials: tree.trials as number,
    livetime: rowsOfLeaves<SpanRow>('livetime', tree).map(spanOf),
    rounds: rowsOfLeaves<RoundMeasures>('round', tree).map((measures, at) => ({
      ...measures,
      vetoes: vetoes.filter(({ round }) => round === at + 1).map(spanOf),
      runnersUp: runnersUp.flatMap(({ round, ...other }) => (round === at + 1 ? other : [])),
    })),
    rejected: rowsOfLeaves<Contender>('rejected', tree),
    skipped: new Map(skipped.map(({ channel, reason }) => [channel, reason])),
    triggers: Object.fromEntries(triggers) as WitnessData['triggers'],
  };
}
