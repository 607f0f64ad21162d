// What an HTCondor job needs of the user's environment. Only names and paths leave this module, never values.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isSearchOff, usualTokenFile } from '../../io/http/token-discovery.js';
import { DATAFIND_VARIABLES } from '../../sources/archives/datafind-client.js';
import type { Batch, JobName } from './batch.js';
import { namedInputs } from './named-inputs.js';

/** These are passed to every job. */
const SETTINGS = [
  ...DATAFIND_VARIABLES,
  'DEFAULT_SEGMENT_SERVER',
  'GWOSC_URL',
  'OSDF_DIRECTOR',
  'NDSSERVER',
  'STRAINFLOW_BACKEND',
  'IGWN_AUTH_UTILS_FIND_SCITOKEN',
];
/** These name folders, which only a job on the same file system has. */
const FOLDERS = ['HOME', 'STRAINFLOW_CACHE', 'XDG_CACHE_HOME'];
const PROXIES = ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => [name, name.toUpperCase()]);

/** Whatever may be secret goes only to a job that has a use for it. */
const USES = {
  web: { variables: PROXIES, files: ['NODE_EXTRA_CA_CERTS'] },
  token: { variables: ['SCITOKEN', 'BEARER_TOKEN'], files: ['SCITOKEN_FILE', 'BEARER_TOKEN_FILE'] },
  kerberos: { variables: [], files: ['KRB5CCNAME', 'KRB5_CONFIG'] },
  kafka: { variables: ['STRAINFLOW_KAFKA_PASSWORD', 'STRAINFLOW_KAFKA_KEY_PASSWORD'], files: ['NODE_EXTRA_CA_CERTS'] },
  webhook: { variables: ['STRAINFLOW_WEBHOOK_TOKEN'], files: [] },
  dashboard: { variables: ['STRAINFLOW_TOKEN'], files: [] },
} satisfies Record<string, Record<'variables' | 'files', string[]>>;

type Use = keyof typeof USES;

/** A source that is not listed, such as a plugin's, may ask any server. */
const ANY_SERVER: readonly Use[] = ['web', 'token', 'kerberos'];
const USES_BY_TYPE: Readonly<Record<string, readonly Use[]>> = {
  file: [],
  signal: [],
  simulate: [],
  gwosc: ['web'],
  datafind: ['web', 'token'],
  nds: ['kerberos'],
  kafkaSink: ['kafka'],
  webhook: ['web', 'webhook'],
  dashboard: ['dashboard'],
};

/** What to do so that a secret need not be in a variable. */
const REMEDIES: Readonly<Record<string, string>> = {
  SCITOKEN: 'Unset it, and name a file in SCITOKEN_FILE.',
  BEARER_TOKEN: 'Unset it, and name a file in BEARER_TOKEN_FILE.',
  STRAINFLOW_KAFKA_PASSWORD: 'Unset it, and give passwordFile.',
};

export interface JobEnvironment {
  /** The variables that HTCondor is to copy. */
  readonly variables: readonly string[];
  /** By variable, the file that it must name. Such files are often in a folder that other machines do not see. */
  readonly files: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

function usesOf(job: JobName, { spec, extras }: Batch): Use[] {
  const uses = new Set<Use>();
  for (const { element } of spec.pipeline.nodes) {
    // A shard runs no sinks. The merge may read the sources again.
    if (element.role === 'sink' && job === 'shard') continue;
    const { type } = element.declaration;
    const unlisted = element.role === 'source' ? ANY_SERVER : [];
    for (const use of Object.hasOwn(USES_BY_TYPE, type) ? USES_BY_TYPE[type] : unlisted) uses.add(use);
  }
  // A flag or an address that stands in place of a file is asked of a server.
  if (namedInputs(spec).some(({ text, path }) => /^\w+:./.test(text) && !existsSync(path)))
    uses.add('web').add('token');
  // HTCondor then gives the job its tokens, in $_CONDOR_CREDS.
  if (extras.some((line) => /^use_oauth_services *=/i.test(line))) uses.delete('token');
  return [...uses];
}

/** The file that a variable names, or else the one that is used without it. */
function fileOf(variable: string): string | undefined {
  const named = process.env[variable];
  if (named) return resolve(variable === 'KRB5CCNAME' ? named.replace(/^FILE:/, '') : named);
  if (variable === 'KRB5CCNAME') return `/tmp/krb5cc_${process.geteuid?.()}`;
  return variable === 'BEARER_TOKEN_FILE' && !isSearchOff() ? usualTokenFile() : undefined;
}

function isSecret(name: string): boolean {
  return !PROXIES.includes(name) || (process.env[name] ?? '').includes('@');
}

/** `sharesFiles` is true for a job that sees this machine's folders. */
export function environmentOf(job: JobName, batch: Batch, sharesFiles: boolean): JobEnvironment {
  const uses = usesOf(job, batch).map((use) => USES[use]);
  const wanted = uses.flatMap(({ variables }): string[] => variables).filter((name) => process.env[name]);
  const warnings = wanted
    .filter(isSecret)
    .map((name) =>
      `${name} is in no file, but other users may read it in HTCondor's queue. ${REMEDIES[name] ?? ''}`.trim(),
    );
  const files = new Map<string, string>();
  for (const variable of uses.flatMap((use): string[] => use.files)) {
    const path = fileOf(variable);
    if (path && existsSync(path) && statSync(path).isFile()) files.set(variable, path);
    else if (process.env[variable])
      warnings.push(`${variable} names no file, so the jobs do not get it. If they need it, have it name one.`);
  }
  return { variables: [...SETTINGS, ...(sharesFiles ? FOLDERS : []), ...wanted], files, warnings };
}
