// Node reserves 10 GB of address space for each WebAssembly memory, which `ulimit -v` on a cluster does not allow. A
// flag turns that off, but only as Node starts, so the command then runs itself again with it.
import { spawn } from 'node:child_process';
import { addressLimit, wasmMemoryUnder, workersUnder } from '../parallel/address-space.js';

const FLAG = '--disable-wasm-trap-handler';
// Set for the restarted process, which then ends with its parent.
const RESTARTED = 'STRAINFLOW_RESTARTED';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function needsRestart(): boolean {
  if (process.env[RESTARTED] && process.channel) {
    delete process.env[RESTARTED];
    // Nothing can pass on a `kill -9`, so the child notices that its parent has gone.
    process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
    process.channel.unref();
    return false;
  }
  const hasFlag = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((option) => option.includes(FLAG));
  const limit = addressLimit();
  return !hasFlag && limit < Infinity && workersUnder(limit) >= 0 && process.allowedNodeEnvironmentFlags.has(FLAG);
}

/** Runs the same command with the flag, and gives its exit code. */
export async function runRestarted(): Promise<number> {
  const pages = `--wasm-max-mem-pages=${Math.floor(wasmMemoryUnder(addressLimit()) / 2 ** 16)}`;
  const child = spawn(process.execPath, [FLAG, pages, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // Each of glibc's arenas reserves 64 MB more.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, [RESTARTED]: '1' },
  });
  for (const name of SIGNALS) process.on(name, () => child.kill(name));
  return new Promise((resolve, reject) => child.on('error', reject).on('exit', (code) => resolve(code ?? 1)));
}
