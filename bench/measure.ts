import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

export async function timed<Value>(work: () => Value | Promise<Value>): Promise<{ seconds: number; value: Value }> {
  const began = performance.now();
  const value = await work();
  return { seconds: (performance.now() - began) / 1000, value };
}

/** The median seconds of some rounds, after one that is not counted. */
export async function medianSeconds(work: () => unknown, rounds = 5): Promise<number> {
  const seconds: number[] = [];
  for (let round = 0; round <= rounds; round++) seconds.push((await timed(work)).seconds);
  return median(seconds.slice(1));
}

export const figure = (value: number): string => String(Number(value.toPrecision(3)));

/** Prints one result. `goal` is what it should reach, and whether it does. */
export function report(what: string, result: string, goal?: [wanted: string, isMet: boolean]): void {
  console.log(`  ${what}: ${result}${goal ? ` [goal ${goal[0]}: ${goal[1] ? 'met' : 'MISSED'}]` : ''}`);
}

/** Runs `work` with an empty folder, which is removed afterwards. */
export async function inFolder<Value>(work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), 'strainflow-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a program as a user would, without the malloc settings of the contests. Gives its standard output. */
async function outputOf(program: string, args: string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('MALLOC_')));
  return (await promisify(execFile)(program, args, { env })).stdout;
}

export const node = (...args: string[]): Promise<string> => outputOf(process.execPath, args);

/** The goal for the back end that is in use, if it has one. */
export async function goalFor({ avx512, avx2 }: { avx512: number; avx2: number }): Promise<number | undefined> {
  const [backend] = (await node(CLI, 'backend')).split('\n');
  return backend.includes('AVX-512') ? avx512 : backend.includes('AVX2') ? avx2 : undefined;
}

export interface Cost {
  readonly seconds: number;
  /** Of all its threads, in the program and in the system. */
  readonly cpuSeconds: number;
  /** Resident, at the peak. */
  readonly bytes: number;
}

/** What a whole Node process costs. */
export async function costOf(...args: string[]): Promise<Cost> {
  const usage = `process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))`;
  const { seconds, value } = await timed(() => node('--import', `data:text/javascript,${usage}`, ...args));
  const used = JSON.parse(value.trim().split('\n').at(-1) as string) as NodeJS.ResourceUsage;
  return { seconds, cpuSeconds: (used.userCPUTime + used.systemCPUTime) / 1e6, bytes: used.maxRSS * 1024 };
}

/** The medians of each side's costs. The sides take turns, and the first round is not counted. */
export async function medianCosts(sides: readonly (() => Promise<Cost>)[], rounds = 5): Promise<Cost[]> {
  const costs = sides.map((): Cost[] => []);
  for (let round = 0; round <= rounds; round++) for (const [at, side] of sides.entries()) costs[at].push(await side());
  return costs.map((all) => {
    const of = (key: keyof Cost): number => median(all.slice(1).map((cost) => cost[key]));
    return { seconds: of('seconds'), cpuSeconds: of('cpuSeconds'), bytes: of('bytes') };
  });
}
