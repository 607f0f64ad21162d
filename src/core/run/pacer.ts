import { setImmediate } from 'node:timers/promises';
import type { Frame } from '../stream/frame.js';
import type { Feed } from './feed.js';
import { Notifier } from './notifier.js';

/** The next frame of one source; undefined when it has ended. */
export interface Delivery {
  readonly feed: Feed;
  readonly frame: Frame | undefined;
  /** Set, in place of a frame, when the last source that was still heard has fallen silent. */
  readonly hasFallenSilent?: boolean;
}

// Milliseconds. Signals and servers are heard only when the event loop gets a turn.
const LONGEST_TURN = 20;

function furthestBehind(feeds: readonly Feed[]): Feed {
  return feeds.reduce((a, b) => (a.position && (!b.position || b.position.isBelow(a.position)) ? b : a));
}

/**
 * Pulls from whichever source is furthest behind, so that no join has much to hold. A live source that is silent past
 * its timeout gets gaps that keep up with the other sources. If all are silent, time stands still, so that a feed
 * which goes on where it paused loses nothing.
 */
export async function* pace(
  feeds: readonly Feed[],
  signal: AbortSignal,
  isOver: (feed: Feed) => boolean,
): AsyncGenerator<Delivery> {
  // Not Promise.race, which would leak a reaction on each round that a silent source outlasts.
  const events = new Notifier(signal);
  let turnStart = performance.now();
  for (let open = feeds; !signal.aborted && (open = open.filter((feed) => !isOver(feed))).length > 0;) {
    const silent = open.filter(({ patience }) => patience <= 0);
    if (silent.length === open.length) {
      for (const feed of silent) feed.gapUntil(undefined);
      yield { feed: silent[0], frame: undefined, hasFallenSilent: true };

      while (!signal.aborted && !open.some(({ arrival }) => arrival)) await events.wait(Infinity);
      continue;
    }
    const feed = furthestBehind(open.filter((one) => !silent.includes(one)));
    for (const other of silent) {
      const frame = other.gapUntil(feed.position);
      if (frame) yield { feed: other, frame };
    }
    if (signal.aborted) return;
    feed.ask(() => events.notify());
    if (!feed.arrival) await events.wait(feed.patience);
    if (feed.arrival && !signal.aborted) yield { feed, frame: feed.take() };
    if (performance.now() - turnStart > LONGEST_TURN) turnStart = await setImmediate().then(() => performance.now());
  }
}
