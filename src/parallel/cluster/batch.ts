// What a scheduler is asked to run. Users' text appears only in the two shell scripts, and there only in quotes.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../core/files.js';
import { quoted } from '../../core/text.js';

export interface Batch {
  /** Where the scripts and logs go. */
  readonly folder: string;
  /** The number of shards. */
  readonly count: number;
  /** The shards that are still to be made. */
  readonly pending: readonly number[];
  /** The memory for each job, in MiB. */
  readonly memory?: number;
  /** Options that are passed to the scheduler unchanged. */
  readonly extras: readonly string[];
  /** Writes the files, and submits nothing. */
  readonly dryRun: boolean;
}

/** Writes `shard.sh`, which takes its index from its argument or from Slurm, and `merge.sh`. */
export function writeScripts({ folder, count }: Batch, commands: Record<'shard' | 'merge', readonly string[]>): void {
  for (const [name, words] of Object.entries(commands)) {
    const shard = name === 'shard' ? ` --shard "\${1:-$SLURM_ARRAY_TASK_ID}/${count}"` : '';
    const path = join(folder, `${name}.sh`);
    const command = `exec ${words.map(quoted).join(' ')}${shard}`;
    writeAtomically(path, `#!/bin/sh\ncd ${quoted(process.cwd())} || exit 1\n${command}\n`);
    chmodSync(path, 0o755);
  }
}
