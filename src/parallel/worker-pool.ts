import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Shard } from '../core/element/context.js';
import { newDeal } from '../core/element/shard.js';
import { messageOf, StrainflowError, UsageError } from '../core/errors.js';
import { revive } from '../core/state/state.js';
import { type Offset, Ratio } from '../core/time/ratio.js';
import { packageFile } from '../dsp/package-file.js';
import type { Spec } from '../spec/load.js';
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

interface Hand {
  readonly worker: Worker;
  position?: Offset;
  isHeld?: boolean;
  part?: Part;
}

const WORKER = packageFile('dist/worker.js');

// Samples count against a heap's limit, so a small heap is collected for every 30 MB that is read. V8 reads this flag
// only as a thread starts, and a worker's own options cannot give it.
const ROOMY_HEAP = '--initial-old-space-size=128';

/** Threads that each run one shard of a spec. */
export class Crew {
  /** Where the scan starts, and where its data ends, once known. */
  origin: Offset | undefined;
  total: Offset | undefined;
  /** The first failure. `hasDied` tells a crash from an error that the run itself reported. */
  failure: { error: Error; hasDied: boolean } | undefined;
  private readonly hands: Hand[];
  private wake = (): void => undefined;
  private isStopping = false;

  constructor(assignment: Omit<Assignment, 'shard'>, count: number) {
    setFlagsFromString(ROOMY_HEAP);
    const deal = newDeal();
    this.hands = Array.from({ length: count }, (_, index) => {
      const workerData: Assignment = { ...assignment, shard: { index, count, deal } };
      const hand: Hand = { worker: new Worker(WORKER, { workerData }) };
      const died = (cause: string, error?: unknown): void => {
        const message = `Worker ${index + 1} of ${count} died: ${cause}. Try fewer workers, or --workers 1.`;
        if (!hand.part) this.failure ??= { error: new StrainflowError(message, { cause: error }), hasDied: true };
        this.wake();
      };
      hand.worker.on('message', (report: Report) => this.hear(hand, report));
      hand.worker.on('error', (error) => died(messageOf(error).replace(/\.$/, ''), error));
      hand.worker.on('exit', (code) => died(`it exited with code ${code}`));
      return hand;
    });
  }

  /** How far the slowest has come; undefined until all have begun. */
  get position(): Offset | undefined {
    const positions = this.hands.filter(({ part }) => !part).map(({ position }) => position);
    return positions.reduce((a, b) => a && b && Ratio.min(a, b), positions[0]);
  }

  /** Once all are done. */
  get parts(): Part[] | undefined {
    const parts = this.hands.flatMap(({ part }) => part ?? []);
    return parts.length === this.hands.length ? parts : undefined;
  }

  /** Resolves at the next report or death. */
  change(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  /** Has them finish early, all at one position. */
  stop(): void {
    this.isStopping = true;
    this.order({ type: 'hold' });
  }

  async dismiss(): Promise<void> {
    await Promise.all(this.hands.map(({ worker }) => worker.terminate()));
  }

  private order(order: Order): void {
    for (const { worker } of this.hands) worker.postMessage(order);
  }

  private hear(hand: Hand, report: Report): void {
    if (report.type === 'done') {
      hand.part = revive(report.part) as Part;
      hand.position = hand.part.record?.end ?? hand.position;
    } else if (report.type === 'failed') {
      this.failure ??= { error: new (report.isUsage ? UsageError : StrainflowError)(report.message), hasDied: false };
    } else {
      Object.assign(hand, { position: Ratio.from(report.position), isHeld: report.isHeld });
      this.origin = Ratio.min(Ratio.from(report.origin), this.origin ?? Ratio.from(report.origin));
      if (report.total) this.total = Ratio.from(report.total);
    }
    if (this.isStopping && this.hands.every(({ isHeld, part }) => isHeld || part)) {
      const positions = this.hands.flatMap(({ position }) => position ?? []);
      this.order({ type: 'stop', position: positions.reduce((a, b) => Ratio.max(a, b), Ratio.ZERO).toString() });
    }
    this.wake();
  }
}
