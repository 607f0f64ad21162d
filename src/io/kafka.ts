// The only module that uses the Kafka client, which is an optional peer dependency.
import type { Consumer, Kafka } from 'kafkajs';
import { z } from 'zod';
import { textList } from '../core/element/options.js';
import { messageOf, StrainflowError } from '../core/errors.js';

export const brokers: z.ZodType<string[], string | readonly string[]> = textList(
  'One or more brokers, each as `host:port`.',
)
  .transform((all) =>
    all.flatMap((one) => one.split(',')).map((one) => one.trim().replace(/^(kafka|plaintext):\/\//i, '')),
  )
  .refine(
    (all) => all.every((one) => /^[\w.-]+:\d{1,5}$/.test(one)),
    'Write each as host:port, such as localhost:9092.',
  );

export function topicName(description: string): z.ZodString {
  return z
    .string()
    .regex(/^[\w.-]{1,249}$/, 'A topic has only letters, digits, dots, _ and -.')
    .describe(description);
}

export interface Outgoing {
  readonly topic: string;
  readonly key?: string;
  readonly value: Buffer | string;
}

export interface Incoming {
  readonly partition: number;
  readonly offset: bigint;
  readonly value: Buffer | null;
}

/** By partition: the offset of the next message. */
export type Offsets = ReadonlyMap<number, bigint>;

/** True for what trying again cannot cure, such as a message that is too large. */
export function isPermanent(error: unknown): boolean {
  const { name, retriable, cause } = error as { name?: string; retriable?: boolean; cause?: unknown };
  if (cause) return isPermanent(cause);
  return name === 'KafkaJSNotImplemented' || (name === 'KafkaJSProtocolError' && retriable === false);
}

async function connected<Client extends { connect(): Promise<void> }>(
  addresses: string[],
  make: (kafka: Kafka, library: typeof import('kafkajs')) => Client,
): Promise<Client> {
  const { default: library } = await import('kafkajs').catch((cause: unknown) => {
    const remedy = 'Run npm install kafkajs where strainflow is installed, with -g if that is global.';
    throw new StrainflowError(`Kafka needs a client that is not installed. ${remedy}`, { cause });
  });
  // Brief retries: the elements try again themselves, and can be stopped while they do.
  const retry = { retries: 3, initialRetryTime: 100, maxRetryTime: 1000 };
  const logLevel = library.logLevel.NOTHING;
  const config = { clientId: 'strainflow', brokers: addresses, logLevel, connectionTimeout: 5000, retry };
  const client = make(new library.Kafka(config), library);
  await client.connect().catch((cause: unknown) => {
    throw new StrainflowError(`Cannot reach Kafka at ${addresses.join(', ')} (${messageOf(cause)}). Check brokers.`, {
      cause,
    });
  });
  return client;
}

export interface Producer {
  /** Messages keep their order. It returns once the brokers have them. */
  send(messages: readonly Outgoing[]): Promise<void>;
  close(): Promise<void>;
}

export async function openProducer(addresses: string[]): Promise<Producer> {
  const producer = await connected(addresses, (kafka, { Partitioners }) =>
    kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner }),
  );
  return {
    async send(messages): Promise<void> {
      const topicMessages = [...new Set(messages.map(({ topic }) => topic))].map((topic) => ({
        topic,
        // Without a key the client would spread them over the partitions, and so lose their order.
        messages: messages
          .filter((one) => one.topic === topic)
          .map(({ key, value }) => ({ key, value, partition: key ? undefined : 0 })),
      }));
      await producer.sendBatch({ topicMessages });
    },
    close: () => producer.disconnect(),
  };
}

interface SubscriptionOptions {
  readonly brokers: string[];
  readonly topic: string;
  readonly group: string;
  readonly fromOldest: boolean;
  /** Asked each time that it joins its group, since what is committed may be older. */
  position(): Offsets;
  /** Nothing more is fetched until it returns. */
  onMessage(message: Incoming): Promise<void>;
  /** Called when an error has ended the subscription. */
  onFailure(error: unknown): void;
}

export interface Subscription {
  commit(offsets: Offsets): Promise<void>;
  close(): Promise<void>;
}

/** Follows a topic. It commits nothing by itself. */
export async function subscribe(options: SubscriptionOptions): Promise<Subscription> {
  const { topic } = options;
  const listed = (offsets: Offsets): { topic: string; partition: number; offset: string }[] =>
    Array.from(offsets, ([partition, offset]) => ({ topic, partition, offset: String(offset) }));
  const consumer: Consumer = await connected(options.brokers, (kafka) =>
    kafka.consumer({
      groupId: options.group,
      // After a crash, the group waits this long for the dead member.
      sessionTimeout: 10_000,
      heartbeatInterval: 1000,
      maxWaitTimeInMs: 100,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    }),
  );
  consumer.on(consumer.events.GROUP_JOIN, () => listed(options.position()).forEach((place) => consumer.seek(place)));
  consumer.on(consumer.events.CRASH, ({ payload }) => options.onFailure(payload.error));
  consumer
    .subscribe({ topic, fromBeginning: options.fromOldest })
    .then(() =>
      consumer.run({
        autoCommit: false,
        eachMessage: ({ partition, message: { offset, value } }) =>
          options.onMessage({ partition, offset: BigInt(offset), value }),
      }),
    )
    .catch((error: unknown) => options.onFailure(error));
  return { commit: (offsets) => consumer.commitOffsets(listed(offsets)), close: () => consumer.disconnect() };
}
