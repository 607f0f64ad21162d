// What the scripts that write fixtures share.
import { execFileSync } from 'node:child_process';
import { log } from 'node:console';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process, { execPath } from 'node:process';
import { fileURLToPath, URL } from 'node:url';

export const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));
export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'strainflow-'));
process.once('exit', () => rmSync(scratch, { recursive: true }));

export const specOf = (name) => join(FIXTURES, 'specs', `${name}.yaml`);
export const strainflow = (...args) => execFileSync(execPath, [CLI, ...args], { stdio: 'pipe' });

/** `make` writes a file or folder at the path that it is given. It is not called if `proof` exists. */
export async function store(name, make, proof = name) {
  if (existsSync(join(FIXTURES, proof))) return;
  await make(join(scratch, name));
  cpSync(join(scratch, name), join(FIXTURES, name), { recursive: true, force: false });
  log(name);
}
