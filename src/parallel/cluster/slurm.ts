import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StrainflowError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import type { Batch } from './batch.js';

/** Rising indices as ranges such as `0-3,7`, which is what `--array` takes. */
function ranges(indices: readonly number[]): string {
  const set = new Set(indices);
  const firsts = indices.filter((index) => !set.has(index - 1));
  const lasts = indices.filter((index) => !set.has(index + 1));
  return firsts.map((first, at) => (first === lasts[at] ? first : `${first}-${lasts[at]}`)).join(',');
}

function slurm(command: string, words: readonly string[], cwd?: string): string {
  const { error, status, stdout, stderr } = spawnSync(command, words, { cwd, encoding: 'utf8' });
  if (error)
    throw new StrainflowError(
      `Cannot run ${command}: ${error.message}. Submit from a node that has Slurm, or use --dry-run.`,
    );
  if (status !== 0) throw new StrainflowError(`${command} failed: ${stderr.trim()}`);
  return stdout.trim();
}

/** Throws if the last submission is still queued, since two jobs for one shard would write the same file at once. */
export function checkSlurmIdle(folder: string): void {
  const path = join(folder, 'slurm-jobs');
  if (!existsSync(path)) return;
  const queued = slurm('squeue', ['--noheader', '--me', '--format=%F']).split(/\s+/);
  const running = readFileSync(path, 'utf8')
    .split(/\s+/)
    .filter((job) => job !== '' && queued.includes(job));
  if (running.length > 0) {
    throw new StrainflowError(
      `The last submission is still in the queue. Wait for it, or end it with: scancel ${running.join(' ')}`,
    );
  }
}

/** Submits a job array for the pending shards, and a merge job that waits for it. Gives lines to print. */
export function submitToSlurm({ folder, pending, memory, extras, dryRun }: Batch): string[] {
  const lines: string[] = [];
  const jobs: string[] = [];
  // Logs have relative names, since Slurm would read a % in a folder's name as a pattern.
  const submit = (name: string, own: readonly string[]): void => {
    const head = ['--parsable', `--job-name=strainflow-${name}`, ...own, ...(memory ? [`--mem=${memory}M`] : [])];
    if (dryRun) return void lines.push(`${name}=$(sbatch ${[...head, ...extras.map(quoted)].join(' ')} ${name}.sh)`);
    jobs.push(slurm('sbatch', [...head, ...extras, `${name}.sh`], folder).split(';')[0]);
    writeAtomically(join(folder, 'slurm-jobs'), `${jobs.join(' ')}\n`);
    lines.push(`Submitted ${name === 'shard' ? `shards ${ranges(pending)}` : 'the merge'} as job ${jobs.at(-1)}.`);
  };
  if (pending.length > 0) submit('shard', [`--array=${ranges(pending)}`, '--output=shard-%a.log']);
  const waiting =
    pending.length > 0 ? ['--kill-on-invalid-dep=yes', `--dependency=afterok:${jobs[0] ?? '$shard'}`] : [];
  submit('merge', [...waiting, '--output=merge.log']);
  return dryRun ? [`cd ${quoted(folder)}`, ...lines] : [...lines, `The logs go to ${folder}.`];
}
