import { Worker } from 'node:worker_threads';
import { messageOf, StrainflowError } from '../core/errors.js';
import { packageFile } from '../dsp/package-file.js';
import type { Spec } from '../spec/load.js';
import { type Answer, decode, encode, type Link } from './messages.js';
import { setWorkerFlags } from './v8-flags.js';

/** What a thread needs to make the pipeline for itself. */
export interface Assignment extends Pick<Spec, 'text' | 'file' | 'set'> {
  readonly plugins: readonly string[];
  readonly outputDir?: string;
}

/** An order or an answer, for the partition of one split. */
export interface Envelope {
  readonly split: string;
  readonly bytes: Uint8Array;
}

/** An order that has not been answered yet. */
interface Pending {
  readonly index: number;
  readonly split: string;
  resolve(bytes: Uint8Array): void;
  reject(error: Error): void;
}

const WORKER = packageFile('dist/worker.js');

// By default each thread reserves 512 MB of addresses for its code, which counts against `ulimit -v`.
const LIMITS = { codeRangeSizeMb: 64 };

/** Threads that each run one partition of every split of a spec. */
export class WorkerPool {
  private readonly workers: Worker[];
  private readonly pending: Pending[] = [];
  private death: Error | undefined;

  constructor(workerData: Assignment, count: number) {
    setWorkerFlags();
    this.workers = Array.from({ length: count }, (_, index) => {
      const died = (cause: string, error?: unknown): void => {
        const message = `Worker ${index + 1} of ${count} died: ${cause}. Try fewer workers, or --workers 1.`;
        this.death ??= new StrainflowError(message, { cause: error });
        for (const order of this.pending.splice(0)) order.reject(this.death);
      };
      return new Worker(WORKER, { workerData, resourceLimits: LIMITS })
        .on('message', ({ split, bytes }: Envelope) => {
          const at = this.pending.findIndex((order) => order.index === index && order.split === split);
          if (at >= 0) this.pending.splice(at, 1)[0].resolve(bytes);
        })
        .on('error', (error) => died(messageOf(error).replace(/\.$/, ''), error))
        .on('exit', (code) => died(`it exited with code ${code}`));
    });
  }

  /** The way to each partition of a split. */
  linksTo(split: string): Link[] {
    return this.workers.map((worker, index) => async (order) => {
      if (this.death) throw this.death;
      const bytes = encode(order);
      worker.postMessage({ split, bytes } satisfies Envelope, [bytes.buffer as ArrayBuffer]);
      return decode<Answer>(
        await new Promise((resolve, reject) => this.pending.push({ index, split, resolve, reject })),
      );
    });
  }

  /** Tells the threads that the run is stopped, which cuts short any further pass over the data. */
  abort(): void {
    for (const worker of this.workers) worker.postMessage('abort');
  }

  async terminate(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
