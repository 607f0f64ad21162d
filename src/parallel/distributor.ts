// Cuts the frames of the main thread by channel, for partitions that cannot read a source themselves.
import { SeriesBuffer } from '../core/stream/buffer.js';
import type { Frame } from '../core/stream/frame.js';
import { assignChannels, loadOf } from './assign.js';
import type { Delivery } from './messages.js';
import { forgets, type Graph, type Inspected, type Split } from './plan.js';
import { type Route, Routes } from './routes.js';

/** The owner of a channel that the split does not look at. */
const NOBODY = -1;

function dataTimesOf(channels: readonly (readonly SeriesBuffer[])[]): SeriesBuffer[] {
  const distinct = new Map<string, SeriesBuffer>();
  for (const { data, offset, rate, length } of channels.flat()) {
    const key = `${offset.toString()} ${rate.toString()} ${length}`;
    if (data && !distinct.has(key)) distinct.set(key, new SeriesBuffer({ offset, rate, length, gap: '' }));
  }
  return [...distinct.values()];
}

export class Distributor {
  private readonly routes: Routes;
  private readonly head: Inspected;
  private readonly known = new Map<string, Route>();

  constructor(
    graph: Graph,
    private readonly split: Split,
    /** The load of each partition, over all splits, so that branches of one channel each go to different threads. */
    private readonly totals: number[],
  ) {
    this.routes = new Routes(graph, split);
    this.head = graph.transforms.get(split.nodes[0]) as Inspected;
  }

  /** One delivery for each partition. `owners` gains the channels that are new. */
  distribute(frame: Frame, owners: Map<string, number>): Delivery[] {
    this.admit(frame, owners);
    const parts = this.totals.map(() => ({
      channels: new Map<string, readonly SeriesBuffer[]>(),
      foreign: [] as string[],
    }));
    const taken: (readonly SeriesBuffer[])[] = [];
    for (const name of frame.channels.keys()) {
      const owner = owners.get(name) as number;
      if (owner === NOBODY) continue;
      const buffers = frame.channels.get(name) as readonly SeriesBuffer[];
      taken.push(buffers);
      for (const part of this.known.get(name)?.shared.size ? parts : [parts[owner]]) {
        part.channels.set(name, buffers);
        if (part !== parts[owner]) part.foreign.push(name);
      }
    }
    const { start, end, records } = frame;
    const dataTimes = forgets(this.head) ? dataTimesOf(taken) : undefined;
    return parts.map(({ channels, foreign }, index) => ({
      frame: { start, end, channels, records: index === 0 ? records : [] },
      foreign,
      dataTimes,
    }));
  }

  private admit({ channels }: Frame, owners: Map<string, number>): void {
    const fresh = [...channels.keys()].filter((name) => !this.known.has(name));
    const loads = new Map<string, number>();
    for (const name of fresh) {
      const route = this.routes.of(this.split.name, name);
      this.known.set(name, route);
      // A scan lists what it leaves out, so it is sent that too.
      if (route.isTaken || route.untakenBy.length > 0)
        loads.set(name, loadOf((channels.get(name) as SeriesBuffer[])[0], route.cost));
    }
    const assigned = new Map(owners.size > 0 && fresh.length > 0 ? owners : []);
    assignChannels(loads, assigned, this.totals);
    // They are listed in the order in which they came, which is that of the output.
    for (const name of fresh) owners.set(name, assigned.get(name) ?? NOBODY);
  }
}
