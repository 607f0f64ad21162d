// Where the dashboard stands in its pipeline, and where it can see what other elements are fed.
import { channelMatcher } from '../../../core/element/channels.js';
import type { Context, ElementStatus } from '../../../core/element/context.js';

// Seconds by which anything may be later than its elements declare, before it counts as old.
const SLACK = 8;
// These pass on the values that they are fed, or gaps.
const UNALTERING = new Set(['select', 'stateGate']);

/** Some of the channels that an element on this thread emits. */
export interface Tap {
  readonly element: string;
  readonly matches: (channel: string) => boolean;
}

export class Wiring {
  readonly inputs: readonly string[];
  /** Every element that feeds the dashboard, each after its inputs. */
  readonly upstream: readonly ElementStatus[];
  /** The `triggers` elements whose rows it is sent, which those that only serve to find witnesses are not. */
  readonly searches: readonly ElementStatus[];
  private readonly byName: ReadonlyMap<string, ElementStatus>;
  private readonly latencies = new Map<string, number>();

  constructor({ name, run: { elements } }: Context) {
    this.byName = new Map(elements.map((element) => [element.name, element]));
    this.inputs = this.byName.get(name)?.inputs ?? [];
    const feeding = (isPassed: (element: ElementStatus) => boolean): ElementStatus[] => {
      const needed = new Set(this.inputs);
      for (const one of elements.toReversed())
        if (needed.has(one.name) && isPassed(one)) for (const input of one.inputs) needed.add(input);
      return elements.filter((element) => needed.has(element.name));
    };
    this.upstream = feeding(() => true);
    this.searches = feeding(({ type }) => type !== 'glitchWitnesses').filter(({ type }) => type === 'triggers');
    for (const { name, inputs, latency } of elements) {
      const own = latency?.() ?? 0;
      const before = Math.max(0, ...inputs.map((input) => this.latencyOf(input)));
      this.latencies.set(name, before + (Number.isFinite(own) ? own : 0));
    }
  }

  /** The sources that feed the dashboard. For one that only workers read, the first of their outputs stand in. */
  get origins(): ElementStatus[] {
    const isCovered = new Set<string>();
    return this.upstream.filter(({ name, inputs, isLocal }) => {
      const follows = inputs.some((input) => isCovered.has(input));
      if (follows || isLocal) isCovered.add(name);
      return isLocal && !follows;
    });
  }

  /** What an element is fed. If that stays with workers, it is the same channels from further upstream. */
  tapsFor({ inputs, options }: ElementStatus, matches: Tap['matches'] = (): boolean => true): Tap[] {
    const isNamed = channelMatcher(options?.channels ?? ['*']);
    const isExcluded = channelMatcher(Array.isArray(options?.exclude) ? (options.exclude as string[]) : []);
    const passes = (channel: string): boolean => matches(channel) && isNamed(channel) && !isExcluded(channel);
    return inputs.flatMap((element) => {
      const input = this.byName.get(element) as ElementStatus;
      return input.isLocal ? { element, matches: passes } : this.tapsFor(input, passes);
    });
  }

  /** The same, but none if a worker changes the values on their way, since those upstream would then mislead. */
  exactTapsFor(element: ElementStatus): Tap[] {
    const isExact = ({ inputs }: ElementStatus): boolean =>
      inputs.every((name) => {
        const input = this.byName.get(name) as ElementStatus;
        return input.isLocal || (UNALTERING.has(input.type) && isExact(input));
      });
    return isExact(element) ? this.tapsFor(element) : [];
  }

  /** Among several inputs, what comes from a transform is shown as `CHANNEL@INPUT`. */
  suffixOf(input: string): string {
    return this.inputs.length > 1 && this.byName.get(input)?.role === 'transform' ? `@${input}` : '';
  }

  /** The seconds by which an element and those before it declare that they lag. */
  latencyOf(element: string): number {
    return this.latencies.get(element) ?? 0;
  }

  /** The most seconds by which an element's output trails the feed while all is well, if it comes every `period`. */
  allowedAge(element: string, period = 0): number {
    return this.latencyOf(element) + period + SLACK;
  }
}
