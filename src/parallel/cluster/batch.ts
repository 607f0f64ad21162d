// What a scheduler is asked to run. Users' text appears only in the two shell scripts, and there only in quotes.
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeThrough } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import { packageFile } from '../../dsp/package-file.js';
import type { Spec } from '../../spec/load.js';
import type { SplitBy } from '../shard-plan.js';

export type JobName = 'shard' | 'merge';

export interface Batch {
  readonly spec: Spec;
  /** The paths of the plugins. Like all paths here, they are absolute. */
  readonly plugins: readonly string[];
  readonly split?: SplitBy;
  /** Where the results go. The other two folders are directly in it. */
  readonly out: string;
  /** Where the scripts and logs go. */
  readonly folder: string;
  /** Where the shards' files go. */
  readonly parts: string;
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
  readonly warn: (message: string) => void;
}

/** A job's command for a shell, without the path of Node or its `--out`. `place` says where the job finds a file. */
export function commandOf(name: JobName, batch: Batch, place = (path: string): string => path): string {
  const { spec, plugins, split, parts, count } = batch;
  const words = [
    place(packageFile('dist/cli/main.js')),
    ...(name === 'shard' ? ['run', place(spec.file)] : ['merge', place(parts), '--spec', place(spec.file)]),
    ...Object.entries(spec.set).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
    ...plugins.flatMap((path) => ['--plugin', place(path)]),
    ...(name === 'shard' && split ? ['--split', split] : []),
  ];
  return words.map(quoted).join(' ') + (name === 'shard' ? ` --shard "$index/${count}"` : '');
}

/** The lines that run a job on a machine that sees the files where this one does. */
export function inPlace(name: JobName, batch: Batch): string[] {
  const out = name === 'shard' ? batch.parts : batch.out;
  return [
    `cd ${quoted(process.cwd())} || exit 1`,
    `exec ${quoted(process.execPath)} ${commandOf(name, batch)} --out ${quoted(out)}`,
  ];
}

// A shard's argument is its index, or else nothing or `+N`, which is added to its index in a Slurm array.
const INDEX = `case $1 in '' | +*) index=$((\${SLURM_ARRAY_TASK_ID:?give the index of a shard} $1)) ;; *) index=$1 ;; esac`;

/** Writes `shard.sh` or `merge.sh`. Only its owner may read it, since it holds whatever `--set` was given. */
export function writeScript(name: JobName, { folder }: Batch, lines: readonly string[]): void {
  const text = ['#!/bin/sh', ...(name === 'shard' ? [INDEX] : []), ...lines, ''].join('\n');
  writeThrough(join(folder, `${name}.sh`), (temporary) => {
    writeFileSync(temporary, text);
    chmodSync(temporary, 0o700);
  });
}
