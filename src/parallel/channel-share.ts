// Which channels one partition reads, and where it may use those that it reads only for the target of a scan.
import { ownerByName } from './assign.js';
import type { Share } from './messages.js';
import type { Graph } from './plan.js';
import { type Route, Routes } from './routes.js';

function setAt(sets: Map<string, Set<string>>, key: string): Set<string> {
  return sets.get(key) ?? (sets.set(key, new Set()).get(key) as Set<string>);
}

export class ChannelShare {
  /** By scan: the channels that it leaves out, and so may never see. */
  readonly untaken = new Map<string, Set<string>>();
  private readonly routes: Routes;
  private readonly targets: ReadonlyMap<string, string>;
  private readonly hidden = new Map<string, Set<string>>();
  private readonly foreign = new Map<string, Set<string>>();
  private readonly disowned = new Set<string>();

  constructor(
    graph: Graph,
    private readonly share: Share,
  ) {
    this.routes = new Routes(graph, share.split);
    this.targets = this.routes.targets;
  }

  /** A name that the outline has not listed is that of a record, and goes to the first partition. */
  owns(channel: string): boolean {
    const { index, count, owners } = this.share;
    return index === (owners ? (owners.get(channel) ?? 0) : ownerByName(channel, count));
  }

  wants(channel: string, source: string): boolean {
    const { split, time } = this.share;
    if (time || split.inputs.length > 0) return true;
    const route = this.routes.of(source, channel);
    for (const scan of route.untakenBy) setAt(this.untaken, scan).add(channel);
    if (!route.isTaken) return false;
    if (this.owns(channel)) return true;
    if (route.shared.size > 0) this.hide(route);
    return route.shared.size > 0;
  }

  /** Says that a channel which comes here is another partition's. */
  disown(channel: string, source: string): void {
    if (!this.disowned.has(channel)) this.hide(this.routes.of(source, channel));
    this.disowned.add(channel);
  }

  /** The names that a transform must not see. */
  hiddenFrom(transform: string): ReadonlySet<string> {
    return setAt(this.hidden, transform);
  }

  /** The names in a transform's output that another partition hands in. */
  foreignIn(transform: string): ReadonlySet<string> {
    return setAt(this.foreign, transform);
  }

  private hide({ names, shared }: Route): void {
    for (const [transform, { fed, given }] of names) {
      const target = this.targets.get(transform);
      const isPassed = (name: string): boolean => (target === undefined ? shared.has(transform) : name === target);
      for (const name of fed) if (!isPassed(name)) setAt(this.hidden, transform).add(name);
      for (const name of given) setAt(this.foreign, transform).add(name);
    }
  }
}
