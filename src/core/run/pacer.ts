import { setImmediate } from 'node:timers/promises';
import type { Frame } from '../stream/frame.js';
import { type Offset, Ratio } from '../time/ratio.js';
import type { Feed } from './feed.js';

/** The next frame of one source; undefined when it has ended. */
export interface Delivery {
  readonly feed: Feed;
  readonly frame: Frame | undefined;
}

// Milliseconds. Signals and servers are heard only when the event loop gets a turn.
const LONGEST_TURN = 20;
// Milliseconds between the gaps that stand in when every input is silent.
const SILENT_TICK = 1000;

function furthestBehind(feeds: readonly Feed[]): Feed {
  return feeds.reduce((a, b) => (a.position && (!b.position || b.position.isBelow(a.position)) ? b : a));
}

/**
 * Pulls from whichever source is furthest behind, so that no join has much to hold. A live source that is silent past
 * its timeout gets gaps that keep up with the other sources or, if all are silent, with the clock.
 */
export async function* pace(feeds: readonly Feed[], signal: AbortSignal): AsyncGenerator<Delivery> {
  // Not Promise.race, which would leak a reaction on each round that a silent source outlasts.
  let wake = (): void => undefined;
  const onEvent = (): void => wake();
  const nextEvent = async (milliseconds: number): Promise<void> => {
    const timer = Number.isFinite(milliseconds)
      ? setTimeout(onEvent, Math.min(Math.max(milliseconds, 0), 1e9))
      : undefined;
    await new Promise<void>((resolve) => (wake = resolve));
    clearTimeout(timer);
  };
  function* gaps(silent: readonly Feed[], until: (feed: Feed) => Offset | undefined): Generator<Delivery> {
    for (const feed of silent) {
      const frame = feed.gapUntil(until(feed));
      if (frame) yield { feed, frame };
    }
  }

  signal.addEventListener('abort', onEvent, { once: true });
  let turnStart = performance.now();
  // How much of the clock the gaps account for, while every input is silent.
  let tickedAt: number | undefined;
  for (let open = feeds; !signal.aborted && (open = open.filter(({ ended }) => !ended)).length > 0;) {
    const silent = open.filter(({ patience }) => patience <= 0);
    if (silent.length === open.length) {
      tickedAt ??= performance.now();
      await nextEvent(tickedAt + SILENT_TICK - performance.now());
      const waited = Math.floor((performance.now() - tickedAt) / SILENT_TICK) * SILENT_TICK;
      tickedAt += waited;
      if (signal.aborted || open.some(({ arrival }) => arrival)) continue;
      yield* gaps(silent, ({ position }) => position?.plus(Ratio.of(waited, 1000)));
      continue;
    }
    tickedAt = undefined;
    const feed = furthestBehind(open.filter((one) => !silent.includes(one)));
    yield* gaps(silent, () => feed.position);
    if (signal.aborted) return;
    feed.ask(onEvent);
    if (!feed.arrival) await nextEvent(feed.patience);
    if (feed.arrival && !signal.aborted) yield { feed, frame: feed.take() };
    if (performance.now() - turnStart > LONGEST_TURN) turnStart = await setImmediate().then(() => performance.now());
  }
}
