import { z } from 'zod';
import { namedChannel } from '../../core/element/admit.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import { Condition } from '../../core/expression/condition.js';
import type { Frame } from '../../core/stream/frame.js';
import { gatedFrame, type StateRun, stateRuns } from '../../core/stream/states.js';
import { checkCondition, conditionOptions, conditionTest } from './state-vector.js';

const REASONS = { unwanted: 'gated: not in the wanted state', unknown: 'gated: the state is unknown' };

function gateByBits(name: string, test: (value: number) => number): Processor {
  const state = { last: undefined as StateRun | undefined };
  return {
    state,
    push(frame, context): Frame[] {
      const vector = frame.channels.get(name);
      if (!vector && frame.channels.size > 0) {
        const message = `There is no state channel '${name}'. ${suggest(name, frame.channels.keys())}`;
        if (!context.run.live) throw new StrainflowError(message);
        context.warn(`${message} Until it comes, everything is gated.`);
      }
      const runs = [...(state.last ? [state.last] : []), ...stateRuns(vector ?? [], test)];
      state.last = runs.at(-1);
      return [gatedFrame(frame, runs, REASONS, name)];
    },
    finish: () => [],
  };
}

function gateByCondition(condition: Condition): Processor {
  return {
    state: condition.state,
    leadIn: () => ({ seconds: condition.channels.leadIn }),
    push(frame, context): Frame[] {
      for (const name of condition.channels.names) namedChannel(frame, name, context);
      return [gatedFrame(frame, condition.runs(frame, context), condition.reasons)];
    },
    finish: () => [],
  };
}

/** Turns data into gaps wherever a state vector lacks the wanted bits, or a condition is not true. */
export const stateGate = defineTransform({
  type: 'stateGate',
  summary: 'Turns data into gaps wherever a state vector lacks the wanted bits, or a condition is not true.',
  details:
    'Each sample of the state holds until the next, so the rates may differ. Where the state has a gap, or is no whole ' +
    'number, the data is gated too. The `state` vector itself passes unchanged, but `when` gates every channel.',
  options: z
    .strictObject({
      state: z.string().min(1).optional().describe('The channel of the state vector, whose bits are tested.'),
      ...conditionOptions,
    })
    .superRefine(checkCondition)
    .refine(({ state, when }) => state ?? when, { path: ['state'], error: 'Name the channel of the state vector.' })
    .refine(({ state, when }) => !(state && when), 'Give state or when, not both. A condition names its own channels.'),
  example: { state: 'X1:STATE', bits: [0, 1] },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  create: (options) =>
    options.when === undefined
      ? gateByBits(options.state as string, conditionTest(options))
      : gateByCondition(new Condition(options.when)),
});
