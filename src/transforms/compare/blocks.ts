// The target's spectrum in consecutive blocks of time, whose scatter says how well its mean is known.
import type { Stateful } from '../../core/state/state.js';

/** FFT segments in a row: how many, and the sum of their |DFT|². */
export interface Block {
  count: number;
  readonly power: Float64Array;
}

// At this many blocks they are joined in pairs. A few long ones show a slow drift, which many short ones would hide.
const MOST = 24;

export class Blocks implements Stateful {
  readonly state = { blocks: [] as Block[], size: 2 };

  add(power: Float64Array): void {
    const { state } = this;
    if (state.blocks.length === MOST && state.blocks[MOST - 1].count === state.size) this.joinPairs();
    const last = state.blocks.at(-1);
    if (!last || last.count === state.size) return void state.blocks.push({ count: 1, power: power.slice() });
    last.count++;
    for (let bin = 0; bin < power.length; bin++) last.power[bin] += power[bin];
  }

  clear(): void {
    Object.assign(this.state, { blocks: [], size: 2 });
  }

  private joinPairs(): void {
    const { state } = this;
    state.size *= 2;
    state.blocks = Array.from({ length: MOST / 2 }, (_, pair) => {
      const [first, second] = state.blocks.slice(2 * pair);
      return { count: state.size, power: first.power.map((value, bin) => value + second.power[bin]) };
    });
  }
}
