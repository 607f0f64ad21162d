import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Reader, ReadRequest } from '../../core/element/element.js';
import { choice } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { Notifier } from '../../core/run/notifier.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Incoming, isPermanent, type Offsets, subscribe, type Subscription } from '../../io/kafka/client.js';
import { brokers, checkSecurity, securityOptions, topicName } from '../../io/kafka/options.js';
import { framesIn } from './kafka-message.js';
import { timeout } from './timeout.js';

// Milliseconds between attempts to connect again.
const RETRY_PAUSE = 1000;

const options = z
  .strictObject({
    brokers,
    topic: topicName('The topic to follow.'),
    group: z
      .string()
      .min(1)
      .max(249)
      .optional()
      .describe('The consumer group that offsets are committed to. Default: one of its own.'),
    start: choice(['newest', 'oldest'], 'Where it begins without a checkpoint or a committed offset.').prefault(
      'newest',
    ),
    timeout,
    ...securityOptions,
  })
  .superRefine(checkSecurity);

type Options = z.output<typeof options>;

class TopicReader implements Reader {
  readonly timeout: number;
  readonly state: { group: string; offsets: Map<number, bigint> };
  private readonly notifier: Notifier;
  private subscription: Subscription | undefined;
  /** The next message to be read. The client fetches no more until it is taken. */
  private held: { message: Incoming; taken: () => void } | undefined;
  private failure: { error: unknown } | undefined;
  private committing: Promise<void> | undefined;
  private hasConnected = false;

  constructor(
    private readonly options: Options,
    private readonly context: Context,
  ) {
    this.timeout = options.timeout.toNumber();
    this.state = { group: options.group ?? `strainflow-${randomUUID()}`, offsets: new Map() };
    this.notifier = new Notifier(context.run.signal);
  }

  async *frames({ wants }: ReadRequest): AsyncGenerator<Frame> {
    while (!this.context.run.signal.aborted) {
      const { held, failure } = this;
      if (held) {
        this.held = undefined;
        held.taken();
        yield* this.framesOf(held.message, wants);
      } else if (failure) await this.recover(failure.error);
      else if (!this.subscription) await this.connect();
      else await this.notifier.wait(RETRY_PAUSE);
    }
  }

  /** Commits the offsets in the background. A restart goes by the checkpoint, so the run need not wait for the broker. */
  checkpointed(saved: object): void {
    const offsets: Offsets = new Map((saved as TopicReader['state']).offsets);
    const commit = async (): Promise<void> => {
      try {
        if (offsets.size > 0 && !this.failure) await this.subscription?.commit(offsets);
      } catch (error) {
        this.context.warn(`Offsets were not committed (${messageOf(error)}). The checkpoint has them.`);
      }
    };
    this.committing = (this.committing ?? Promise.resolve()).then(commit);
  }

  async close(): Promise<void> {
    await this.committing;
    const { subscription } = this;
    this.subscription = undefined;
    this.held?.taken();
    await subscription?.close().catch(() => undefined);
  }

  private async connect(): Promise<void> {
    const { options, state, context } = this;
    try {
      this.subscription = await subscribe({
        connection: options,
        topic: options.topic,
        group: state.group,
        fromOldest: options.start === 'oldest',
        position: () => state.offsets,
        onMessage: (message) =>
          new Promise((taken) => {
            this.held?.taken();
            if (this.subscription) this.held = { message, taken };
            else taken();
            this.notifier.notify();
          }),
        onFailure: (error) => {
          this.failure = { error };
          this.notifier.notify();
        },
      });
      this.hasConnected = true;
      if (context.run.signal.aborted) await this.close();
    } catch (error) {
      // A failure of the first connection is most likely a mistake in the options, so it is not retried.
      if (!this.hasConnected) throw error;
      this.failure = { error };
    }
  }

  private async recover(error: unknown): Promise<void> {
    if (isPermanent(error)) {
      throw new StrainflowError(
        `Cannot read ${this.options.topic}: ${messageOf(error)}. Check the login and its permissions, and that the topic is compressed with gzip or not at all.`,
      );
    }
    this.context.warn(`Lost Kafka, and trying again: ${messageOf(error)}`);
    await this.close();
    await this.notifier.wait(RETRY_PAUSE);
    this.failure = undefined;
  }

  private async *framesOf({ partition, offset, value }: Incoming, wants: ReadRequest['wants']): AsyncGenerator<Frame> {
    const { offsets } = this.state;
    if (offset < (offsets.get(partition) ?? 0n)) return;
    const where = `A message of ${this.options.topic}`;
    const warn = (message: string): void => this.context.warn(message);
    const frames = value ? await framesIn(value, { where, wants, warn }) : [];
    // A message counts as read only with its last frame. If it is read again, its earlier frames are dropped as old.
    offsets.set(partition, offset);
    yield* frames.slice(0, -1);
    offsets.set(partition, offset + 1n);
    yield* frames.slice(-1);
  }
}

/** Follows a Kafka topic whose messages are GWF files or Arrow IPC streams. */
export const kafkaSource = defineSource({
  type: 'kafkaSource',
  summary: 'Follows a Kafka topic whose messages are GWF files or Arrow IPC streams.',
  details:
    'A spec may call it `kafka`. It reconnects by itself, and commits offsets only when a checkpoint holds their data. ' +
    'Frames must be in order of time, so keep them in one partition. It needs the `kafkajs` package.',
  options,
  example: { brokers: 'localhost:9092', topic: 'H1-strain' },
  emits: 'any',
  open: (given, context) => new TopicReader(given, context),
});
