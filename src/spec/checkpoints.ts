import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseSeconds } from '../core/element/options.js';
import { messageOf, UsageError } from '../core/errors.js';
import type { Checkpoints } from '../core/run/runner.js';
import { lockFolder } from '../core/state/lock.js';
import { readSealed, writeSealed } from '../core/state/state-file.js';
import type { RatioLike } from '../core/time/ratio.js';
import type { Spec } from './load.js';

const VERSION = 1;

interface Saved {
  readonly fingerprint: string;
  readonly state: object;
}

function restore(path: string, fingerprint: string): object {
  const remedy = 'It is left as it is. To start afresh, move it away or use another checkpoint folder.';
  let saved: Saved;
  try {
    saved = readSealed(path, 'checkpoint', VERSION).value as Saved;
  } catch (error) {
    throw new UsageError(`${messageOf(error)} ${remedy}`, { cause: error });
  }
  if (saved.fingerprint === fingerprint) return saved.state;
  throw new UsageError(`${path} is a checkpoint of a different spec, or of other params. ${remedy}`);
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
    restored: existsSync(path) ? restore(path, fingerprint) : undefined,
    save: (state) => writeSealed(path, 'checkpoint', VERSION, { fingerprint, state } satisfies Saved),
  };
}
