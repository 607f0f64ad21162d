// What HTCondor carries to a job's machine. Files are named through links in the jobs' folder, so no data or secret
// is copied here, a renewed token is sent as it then is, and no name of the user's stands in a submit file.
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { listNames } from '../../core/errors.js';
import { fileError, sizeOf } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import { type Batch, commandOf, type JobName } from './batch.js';
import { inputFiles } from './input-files.js';
import { packPrograms } from './programs.js';

/** It stands for `/`, so that relative paths lead to the same files on both machines. */
const ROOT = 'root';
const PROGRAMS = 'programs.tar.gz';

export interface Transfer {
  /** What is sent, by its name in the jobs' folder. */
  readonly inputs: readonly string[];
  /** Its size on the other machine, in bytes. */
  readonly size: number;
  /** The lines of `shard.sh` that use it. */
  readonly script: readonly string[];
}

/** Makes a folder that holds only these links. HTCondor follows links to files, but not those to folders. */
function linkAll(folder: string, targets: ReadonlyMap<string, string>): void {
  try {
    rmSync(folder, { recursive: true, force: true });
    for (const [name, target] of targets) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      symlinkSync(target, join(folder, name));
    }
  } catch (error) {
    throw fileError('write', folder, error);
  }
}

/** Sends the files that some variables name. */
export function sendCredentials(name: JobName, { folder }: Batch, files: ReadonlyMap<string, string>): Transfer {
  const links = `${name}-credentials`;
  linkAll(join(folder, links), files);
  const script = [...files].flatMap(([variable, path]) => {
    const copy = `"$PWD/${links}/${variable}"`;
    // A job that sees the file itself uses that, since it may be renewed while the job runs.
    return [`export ${variable}=${copy}`, `cmp -s ${copy} ${quoted(path)} && ${variable}=${quoted(path)}`];
  });
  return { inputs: files.size > 0 ? [links] : [], size: 0, script };
}

/** Sends all that a shard needs. It leaves its files in a folder named as `batch.parts` is, and only if they are whole. */
export async function sendWork(batch: Batch): Promise<Transfer> {
  const { folder, spec, parts, warn } = batch;
  const { sent, expected } = await inputFiles(batch);
  if (expected.length > 0) {
    warn(
      `Absolute paths are not sent, so the pool's machines must have ${listNames(expected)}. ` +
        'To send a file, name it by a relative path.',
    );
  }
  const files = new Map([spec.file, ...sent].map((path) => [path, path]));
  linkAll(join(folder, ROOT), files);
  const unpacked = await packPrograms(join(folder, PROGRAMS), batch.plugins);
  const size = [...files.keys(), join(folder, PROGRAMS)].reduce((sum, path) => sum + sizeOf(path), unpacked);

  const mirrored = (path: string): string => `"$top"/${ROOT}${quoted(path)}`;
  const returned = basename(parts);
  const command = commandOf('shard', batch, (path) => `./${relative('.', path)}`);
  const script = [
    'top=$PWD',
    `mkdir -p ${returned} made ${mirrored(process.cwd())} && tar -xzf ${PROGRAMS} -C ${ROOT} || exit 1`,
    `export HOME=${mirrored(homedir())}`,
    `node=${mirrored(process.execPath)}`,
    '# If this Node needs libraries that the machine lacks, the machine may have a Node of its own.',
    '"$node" --version > /dev/null || node=node',
    `cd ${mirrored(process.cwd())} || exit 1`,
    `"$node" ${command} --out "$top/made" || exit`,
    `mv "$top"/made/* "$top/${returned}"`,
  ];
  return { inputs: [ROOT, PROGRAMS], size, script };
}
