// Tells whether the process that left a lock or a temporary file still runs.
import { readFileSync } from 'node:fs';

/** When a process began, which tells it from a later one with its id; '' without /proc; undefined if it has ended. */
export function birthOf(pid: number): string | undefined {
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
