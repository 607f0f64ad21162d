import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseSeconds } from '../core/element/options.js';
import { messageOf, UsageError } from '../core/errors.js';
import { holdsLock, lock } from '../core/lock.js';
import type { Checkpoints } from '../core/run/options.js';
import { readCheckpoint, writeCheckpoint } from '../core/state/checkpoint-file.js';
import { START_AFRESH } from '../core/state/run-state.js';
import type { RatioLike } from '../core/time/ratio.js';
import type { Spec } from './load.js';

interface Saved {
  readonly fingerprint: string;
  readonly state: object;
}

function stateIn(path: string, fingerprint: string): object {
  let saved: Saved;
  try {
    saved = readCheckpoint(path) as Saved;
  } catch (error) {
    throw new UsageError(`${messageOf(error)} ${START_AFRESH}`, { cause: error });
  }
  if (saved.fingerprint === fingerprint) return saved.state;
  throw new UsageError(`${path} is a checkpoint of a different spec, or of other params. ${START_AFRESH}`);
}

/**
 * Keeps a spec's checkpoints in a folder, one for each `every` seconds of data. A run goes on from the last. The folder
 * is this process's alone until it exits.
 */
export function checkpointsIn(
  folder: string,
  { fingerprint }: Pick<Spec, 'fingerprint'>,
  every?: RatioLike,
): Checkpoints {
  const path = join(folder, 'checkpoint');
  const lockPath = join(folder, '.lock');
  try {
    if (!holdsLock(lockPath)) lock(lockPath, folder, 'use another checkpoint folder');
  } catch (error) {
    throw new UsageError(messageOf(error), { cause: error });
  }
  const read = (): object | undefined => (existsSync(path) ? stateIn(path, fingerprint) : undefined);
  let unused = read();
  const hasState = unused !== undefined;
  const checkpoints: Checkpoints = {
    every: every === undefined ? undefined : parseSeconds(every),
    folder,
    get restored() {
      return unused ?? (hasState ? read() : undefined);
    },
    save: (state) => writeCheckpoint(path, { fingerprint, state } satisfies Saved),
  };
  const take = (): object | undefined => {
    const { restored } = checkpoints;
    unused = undefined;
    return restored;
  };
  // It is not enumerable, so that a copy with a `save` of the user's own is given arrays of its own.
  return Object.defineProperty(checkpoints, 'take', { value: take });
}
