// Whether the detector is in the state that the pipeline wants, by its gates and the conditions of its sources.
import type { Context, ElementStatus } from '../../../core/element/context.js';
import { suggest, UsageError } from '../../../core/errors.js';
import { stateOf } from '../../../core/state/state.js';
import type { Frame } from '../../../core/stream/frame.js';
import type { DetectorState, Row } from './messages.js';
import { bitsReader, conditionReader, gapsReader, type StateReader } from './state-readers.js';
import type { Tap, Wiring } from './wiring.js';

interface Watched {
  readonly name: string;
  readonly taps: readonly Tap[];
  readonly reader: StateReader;
}

type Seen = Pick<DetectorState, 'status' | 'detail' | 'since' | 'time' | 'allowed'> & { readonly channel: string };

function elementsFor(names: readonly string[] | undefined, wiring: Wiring, { run }: Context): ElementStatus[] {
  const able = run.elements.filter(({ type, hasWhen }) => hasWhen || type === 'stateGate' || type === 'stateSegments');
  const named = names?.map((name) => {
    const found = able.find((element) => element.name === name);
    if (found) return found;
    const offer = suggest(
      name,
      able.map((element) => element.name),
    );
    throw new UsageError(
      `state: '${name}' is no stateGate or stateSegments of this pipeline, and no source with when. ${offer}`,
    );
  });
  const sources = wiring.upstream.filter(({ hasWhen }) => hasWhen);
  const gates = able.filter(({ type }) => type === 'stateGate');
  const feeding = gates.filter((gate) => wiring.upstream.includes(gate));
  const first = able.filter(({ type }) => type === 'stateSegments').slice(0, 1);
  return named ?? [...sources, ...([feeding, gates].find(({ length }) => length > 0) ?? first)];
}

function watch(element: ElementStatus, wiring: Wiring): Watched {
  const { name, hasWhen, isLocal } = element;
  const options = element.options as Parameters<typeof bitsReader>[0];
  const { when } = options;
  if (when === undefined) return { name, taps: wiring.tapsFor(element), reader: bitsReader(options) };
  const own = isLocal ? [{ element: name, matches: (): boolean => true }] : [];
  const taps = hasWhen ? own : wiring.exactTapsFor(element);
  const reader = hasWhen ? gapsReader(when) : conditionReader(when, taps);
  const unseen = 'Its channels stay on the workers. Run without --workers to see the state';
  return { name, taps, reader: taps.length > 0 ? reader : { ...reader, unseen } };
}

export class DetectorStates {
  /** `seen` is by the name of the element. */
  readonly state: { seen: Map<string, Seen>; readers?: object };
  private readonly watched: readonly Watched[];

  constructor(
    names: readonly string[] | undefined,
    private readonly wiring: Wiring,
    context: Context,
  ) {
    this.watched = elementsFor(names, wiring, context).map((element) => watch(element, wiring));
    const readers = this.watched.flatMap(({ name, reader }) => (reader.state ? [[name, reader] as const] : []));
    this.state = { seen: new Map(), ...(readers.length > 0 && { readers: stateOf(Object.fromEntries(readers)) }) };
  }

  get taps(): Tap[] {
    return this.watched.flatMap(({ taps }) => taps);
  }

  get all(): DetectorState[] {
    return this.watched.map(({ name, reader: { wanted, unseen } }) => ({
      name,
      wanted,
      ...(this.state.seen.get(name) ?? { status: 'unknown', detail: unseen, allowed: 0 }),
    }));
  }

  /** Takes a frame of any element, and gives a row for each change of state. */
  add(frame: Frame, element: string): Row[] {
    const { seen } = this.state;
    const changes: Row[] = [];
    for (const { name, taps, reader } of this.watched) {
      const own = taps.filter((one) => one.element === element);
      if (own.length === 0) continue;
      const tap = { element, matches: (channel: string): boolean => own.some(({ matches }) => matches(channel)) };
      const period = frame.end.minus(frame.start).toNumber();
      const allowed = Math.max(...taps.map((one) => this.wiring.allowedAge(one.element, period)));
      for (const { start, end, value, channel, detail } of reader.read(frame, tap, seen.get(name)?.channel)) {
        const status = value === 1 ? 'in state' : value === 0 ? 'out of state' : 'unknown';
        const before = seen.get(name);
        const since = before?.status === status ? before.since : start.toNumber();
        if (before?.status !== status) changes.push({ time: since, element: name, status, detail });
        seen.set(name, { channel, status, detail, since, time: end.toNumber(), allowed });
      }
    }
    return changes;
  }
}
