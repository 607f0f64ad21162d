// One run to an output or a checkpoint folder. A lock names its process, so one that a crash has left stops nobody.
import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, resolve } from 'node:path';
import { UsageError } from './errors.js';
import { fileError, fileNamePart, hiddenPath } from './files.js';
import { birthOf } from './processes.js';

// Milliseconds. A process on another host cannot be looked up, so it shows that it lives by touching its lock.
const HEARTBEAT = 5000;
const STALE = 30_000;

const HOST = fileNamePart(hostname());
const HOLDER = /^(\S+) (\d+) (\d*)\n$/;

const held = new Set<string>();
let heartbeat: NodeJS.Timeout | undefined;

/** Undefined if the lock has gone. */
function holderOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

function isAlive(path: string, holder: string): boolean {
  const [, host, pid, birth] = HOLDER.exec(holder) ?? [];
  if (host === HOST) return Number(pid) === process.pid ? held.has(path) : birthOf(Number(pid)) === birth;
  // A lock without a name is being written this instant, or its maker was killed just then.
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < (host ? STALE : 500);
}

/** Another run may have taken the lock since `holder` was read, so it is moved aside and read again before it goes. */
function removeStale(path: string, holder: string): void {
  const aside = `${path}-${process.pid}`;
  try {
    renameSync(path, aside);
    if (holderOf(aside) !== holder) linkSync(aside, path);
  } catch {
    // The next attempt shows who has it.
  }
  rmSync(aside, { force: true });
}

function touch(): void {
  for (const path of held) {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      held.delete(path);
    }
  }
}

function release(path: string): void {
  if (held.delete(path)) rmSync(path, { force: true });
}

export function holdsLock(path: string): boolean {
  return held.has(resolve(path));
}

/**
 * Takes the lock file `file`, which guards `subject`, until the process exits or the result is called. If another run
 * has it, the error offers `remedy`.
 */
export function lock(file: string, subject: string, remedy: string): () => void {
  const path = resolve(file);
  for (let attempts = 1; ; attempts++) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `${HOST} ${process.pid} ${birthOf(process.pid)}\n`, { flag: 'wx' });
      break;
    } catch (error) {
      const holder = holderOf(path);
      if (holder === undefined && attempts > 2) throw fileError('write', subject, error);
      if (holder === undefined) continue;
      const [, host, pid] = HOLDER.exec(holder) ?? [];
      if (isAlive(path, holder) || attempts > 8) {
        const who = host ? ` (process ${pid} on ${host})` : '';
        const wait = host === HOST ? '' : ` If it has ended, try again in ${STALE / 1000} s.`;
        throw new UsageError(`${subject} is in use by another run${who}. Stop it, or ${remedy}.${wait}`);
      }
      removeStale(path, holder);
    }
  }
  held.add(path);
  if (!heartbeat) process.once('exit', () => held.forEach(release));
  heartbeat ??= setInterval(touch, HEARTBEAT).unref();
  return () => release(path);
}

/** Keeps other runs from writing the file `path`. */
export function lockOutput(path: string): () => void {
  return lock(hiddenPath(path, 'lock'), path, 'write to another path');
}
