import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { type Frame, mapChannels } from '../../core/stream/frame.js';
import { checkCondition, conditionOptions, conditionTest, type StateRun, stateRuns } from './state-vector.js';

const UNWANTED = 'gated: not in the wanted state';
const UNKNOWN = 'gated: the state is unknown';

function gated(buffer: SeriesBuffer, runs: readonly StateRun[]): SeriesBuffer[] {
  if (!buffer.data || buffer.length === 0) return [buffer];
  const parts: SeriesBuffer[] = [];
  let at = 0;
  const extend = (index: number, value: number): void => {
    const to = Math.min(index, buffer.length);
    if (to <= at) return;
    const gap = value === 0 ? UNWANTED : UNKNOWN;
    parts.push(value === 1 ? buffer.slice(at, to) : buffer.at(at, { gap, length: to - at }));
    at = to;
  };
  for (const { start, end, value } of runs) {
    extend(buffer.indexAt(start), NaN);
    extend(buffer.indexAt(end), value);
  }
  extend(buffer.length, NaN);
  return parts;
}

/** Turns data into gaps wherever a state vector lacks the wanted bits. */
export const stateGate = defineTransform({
  type: 'stateGate',
  summary: 'Turns data into gaps wherever a state vector lacks the wanted bits.',
  details:
    'Each sample of the state holds until the next, so the rates may differ. Where the state has a gap, or is no whole ' +
    'number, the data is gated too. The state vector itself passes unchanged.',
  options: z
    .strictObject({ state: z.string().min(1).describe('The channel of the state vector.'), ...conditionOptions })
    .superRefine(checkCondition),
  example: { state: 'X1:STATE', bits: [0, 1] },
  accepts: ['timeseries', 'complex', 'spectrogram'],
  emits: 'same',
  create(options) {
    const test = conditionTest(options);
    const state = { last: undefined as StateRun | undefined };
    return {
      state,
      push(frame, context): Frame[] {
        const vector = frame.channels.get(options.state);
        if (!vector && frame.channels.size > 0) {
          const message = `There is no state channel '${options.state}'. ${suggest(options.state, frame.channels.keys())}`;
          if (!context.run.live) throw new StrainflowError(message);
          context.warn(`${message} Until it comes, everything is gated.`);
        }
        const runs = [...(state.last ? [state.last] : []), ...stateRuns(vector ?? [], test)];
        state.last = runs.at(-1);
        return [
          mapChannels(frame, (buffers, name) =>
            name === options.state ? buffers : buffers.flatMap((buffer) => gated(buffer, runs)),
          ),
        ];
      },
      finish: () => [],
    };
  },
});
