import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseSeconds } from '../core/element/options.js';
import { messageOf, UsageError } from '../core/errors.js';
import type { Checkpoints } from '../core/run/runner.js';
import { lockFolder } from '../core/state/lock.js';
import { STATE_VERSION } from '../core/state/migrations/migrate.js';
import { START_AFRESH } from '../core/state/run-state.js';
import { readStateFile, writeStateFile } from '../core/state/state-file.js';
import type { RatioLike } from '../core/time/ratio.js';
import type { Spec } from './load.js';

interface Saved {
  readonly fingerprint: string;
  readonly state: object;
}

function readCheckpoint(path: string, fingerprint: string): object {
  let saved: Saved;
  try {
    saved = readStateFile(path, 'checkpoint', STATE_VERSION).value as Saved;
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
  lockFolder(folder);
  return {
    every: every === undefined ? undefined : parseSeconds(every),
    restored: existsSync(path) ? readCheckpoint(path, fingerprint) : undefined,
    save: (state) => writeStateFile(path, 'checkpoint', STATE_VERSION, { fingerprint, state } satisfies Saved),
  };
}
