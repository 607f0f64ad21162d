// Times us and a Python peer in turn, on the same data, and checks that the answers agree.
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { figure, inFolder, median, report, timed } from './measure.js';

export interface Rival {
  readonly name: string;
  /** A function of the peers' module. It is given the data and the `settings`. */
  readonly call: string;
  /** The least ratio that we should reach. */
  readonly goal?: number;
  /** The largest difference between the answers, as a fraction of the peak. Infinity if they are not the same thing. */
  readonly tolerance: number;
  /** What its time is multiplied by, where it does only a part of the work. */
  readonly scale?: number;
}

export interface Contest {
  readonly work: string;
  /** A file of `peers/`, without `.py`. */
  readonly module: string;
  /** Row after row. */
  readonly data: Float64Array | Float32Array;
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Does the work, and gives the answer. That is only looked at in the first round, which is not timed. */
  readonly ours: (isChecked: boolean) => Promise<ArrayLike<number>>;
  readonly rivals: readonly Rival[];
  readonly rounds?: number;
}

export const PYTHON = process.env.STRAINFLOW_PYTHON ?? 'python3';

export function peerFile(name: string): string {
  return fileURLToPath(new URL(`../../bench/peers/${name}`, import.meta.url));
}

export const KEEP_FREED_MEMORY = {
  MALLOC_MMAP_THRESHOLD_: String(2 ** 31 - 1),
  MALLOC_TRIM_THRESHOLD_: String(2 ** 31 - 1),
};

/** One thread, the best BLAS kernels for the machine, and no page faults from giving memory back. */
export function fairEnvironment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !['OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE'].includes(name),
  );
  return { ...Object.fromEntries(inherited), ...KEEP_FREED_MEMORY, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
}

function disagreement(ours: ArrayLike<number>, path: string): number {
  const theirs = new Float64Array(new Uint8Array(readFileSync(path)).buffer);
  if (theirs.length !== ours.length) return Infinity;
  const peak = theirs.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return theirs.reduce((most, value, at) => Math.max(most, Math.abs(value - ours[at])), 0) / peak;
}

let hasNamedVersions = false;

export function compare({ work, module, data, settings = {}, ours, rivals, rounds = 9 }: Contest): Promise<void> {
  return inFolder(async (folder) => {
    const input = join(folder, 'data');
    const answer = join(folder, 'answer');
    writeFileSync(input, data);
    const python = spawn(
      PYTHON,
      ['-B', peerFile('serve.py'), module, input, `f${data.BYTES_PER_ELEMENT}`, answer, JSON.stringify(settings)],
      {
        env: fairEnvironment(),
        stdio: ['pipe', 'pipe', 'inherit'],
      },
    ).on('error', () => undefined);
    const lines = createInterface(python.stdout)[Symbol.asyncIterator]();
    const reply = async (): Promise<string> => {
      const line = await lines.next();
      if (line.done)
        throw new Error('The peer stopped. It needs Python 3 with NumPy and SciPy; STRAINFLOW_PYTHON names another.');
      return line.value;
    };
    try {
      const versions = await reply();
      if (!hasNamedVersions) report('Peers', versions);
      hasNamedVersions = true;
      const times = new Map<Rival | 'ours', number[]>(['ours' as const, ...rivals].map((side) => [side, []]));
      for (let round = 0; round <= rounds; round++) {
        // Short work is over before V8 has compiled it, which is not the state that a stream runs in.
        for (const until = performance.now() + 1000; round === 1 && rounds > 3 && performance.now() < until;)
          await ours(false);
        const { seconds, value } = await timed(() => ours(round === 0));
        times.get('ours')?.push(seconds);
        for (const rival of rivals) {
          python.stdin.write(`${rival.call}\n`);
          const taken = Number(await reply());
          times.get(rival)?.push(taken * (rival.scale ?? 1));
          if (round > 0 || Number.isNaN(taken) || rival.tolerance === Infinity) continue;
          const apart = disagreement(value, answer);
          if (!(apart <= rival.tolerance))
            throw new Error(`${work}: we differ from ${rival.name} by ${apart} of the peak.`);
        }
      }
      // The first round warms both sides up.
      const typical = (side: Rival | 'ours'): number => median(times.get(side)?.slice(1) ?? []);
      for (const rival of rivals.filter((one) => !Number.isNaN(typical(one)))) {
        const ratio = typical(rival) / typical('ours');
        const result = `${figure(ratio)}× (${figure(typical('ours'))} s against ${figure(typical(rival))} s)`;
        report(
          `${work}, against ${rival.name}`,
          result,
          rival.goal ? [`${rival.goal}×`, ratio >= rival.goal] : undefined,
        );
      }
    } finally {
      python.stdin.end();
    }
  });
}
