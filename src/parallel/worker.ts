// The main module of a thread, which runs one partition of each split.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, StrainflowError, UsageError } from '../core/errors.js';
import type { Pause } from '../core/run/options.js';
import { pack, unpack } from '../core/state/arrays-apart.js';
import { deserialized } from '../core/state/state.js';
import type { Offset } from '../core/time/ratio.js';
import { parseSpec } from '../spec/load.js';
import { loadPlugins } from '../spec/plugins.js';
import { type Answer, decode, encode, type Order, type Report } from './messages.js';
import { Partition } from './partition.js';
import { type Graph, inspect } from './plan.js';
import type { Assignment, Envelope } from './worker-pool.js';

async function graphOf({ text, file, set, plugins }: Assignment): Promise<Graph> {
  return inspect(parseSpec(text, { file, set, elements: await loadPlugins(plugins) }).pipeline.nodes);
}

const hasReached = ({ position, isLast }: Pause, time: Offset): boolean =>
  isLast || (position !== undefined && !position.isBelow(time));

/** Carries out the orders for one split, one after another. */
class Server {
  private partition: Partition | undefined;
  private readonly orders: Order[] = [];
  private readonly reports: Report[] = [];
  private wake = (): void => undefined;
  private isAborted = false;

  constructor(private readonly split: string) {}

  add(order: Order): void {
    this.orders.push(order);
    this.wake();
    if (order.type === 'open') void this.run(order);
  }

  /** The run has been stopped. That must cut short a further pass in the flush, but no order before that. */
  abort(): void {
    this.isAborted = true;
    if (this.orders[0]?.type === 'finish' && !this.orders[0].isStopped) this.partition?.stop();
  }

  private async run({ share, saved }: Order & { type: 'open' }): Promise<void> {
    try {
      const partition = (this.partition = new Partition(await graph, share));
      // The main thread says when to save. With `take`, the run shares its arrays in place of copying them.
      const take = (): object | undefined => saved && deserialized(saved, 'The checkpoint', unpack);
      const checkpoints = saved && { take, save: (): void => undefined };
      await partition.run({ outputDir: assignment.outputDir, checkpoints }, (pause) => this.onPause(partition, pause));
      this.reports.push(partition.report());
      this.answer();
    } catch (error) {
      // A bug in an element is told as on one thread, with its stack.
      const message = error instanceof StrainflowError ? messageOf(error) : ((error as Error).stack ?? String(error));
      // As on one thread, what the other branches held has been flushed, and is worth having.
      if (this.partition?.hasBegun) this.reports.push(this.partition.report());
      for (const failure = { message, isUsage: error instanceof UsageError }; ; this.answer({ failure }))
        await this.nextOrder();
    }
  }

  /** Answers the orders that are fulfilled, and returns when the next needs the run to go on. */
  private async onPause(partition: Partition, pause: Pause): Promise<void> {
    this.reports.push(partition.report());
    for (;;) {
      const order = await this.nextOrder();
      if (order.type === 'finish') {
        partition.delivery = undefined;
        partition.limit = order.isStopped ? order.until : undefined;
        if (order.isStopped ? !order.until || hasReached(pause, order.until) : this.isAborted) partition.stop();
        return;
      }
      if (order.type === 'read' && !hasReached(pause, order.until)) return;
      if (order.type === 'feed' && partition.delivery !== order && !pause.isLast)
        return void (partition.delivery = order);
      this.answer(order.type === 'save' ? { saved: pack(pause.snapshot()) } : {});
    }
  }

  private async nextOrder(): Promise<Order> {
    while (this.orders.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
    return this.orders[0];
  }

  private answer(rest: Omit<Answer, 'reports'> = {}): void {
    const bytes = encode({ reports: this.reports.splice(0), ...rest } satisfies Answer);
    this.orders.shift();
    parentPort?.postMessage({ split: this.split, bytes } satisfies Envelope, [bytes.buffer as ArrayBuffer]);
  }
}

const assignment = workerData as Assignment;
const servers = new Map<string, Server>();
// The spec is read while the main thread plans. A fault in it is the answer to the first order.
const graph = graphOf(assignment);
graph.catch(() => undefined);

parentPort?.on('message', (message: Envelope | 'abort') => {
  if (message === 'abort') return servers.forEach((server) => server.abort());
  const { split, bytes } = message;
  if (!servers.has(split)) servers.set(split, new Server(split));
  servers.get(split)?.add(decode<Order>(bytes));
});
