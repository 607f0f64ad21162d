import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Shard } from '../core/element/context.js';
import { messageOf, StrainflowError, UsageError } from '../core/errors.js';
import { revive } from '../core/state/state.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { packageFile } from '../dsp/package-file.js';
import type { Spec } from '../spec/load.js';
import { newTurns } from './assign.js';
import type { Part } from './part.js';

export interface Assignment extends Pick<Spec, 'text' | 'file' | 'set'> {
  readonly plugins: readonly string[];
  readonly shard: Shard;
  readonly outputDir?: string;
}

/** To stop, all workers hold, and then go on to the furthest position of any, so that their results cover one span. */
export type Order = { type: 'hold' } | { type: 'stop'; position: string };

export type Report =
  | { type: 'progress'; origin: string; position: string; total?: string; isHeld: boolean }
  | { type: 'done'; part: object }
  | { type: 'failed'; message: string; isUsage: boolean };

interface WorkerStatus {
  readonly worker: Worker;
  position?: Offset;
  isHeld?: boolean;
  part?: Part;
}

const WORKER = packageFile('dist/worker.js');

// Samples count against a heap's limit, so a small heap is collected for every 30 MB that is read. V8 reads this flag
// only as a thread starts, and a worker's own options cannot give it.
const ROOMY_HEAP = '--initial-old-space-size=128';

// By default each thread reserves 512 MB of addresses for its code, which counts against `ulimit -v`.
const LIMITS = { codeRangeSizeMb: 64 };

/** Threads that each run one shard of a spec. */
export class WorkerPool {
  /** Where the scan starts, and where its data ends, once known. */
  origin: Offset | undefined;
  total: Offset | undefined;
  /** The first failure. `hasDied` tells a crash from an error that the run itself reported. */
  failure: { error: Error; hasDied: boolean } | undefined;
  private readonly statuses: WorkerStatus[];
  private wake = (): void => undefined;
  private isStopping = false;

  constructor(assignment: Omit<Assignment, 'shard'>, count: number) {
    setFlagsFromString(ROOMY_HEAP);
    const turns = newTurns();
    this.statuses = Array.from({ length: count }, (_, index) => {
      const workerData: Assignment = { ...assignment, shard: { index, count, turns } };
      const status: WorkerStatus = { worker: new Worker(WORKER, { workerData, resourceLimits: LIMITS }) };
      const died = (cause: string, error?: unknown): void => {
        const message = `Worker ${index + 1} of ${count} died: ${cause}. Try fewer workers, or --workers 1.`;
        if (!status.part) this.failure ??= { error: new StrainflowError(message, { cause: error }), hasDied: true };
        this.wake();
      };
      status.worker.on('message', (report: Report) => this.onReport(status, report));
      status.worker.on('error', (error) => died(messageOf(error).replace(/\.$/, ''), error));
      status.worker.on('exit', (code) => died(`it exited with code ${code}`));
      return status;
    });
  }

  /** How far the slowest has come; undefined until all have begun. */
  get position(): Offset | undefined {
    const positions = this.statuses.filter(({ part }) => !part).map(({ position }) => position);
    return positions.reduce((a, b) => a && b && Ratio.min(a, b), positions[0]);
  }

  /** Once all are done. */
  get parts(): Part[] | undefined {
    const parts = this.statuses.flatMap(({ part }) => part ?? []);
    return parts.length === this.statuses.length ? parts : undefined;
  }

  /** Resolves at the next report or death. */
  nextReport(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  /** Has them finish early, all at one position. */
  stop(): void {
    this.isStopping = true;
    this.order({ type: 'hold' });
  }

  async terminate(): Promise<void> {
    await Promise.all(this.statuses.map(({ worker }) => worker.terminate()));
  }

  private order(order: Order): void {
    for (const { worker } of this.statuses) worker.postMessage(order);
  }

  private onReport(status: WorkerStatus, report: Report): void {
    if (report.type === 'done') {
      status.part = revive(report.part) as Part;
      status.position = status.part.record?.end ?? status.position;
    } else if (report.type === 'failed') {
      this.failure ??= { error: new (report.isUsage ? UsageError : StrainflowError)(report.message), hasDied: false };
    } else {
      Object.assign(status, { position: Ratio.from(report.position), isHeld: report.isHeld });
      this.origin = Ratio.min(Ratio.from(report.origin), this.origin ?? Ratio.from(report.origin));
      if (report.total) this.total = Ratio.from(report.total);
    }
    if (this.isStopping && this.statuses.every(({ isHeld, part }) => isHeld || part)) {
      const positions = this.statuses.flatMap(({ position }) => position ?? []);
      this.order({ type: 'stop', position: positions.reduce((a, b) => Ratio.max(a, b), Ratio.ZERO).toString() });
    }
    this.wake();
  }
}
