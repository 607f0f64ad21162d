import { spawn, type SpawnOptions } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command. `output` grows as it runs. */
export function start(args: string[], options: SpawnOptions = {}, cli = CLI) {
  const child = spawn(process.execPath, [cli, ...args], { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  child.stdout?.on('data', (chunk) => (output.stdout += chunk));
  child.stderr?.on('data', (chunk) => (output.stderr += chunk));
  const done = new Promise<typeof output & { code: number | null }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, done };
}

/** Runs the built command to its end. */
export const strainflow = (args: string[], options?: SpawnOptions) => start(args, options).done;

/** Runs the built command, which must succeed, and gives what it printed. */
export async function succeeds(...args: string[]) {
  const { code, stdout, stderr } = await strainflow(args);
  expect(code, stderr).toBe(0);
  return { stdout, stderr };
}
