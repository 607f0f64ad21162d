// One run to a checkpoint folder. A lock names its process, so one that a crash has left behind stops nobody.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf, UsageError } from '../errors.js';
import { fileError, fileNamePart } from '../files.js';

// Milliseconds. A process on another host cannot be looked up, so it shows that it lives by touching its lock.
const HEARTBEAT = 5000;
const STALE = 30_000;

const HOST = fileNamePart(hostname());
const LOCK = /^\.lock-(.+)-(\d+)-(\d*)$/;

const held = new Set<string>();

/** When a process began, which tells it from a later one with its id; '' without /proc; undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    try {
      process.kill(pid, 0);
      return '';
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EPERM' ? '' : undefined;
    }
  }
}

function isAlive(path: string, host: string, pid: number, birth: string): boolean {
  if (host === HOST) return birthOf(pid) === birth;
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < STALE;
}

function release(): void {
  for (const path of held) rmSync(path, { force: true });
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

let heartbeat: NodeJS.Timeout | undefined;

/** Takes `folder` for this process until it exits. Each taker leaves its own lock before it looks for others. */
export function lockFolder(folder: string): void {
  const own = resolve(folder, `.lock-${HOST}-${process.pid}-${birthOf(process.pid)}`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(own, '');
  } catch (error) {
    throw new UsageError(messageOf(fileError('write', join(folder, 'checkpoint'), error)), { cause: error });
  }
  for (const name of readdirSync(folder)) {
    const [, host, pid, birth] = LOCK.exec(name) ?? [];
    const path = resolve(folder, name);
    if (host === undefined || path === own) continue;
    if (isAlive(path, host, Number(pid), birth)) {
      rmSync(own);
      const wait = host === HOST ? '' : ` If it has ended, try again in ${STALE / 1000} s.`;
      throw new UsageError(
        `${folder} is in use by another run (process ${pid} on ${host}). Stop it, or use another checkpoint folder.${wait}`,
      );
    }
    rmSync(path, { force: true });
  }
  held.add(own);
  if (!heartbeat) process.once('exit', release);
  heartbeat ??= setInterval(touch, HEARTBEAT).unref();
}
