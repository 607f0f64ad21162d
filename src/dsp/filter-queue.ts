// One channel's recursive filter must wait for each sample, so several channels are filtered side by side.
import { concatenate, uninitialised } from './arrays.js';
import { backend } from './backend/backend.js';
import type { FilterJob } from './backend/interface.js';

// Past this many samples, a vector of channels filtered both ways would need too much scratch.
const LONGEST = 2 ** 18;

/** Collects the filtering of many channels by one set of sections. The outputs that it gives are filled in by `run`. */
export class FilterQueue {
  /** Each round has at most one job of a channel, and groups its jobs by their lengths. */
  private readonly rounds: Map<string, FilterJob[]>[] = [];
  private readonly queued = new Map<Float64Array, number>();

  constructor(
    readonly sections: Float64Array,
    private readonly isZeroPhase: boolean,
  ) {}

  /** The first `count` filtered samples of the parts, as `sosfilt` or `sosfiltfilt` give them. `delays` tells the channel. */
  add(delays: Float64Array, parts: readonly Float64Array[], count: number): Float64Array {
    if (!backend().filterTogether) return this.alone(delays, parts, count);
    const job = { delays, input: concatenate(parts), output: uninitialised(count) };
    const round = this.queued.get(delays) ?? 0;
    this.queued.set(delays, round + 1);
    const groups = (this.rounds[round] ??= new Map());
    const key = `${job.input.length} ${count}`;
    if (!groups.get(key)?.push(job)) groups.set(key, [job]);
    return job.output;
  }

  run(): void {
    this.queued.clear();
    for (const jobs of this.rounds.splice(0).flatMap((groups) => [...groups.values()])) {
      const { length } = jobs[0].input;
      if (jobs.length > 1 && length > 0 && length <= LONGEST)
        backend().filterTogether?.(this.sections, this.isZeroPhase, jobs);
      else for (const { delays, input, output } of jobs) output.set(this.alone(delays, [input], output.length));
    }
  }

  private alone(delays: Float64Array, parts: readonly Float64Array[], count: number): Float64Array {
    return this.isZeroPhase
      ? backend().sosfiltfilt(this.sections, delays, parts, count)
      : backend().sosfilt(this.sections, delays, concatenate(parts));
  }
}
