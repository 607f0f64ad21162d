import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StrainflowError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import { groupBy } from '../../series/group-by.js';
import { type Batch, inPlace, writeScript } from './batch.js';

// Slurm's own default, for when it cannot be asked.
const MAX_ARRAY_SIZE = 1001;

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

/** How many indices, from 0, one array may have. It is 0 where arrays are turned off. */
function arrayLimit(): number {
  const settings = spawnSync('scontrol', ['show', 'config'], { encoding: 'utf8' }).stdout ?? '';
  const size = /^MaxArraySize\s*=\s*(\d+)/m.exec(settings)?.[1] ?? MAX_ARRAY_SIZE;
  const tasks = /\bmax_array_tasks=(\d+)/i.exec(settings)?.[1] ?? size;
  return Math.min(Number(size), Number(tasks));
}

interface Submission {
  /** The shell variable that holds its job's id in a dry run. */
  readonly variable: string;
  /** What it is called to the user. */
  readonly title: string;
  readonly flags: readonly string[];
  /** The script and its argument. */
  readonly script: readonly string[];
}

/** The limit is on an array's indices and not only on their number, so later arrays count from 0 and add an offset. */
function shardSubmissions(pending: readonly number[], limit: number): Submission[] {
  const offsetOf = (index: number): number => (limit > 0 ? index - (index % limit) : index);
  return groupBy(pending, (index) => String(offsetOf(index))).map((indices) => {
    const offset = offsetOf(indices[0]);
    const names = { variable: `shard${offset || ''}`, title: `shards ${ranges(indices)}` };
    // Logs have relative names, since Slurm would read a % in a folder's name as a pattern.
    if (limit === 0) return { ...names, flags: [`--output=shard-${offset}.log`], script: ['shard.sh', String(offset)] };
    const array = `--array=${ranges(indices.map((index) => index - offset))}`;
    if (offset === 0) return { ...names, flags: [array, '--output=shard-%a.log'], script: ['shard.sh'] };
    return { ...names, flags: [array, `--output=shard-${offset}+%a.log`], script: ['shard.sh', `+${offset}`] };
  });
}

/** Submits job arrays for the pending shards, and a merge job that waits for them. Gives lines to print. */
export function submitToSlurm(batch: Batch): string[] {
  const { folder, pending, memory, extras, dryRun } = batch;
  for (const name of ['shard', 'merge'] as const) writeScript(name, batch, inPlace(name, batch));
  const lines: string[] = [];
  const jobs: string[] = [];
  const submit = (name: string, { variable, title, flags, script }: Submission): void => {
    const head = ['--parsable', `--job-name=strainflow-${name}`, ...flags, ...(memory ? [`--mem=${memory}M`] : [])];
    if (dryRun) {
      jobs.push(`$${variable}`);
      lines.push(`${variable}=$(sbatch ${[...head, ...extras.map(quoted), ...script].join(' ')})`);
      return;
    }
    jobs.push(slurm('sbatch', [...head, ...extras, ...script], folder).split(';')[0]);
    writeAtomically(join(folder, 'slurm-jobs'), `${jobs.join(' ')}\n`);
    lines.push(`Submitted ${title} as job ${jobs.at(-1)}.`);
  };
  for (const submission of shardSubmissions(pending, arrayLimit())) submit('shard', submission);
  const waiting = jobs.length > 0 ? ['--kill-on-invalid-dep=yes', `--dependency=afterok:${jobs.join(':')}`] : [];
  const flags = [...waiting, '--output=merge.log'];
  submit('merge', { variable: 'merge', title: 'the merge', flags, script: ['merge.sh'] });
  return dryRun ? [`cd ${quoted(folder)}`, ...lines] : [...lines, `The logs go to ${folder}.`];
}
