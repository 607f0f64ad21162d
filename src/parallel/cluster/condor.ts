import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { quoted } from '../../core/text.js';
import { type Batch, inPlace, type JobName, writeScript } from './batch.js';
import { environmentOf, type JobEnvironment } from './environment.js';
import { sendCredentials, sendWork } from './transfer.js';

/** The commands of a submit file, by name. */
type Commands = Record<string, string | number>;

// MiB of disk to ask for beyond what is sent. Without a shared file system, it takes downloads and the shard's files.
const SPARE_DISK = { shared: 100, own: 2048 };
// The user's values for these are added to ours, which the jobs cannot do without.
const JOINED: Readonly<Record<string, (ours: string, theirs: string) => string>> = {
  getenv: (ours, theirs) => (/^true$/i.test(theirs) ? theirs : /^false$/i.test(theirs) ? ours : `${ours}, ${theirs}`),
  transfer_input_files: (ours, theirs) => `${ours}, ${theirs}`,
  requirements: (ours, theirs) => `(${ours}) && (${theirs})`,
};
// The other commands choose or describe a machine of the pool, and could keep a job on the access point from starting.
const FOR_ANY_JOB =
  /^(accounting_group\w*|(\+|my\.)(acctgroup\w*|accountinggroup)|getenv|environment|notif\w+|use_oauth_services|\w+_oauth_\w+) *=/i;

function commandIn(line: string): [name: string, value: string] {
  const at = line.indexOf('=');
  return [line.slice(0, at).trim().toLowerCase(), line.slice(at + 1).trim()];
}

function checkRequest({ out, extras, warn }: Batch): void {
  // DAGMan would expand it in the path of its own log, and then wait for ever for jobs that have ended.
  if (out.includes('$(')) throw new UsageError(`HTCondor would read the $( in ${out} as a macro. Use another --out.`);
  const odd = extras.find((line) => !/^\+?[\w.]+ *=.*[^\\\r\n]$/.test(line));
  if (odd !== undefined)
    throw new UsageError(`--scheduler-option ${quoted(odd)} is not one line such as accounting_group=NAME.`);
  if (!extras.some((line) => /^(accounting_group|(\+|my\.)(acctgroup|accountinggroup)) *=/i.test(line))) {
    warn(
      "The jobs have no accounting_group, without which IGWN's pools refuse them. " +
        'Add --scheduler-option accounting_group=NAME.',
    );
  }
}

/** The text of a submit file. Its paths are relative, since a DAG file cannot hold one with a space. */
function submitFile(own: Commands, extras: readonly string[]): string {
  const commands = { ...own };
  const others = extras.filter((line) => {
    const [name, value] = commandIn(line);
    const isJoined = Object.hasOwn(JOINED, name) && name in commands;
    if (isJoined) commands[name] = JOINED[name](String(commands[name]), value);
    return !isJoined;
  });
  const lines = Object.entries(commands).map(([name, value]) => `${name} = ${value}`);
  return [...lines, ...others, 'queue', ''].join('\n');
}

/** `logs` is the way from the job's first folder to the jobs' folder. */
function commonCommands(name: JobName, { variables }: JobEnvironment, logs = ''): Commands {
  const stem = name === 'shard' ? 'shard-$(index)' : 'merge';
  return {
    universe: 'vanilla',
    executable: `${name}.sh`,
    ...(name === 'shard' && { arguments: '$(index)' }),
    output: `${logs}${stem}.out`,
    error: `${logs}${stem}.log`,
    log: `${logs}jobs.log`,
    getenv: variables.join(', '),
  };
}

function requests({ memory = 2048 }: Batch, disk: number): Commands {
  return { request_cpus: 1, request_memory: memory, request_disk: `${Math.ceil(disk)}M` };
}

interface Job {
  readonly script: readonly string[];
  readonly submit: string;
}

/** HTCondor keeps a job to this file system only if it sends no files. Its name is known only where HTCondor is. */
function sameFileSystem(): Commands {
  const domain = spawnSync('condor_config_val', ['FILESYSTEM_DOMAIN'], { encoding: 'utf8' }).stdout?.trim() ?? '';
  return /^[\w.-]+$/.test(domain) ? { requirements: `TARGET.FileSystemDomain == "${domain}"` } : {};
}

/** A job on a machine that shares this one's file system. Tokens and tickets are seldom on that, so they are sent. */
function sharingJob(name: JobName, batch: Batch, environment: JobEnvironment): Job {
  const { inputs, script } = sendCredentials(name, batch, environment.files);
  const sending = {
    should_transfer_files: 'YES',
    transfer_input_files: inputs.join(', '),
    transfer_output_files: '""',
  };
  const commands = {
    ...commonCommands(name, environment),
    ...requests(batch, SPARE_DISK.shared),
    ...(inputs.length > 0 ? { ...sending, ...sameFileSystem() } : { should_transfer_files: 'NO' }),
  };
  return { script: [...script, ...inPlace(name, batch)], submit: submitFile(commands, batch.extras) };
}

/** A shard that is sent all it needs. It starts from the output folder, since that is where its files come back to. */
async function sentShard(batch: Batch, environment: JobEnvironment): Promise<Job> {
  const jobs = `${basename(batch.folder)}/`;
  const work = await sendWork(batch);
  const transfers = [sendCredentials('shard', batch, environment.files), work];
  const commands = {
    ...commonCommands('shard', environment, jobs),
    ...requests(batch, SPARE_DISK.own + work.size / 2 ** 20),
    initialdir: '..',
    should_transfer_files: 'YES',
    when_to_transfer_output: 'ON_EXIT',
    transfer_input_files: transfers.flatMap(({ inputs }) => inputs.map((name) => jobs + name)).join(', '),
    transfer_output_files: basename(batch.parts),
  };
  return { script: transfers.flatMap(({ script }) => script), submit: submitFile(commands, batch.extras) };
}

/** A merge on the access point. The sinks must see the output folder, or they could not keep from destroying files. */
function localMerge(batch: Batch, environment: JobEnvironment): Job {
  const exports = Array.from(environment.files, ([variable, path]) => `export ${variable}=${quoted(path)}`);
  const commands = { ...commonCommands('merge', environment), universe: 'local' };
  const extras = batch.extras.filter((line) => FOR_ANY_JOB.test(line));
  return { script: [...exports, ...inPlace('merge', batch)], submit: submitFile(commands, extras) };
}

function dagFile({ pending, extras }: Batch, variables: readonly string[]): string {
  const asked = extras.map(commandIn).flatMap(([name, value]) => (name === 'getenv' ? value.split(/[\s,;]+/) : []));
  const names = new Set([...variables, ...asked.filter((name) => !/^(true|false|!.*|)$/i.test(name))]);
  const lines = [
    // DAGMan submits the jobs from its own environment, which has little unless it asks.
    `ENV GET ${[...names].join(' ')}`,
    // Exit code 2 is an error in the spec, which a retry would not fix.
    ...pending.flatMap((index) => [
      `JOB shard${index} shard.sub`,
      `VARS shard${index} index="${index}"`,
      `RETRY shard${index} 2 UNLESS-EXIT 2`,
    ]),
    'JOB merge merge.sub',
    ...(pending.length > 0 ? [`PARENT ${pending.map((index) => `shard${index}`).join(' ')} CHILD merge`] : []),
  ];
  return `${lines.join('\n')}\n`;
}

/** Writes the DAG, its submit files and its scripts. `transfers` is for a pool with no shared file system. Gives lines to print. */
export async function writeCondorFiles(batch: Batch, transfers: boolean): Promise<string[]> {
  const { folder, pending, warn } = batch;
  checkRequest(batch);
  const shard = environmentOf('shard', batch, !transfers);
  const merge = environmentOf('merge', batch, true);
  for (const warning of new Set([...shard.warnings, ...merge.warnings])) warn(warning);
  const jobs: Record<JobName, Job> = transfers
    ? { shard: await sentShard(batch, shard), merge: localMerge(batch, merge) }
    : { shard: sharingJob('shard', batch, shard), merge: sharingJob('merge', batch, merge) };
  for (const name of ['shard', 'merge'] as const) {
    writeScript(name, batch, jobs[name].script);
    writeAtomically(join(folder, `${name}.sub`), jobs[name].submit);
  }
  writeAtomically(join(folder, 'strainflow.dag'), dagFile(batch, [...shard.variables, ...merge.variables]));
  return [
    `Wrote a DAG of ${pending.length} shards and their merge. Submit it with:`,
    `cd ${quoted(folder)} && condor_submit_dag -force strainflow.dag`,
  ];
}
