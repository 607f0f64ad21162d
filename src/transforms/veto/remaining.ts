// The triggers and the livetime that no round has vetoed so far.
import { concatenate, firstWhere } from '../../dsp/arrays.js';
import { sortedIndices } from '../../dsp/order.js';
import { Spans } from './spans.js';

/** A channel that may witness glitches. Its triggers all lie in the livetime, and are in order of time. */
export interface Witness {
  readonly name: string;
  readonly times: Float64Array;
  readonly snrs: Float64Array;
  /** The part of the livetime in which it was not searched. */
  readonly unsearched: Spans;
}

/** Whether each of the rising times lies outside the vetoes, whose ends count as inside. */
function outside(times: Float64Array, { starts, ends }: Spans): Uint8Array {
  const isKept = new Uint8Array(times.length);
  for (let at = 0, next = 0; at < times.length; at++) {
    while (ends[next] < times[at]) next++;
    isKept[at] = Number(!(starts[next] <= times[at]));
  }
  return isKept;
}

function compacted<Values extends Float64Array | Int32Array>(values: Values, isKept: Uint8Array): Values {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (isKept[at]) values[count++] = values[at];
  return values.subarray(0, count) as Values;
}

export class Remaining {
  /** The triggers of all the witnesses, in order of time: each one's time, SNR and witness. */
  times: Float64Array;
  snrs: Float64Array;
  owners: Int32Array;
  private vetoed = new Spans();

  constructor(
    /** The times of the target's triggers, rising. */
    public target: Float64Array,
    readonly witnesses: readonly Witness[],
    public livetime: Spans,
  ) {
    const times = concatenate(witnesses.map((one) => one.times));
    const snrs = concatenate(witnesses.map((one) => one.snrs));
    const owners = new Int32Array(times.length);
    let from = 0;
    witnesses.forEach((one, index) => owners.fill(index, from, (from += one.times.length)));
    const order = sortedIndices(times);
    this.times = new Float64Array(order.length).map((_, at) => times[order[at]]);
    this.snrs = this.times.map((_, at) => snrs[order[at]]);
    this.owners = order.map((at) => owners[at]);
  }

  /** The times of one witness's triggers that reach an SNR, rising. */
  timesOf(witness: number, threshold: number): Float64Array {
    const { times, snrs } = this.witnesses[witness];
    const loud = times.filter((_, at) => snrs[at] >= threshold);
    return compacted(loud, outside(loud, this.vetoed));
  }

  /** The livetime in which a witness was searched, and how many of the target's triggers lie in it. */
  sharedWith(witness: number): { seconds: number; triggers: number } {
    const { target, livetime } = this;
    const before = (time: number): number => firstWhere(target.length, (at) => target[at] >= time);
    const shared = { seconds: livetime.duration, triggers: target.length };
    for (const [start, end] of this.witnesses[witness].unsearched) {
      shared.seconds -= livetime.between(start, end);
      shared.triggers -= before(end) - before(start);
    }
    return shared;
  }

  /** Takes the times out of every channel, and out of the livetime. */
  veto(vetoes: Spans): void {
    const isKept = outside(this.times, vetoes);
    this.times = compacted(this.times, isKept);
    this.snrs = compacted(this.snrs, isKept);
    this.owners = compacted(this.owners, isKept);
    this.target = compacted(this.target.slice(), outside(this.target, vetoes));
    this.livetime = this.livetime.difference(vetoes);
    this.vetoed = new Spans([...this.vetoed, ...vetoes]);
  }
}
