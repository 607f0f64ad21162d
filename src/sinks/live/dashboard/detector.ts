// Whether the detector is in the state that the pipeline wants, from the state vectors that its gates are fed.
import type { Context, ElementStatus } from '../../../core/element/context.js';
import { suggest, UsageError } from '../../../core/errors.js';
import type { Frame } from '../../../core/stream/frame.js';
import { stateRuns } from '../../../core/stream/states.js';
import { conditionTest, conditionText } from '../../../transforms/states/state-vector.js';
import type { DetectorState, Row } from './messages.js';
import type { Tap, Wiring } from './wiring.js';

interface Condition {
  readonly name: string;
  readonly taps: readonly Tap[];
  readonly test: (value: number) => number;
  readonly wanted: string;
  /** The state vector, if the element names it. */
  readonly channel?: string;
}

type Seen = Pick<DetectorState, 'status' | 'detail' | 'since' | 'time' | 'allowed'> & { readonly channel: string };

function elementsFor(names: readonly string[] | undefined, wiring: Wiring, { run }: Context): ElementStatus[] {
  const able = run.elements.filter(({ type }) => type === 'stateGate' || type === 'stateSegments');
  const named = names?.map((name) => {
    const found = able.find((element) => element.name === name);
    if (found) return found;
    const offer = suggest(
      name,
      able.map((element) => element.name),
    );
    throw new UsageError(`state: '${name}' is no stateGate or stateSegments of this pipeline. ${offer}`);
  });
  const gates = able.filter(({ type }) => type === 'stateGate');
  const feeding = gates.filter((gate) => wiring.upstream.includes(gate));
  return named ?? [feeding, gates].find(({ length }) => length > 0) ?? able.slice(0, 1);
}

export class DetectorStates {
  /** By the name of the element. */
  readonly state = { seen: new Map<string, Seen>() };
  private readonly conditions: readonly Condition[];

  constructor(
    names: readonly string[] | undefined,
    private readonly wiring: Wiring,
    context: Context,
  ) {
    this.conditions = elementsFor(names, wiring, context).map((element) => {
      const options = element.options as Parameters<typeof conditionTest>[0] & { state?: string };
      const test = conditionTest(options);
      return {
        name: element.name,
        taps: wiring.tapsFor(element),
        test,
        wanted: conditionText(options),
        channel: options.state,
      };
    });
  }

  get taps(): Tap[] {
    return this.conditions.flatMap(({ taps }) => taps);
  }

  get all(): DetectorState[] {
    return this.conditions.map(({ name, wanted, channel = 'The state vector' }) => {
      const unseen = { status: 'unknown', detail: `${channel} has not come`, allowed: 0 } as const;
      return { name, wanted, ...(this.state.seen.get(name) ?? unseen) };
    });
  }

  /** Takes a frame of any element, and gives a row for each change of state. */
  add(frame: Frame, element: string): Row[] {
    const { seen } = this.state;
    const changes: Row[] = [];
    for (const { name, taps, test, channel: named } of this.conditions) {
      const tap = taps.find((one) => one.element === element);
      const channel = tap && (named ?? seen.get(name)?.channel ?? [...frame.channels.keys()].find(tap.matches));
      if (channel === undefined) continue;
      for (const buffer of frame.channels.get(channel) ?? []) {
        const allowed = this.wiring.allowedAge(element, frame.end.minus(frame.start).toNumber());
        for (const { start, end, value } of stateRuns([buffer], test)) {
          const status = value === 1 ? 'in state' : value === 0 ? 'out of state' : 'unknown';
          const word = buffer.data?.[buffer.indexAt(end) - 1];
          const detail = word === undefined ? `${channel} has a gap: ${buffer.gap}` : `${channel} is ${word}`;
          const before = seen.get(name);
          const since = before?.status === status ? before.since : start.toNumber();
          if (before?.status !== status) changes.push({ time: since, element: name, status, detail });
          seen.set(name, { channel, status, detail, since, time: end.toNumber(), allowed });
        }
      }
    }
    return changes;
  }
}
