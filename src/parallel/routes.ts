// Where the channels go within a split, told from their names alone.
import { channelMatcher } from '../core/element/channels.js';
import type { Node } from '../core/element/element.js';
import { feeding } from '../core/run/graph.js';
import { type Graph, nodesOf, type Split } from './plan.js';

/** In nanoseconds a sample: reading it, or the work of an element that declares no `cost`. */
export const USUAL_COST = 10;

/** The names that may reach one transform, and those that it may give, in the order of one run. */
interface Names {
  readonly fed: readonly string[];
  readonly given: readonly string[];
}

/** What becomes of one channel. */
export interface Route {
  readonly names: ReadonlyMap<string, Names>;
  /** The transforms that every partition runs it through, as the target of a scan is made from it. */
  readonly shared: ReadonlySet<string>;
  /** The scans that it comes straight to, and that leave it out. */
  readonly untakenBy: readonly string[];
  /** False if no transform looks at it. */
  readonly isTaken: boolean;
  /** Nanoseconds for each of its samples, in the one partition that owns it. */
  readonly cost: number;
}

interface Step extends Node {
  readonly matches: (name: string) => boolean;
  readonly suffixes: readonly string[];
  readonly cost: number;
  readonly scan?: { readonly target: string; readonly isTaken: (name: string) => boolean };
}

export class Routes {
  private readonly steps: Step[];

  constructor(graph: Graph, split: Split) {
    this.steps = nodesOf(graph, split).flatMap((node) => {
      const transform = graph.transforms.get(node.name);
      if (!transform) return [];
      const { declaration, options, processor } = transform;
      return {
        ...node,
        matches: options.channels ? channelMatcher(options.channels) : (): boolean => true,
        suffixes: processor.suffixes ?? [],
        cost: declaration.cost ?? USUAL_COST,
        scan: declaration.sharding?.channels?.(options),
      };
    });
  }

  /** By scan. */
  get targets(): Map<string, string> {
    return new Map(this.steps.flatMap(({ name, scan }) => (scan ? [[name, scan.target] as const] : [])));
  }

  /** By transform, for the channels of each source. */
  namesFrom(sources: ReadonlyMap<string, readonly string[]>): Map<string, Names> {
    const names = new Map<string, Names>();
    for (const { name, inputs, matches, suffixes } of this.steps) {
      const fed = namesIn(inputs, (input) => names.get(input)?.given ?? sources.get(input) ?? []).filter(matches);
      names.set(name, { fed, given: fed.flatMap((one) => suffixes.map((suffix) => one + suffix)) });
    }
    return names;
  }

  of(source: string, channel: string, readCost = USUAL_COST): Route {
    const names = this.namesFrom(new Map([[source, [channel]]]));
    const fedTo = ({ name }: Step): readonly string[] => names.get(name)?.fed ?? [];
    const reached = this.steps.filter((step) => fedTo(step).length > 0);
    const scans = reached.filter((step) => step.scan && fedTo(step).includes(step.scan.target));
    const shared = new Set(feeding(this.steps, scans).map(({ name }) => name));
    const first = reached.filter(({ inputs }) => inputs.includes(source));
    const untaken = first.filter((step) => step.scan && !fedTo(step).some(step.scan.isTaken));
    const own = reached.filter(({ name }) => !shared.has(name));
    return {
      names,
      shared,
      untakenBy: untaken.map(({ name }) => name),
      isTaken: untaken.length < first.length,
      cost: own.reduce((sum, { cost }) => sum + cost, shared.size > 0 ? 0 : readCost),
    };
  }
}

/** The names that several inputs may bring together. A join renames a channel that an earlier input has too. */
export function namesIn(inputs: readonly string[], namesOf: (input: string) => readonly string[]): string[] {
  const lists = inputs.map((input, at) =>
    at === 0 ? namesOf(input) : namesOf(input).flatMap((one) => [one, `${one}@${input}`]),
  );
  return [...new Set(lists.flat())];
}
