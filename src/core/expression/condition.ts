// The times at which a condition on channels is true.
import type { Context } from '../element/context.js';
import type { Stateful } from '../state/state.js';
import type { SeriesBuffer } from '../stream/buffer.js';
import type { Frame } from '../stream/frame.js';
import { type GateReasons, type StateRun, stateRuns } from '../stream/states.js';
import { Ratio } from '../time/ratio.js';
import { evaluate } from './evaluate.js';
import { HeldChannels, type HeldSpan, operandsIn } from './held-channels.js';
import { parseCondition } from './parse.js';
import { type Expression, operandsOf } from './tree.js';

const MAX_QUOTED = 200;

/** An expression on one line, for messages and the reasons of gaps. */
export function quotedExpression(text: string): string {
  const line = text.trim().replace(/\s+/g, ' ');
  return line.length > MAX_QUOTED ? `${line.slice(0, MAX_QUOTED)}…` : line;
}

export class Condition implements Stateful {
  readonly state: HeldChannels['state'];
  readonly channels: HeldChannels;
  readonly quoted: string;
  readonly reasons: GateReasons;
  private readonly expression: Expression;

  constructor(text: string) {
    this.expression = parseCondition(text, 'channels');
    this.channels = new HeldChannels([...operandsOf(this.expression.tree)]);
    this.state = this.channels.state;
    this.quoted = quotedExpression(text);
    this.reasons = { unwanted: `gated: ${this.quoted} is false`, unknown: `gated: ${this.quoted} is unknown` };
  }

  /** Takes the next frame, and gives the runs that tile it. Each edge is the time of the sample that brought it. */
  runs(frame: Frame, context: Pick<Context, 'warn'>): StateRun[] {
    const runs: StateRun[] = [];
    for (const span of this.channels.spans(frame, true)) {
      for (const run of span.gap === undefined ? this.runsIn(span, context) : [{ ...span, value: NaN }]) {
        const { value } = run;
        const start = Object.is(runs.at(-1)?.value, value)
          ? (runs.pop() as StateRun).start
          : (runs.at(-1)?.end ?? frame.start);
        runs.push({ start, end: Ratio.min(run.end, span.end), value });
      }
    }
    return runs;
  }

  private runsIn(span: HeldSpan, context: Pick<Context, 'warn'>): Iterable<StateRun> {
    const grid = this.channels.grid as SeriesBuffer;
    const from = span.start.minus(grid.offset).times(grid.rate).floor();
    const operands = operandsIn(span, grid, from, grid.indexAt(span.end));
    const { values } = evaluate(this.expression, { operands, warn: (message) => context.warn(message) });
    return stateRuns([grid.at(from, values)], Math.sign);
  }
}
