// Which shard takes a channel.
import type { Shard } from '../core/element/context.js';
import { randomKey } from '../dsp/random.js';

// Names that share a place in the table of turns go to the same thread.
const PLACES = 2 ** 20;

const hashOf = (label: string | number): number => randomKey(label)[0] >>> 0;

/** What threads share to take channels in turn: the turn of each place, from 1, and last how many were given. */
export function newTurns(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * (PLACES + 1)));
}

/** The first thread to meet a name gives it its turn, so they agree whatever order each meets the names in. */
function turnOf(channel: string, turns: Int32Array): number {
  const place = hashOf(channel) % PLACES;
  if (Atomics.compareExchange(turns, place, 0, Atomics.load(turns, PLACES) + 1) === 0) Atomics.add(turns, PLACES, 1);
  return Atomics.load(turns, place) - 1;
}

/** Whether a channel is a shard's own. Without shared turns it goes by the name alone, as jobs cannot see each other. */
export function inShard(channel: string, { index, count, turns }: Shard): boolean {
  if (!turns) return hashOf(channel) % count === index;
  const turn = turnOf(channel, turns);
  // Each round starts anywhere, or a list of fast and slow channels by turns would give one thread all the fast ones.
  return (turn + hashOf(Math.floor(turn / count))) % count === index;
}
