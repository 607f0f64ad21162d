// Sending and receiving through the Kafka client, which is an optional peer dependency.
import type { Kafka } from 'kafkajs';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { type Credentials, credentialsOf, usesTls } from './credentials.js';
import { stopIdleTimers } from './idle.js';
import type { Connection } from './options.js';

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

/** The client also calls it a failed login if the connection is lost during one. */
function isRefusedLogin(error: unknown): boolean {
  const { name, message = '', cause } = error as Partial<Error>;
  if (cause) return isRefusedLogin(cause);
  if (name !== 'KafkaJSSASLAuthenticationError') return /SASL mechanism/i.test(message);
  return !/closed connection|connection (error|timeout)|not connected|timed out/i.test(message);
}

/** True for what trying again cannot cure, such as a message that is too large. */
export function isPermanent(error: unknown): boolean {
  const { name, retriable, cause } = error as { name?: string; retriable?: boolean; cause?: unknown };
  if (cause) return isPermanent(cause);
  if (name === 'KafkaJSNotImplemented' || isRefusedLogin(error)) return true;
  return name === 'KafkaJSProtocolError' && retriable === false;
}

/** Removes the password from an error and from its causes. */
function redacted(error: unknown, credentials: Credentials): unknown {
  for (let one = error; one instanceof Error; one = one.cause) {
    one.message = credentials.redact(one.message);
    one.stack &&= credentials.redact(one.stack);
  }
  return error;
}

function connectionError(connection: Connection, cause: unknown): StrainflowError {
  const where = `Kafka at ${connection.brokers.join(', ')}`;
  const reason = messageOf(cause).trim();
  const explained = (message: string): StrainflowError => new StrainflowError(message, { cause });
  if (isRefusedLogin(cause))
    return explained(`${where} refused ${connection.username} (${reason}). Check sasl, username and the password.`);
  let remedy = 'Check brokers, and whether they want tls or sasl.';
  if (/alert/i.test(reason)) remedy = 'Give certFile and keyFile that the brokers accept.';
  else if (/altnames/i.test(reason)) remedy = 'Name the brokers as their certificates do.';
  else if (/certificate/i.test(reason)) remedy = "Give caFile the authority that signed the brokers' certificates.";
  else if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN/.test(reason)) remedy = 'Check brokers.';
  else if (usesTls(connection)) remedy = 'Check brokers and certFile. For brokers without TLS, set tls: false.';
  return explained(`Cannot reach ${where} (${reason}). ${remedy}`);
}

/** A connected client, and what makes its errors fit to show. */
async function connected<Client extends { connect(): Promise<void>; disconnect(): Promise<void> }>(
  connection: Connection,
  make: (kafka: Kafka, library: typeof import('kafkajs')) => Client,
): Promise<[Client, (error: unknown) => unknown]> {
  const { default: library } = await import('kafkajs').catch((cause: unknown) => {
    const remedy = 'Run npm install kafkajs where strainflow is installed, with -g if that is global.';
    throw new StrainflowError(`Kafka needs a client that is not installed. ${remedy}`, { cause });
  });
  stopIdleTimers();
  const credentials = await credentialsOf(connection);
  const kafka = new library.Kafka({
    clientId: 'strainflow',
    brokers: connection.brokers,
    ssl: credentials.ssl,
    sasl: credentials.sasl,
    logLevel: library.logLevel.NOTHING,
    connectionTimeout: 5000,
    // Brief retries: the elements try again themselves, and can be stopped while they do.
    retry: { retries: 3, initialRetryTime: 100, maxRetryTime: 1000 },
  });
  const client = make(kafka, library);
  const safe = (error: unknown): unknown => redacted(error, credentials);
  try {
    await client.connect();
  } catch (error) {
    // A refused login leaves its socket open, which would keep the process alive.
    await client.disconnect().catch(() => undefined);
    throw connectionError(connection, safe(error));
  }
  return [client, safe];
}

export interface Producer {
  /** Messages keep their order. It returns once the brokers have them. */
  send(messages: readonly Outgoing[]): Promise<void>;
  close(): Promise<void>;
}

export async function openProducer(connection: Connection): Promise<Producer> {
  const [producer, safe] = await connected(connection, (kafka, { Partitioners }) =>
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
      await producer.sendBatch({ topicMessages }).catch((error: unknown) => {
        throw safe(error);
      });
    },
    close: () => producer.disconnect(),
  };
}

interface SubscriptionOptions {
  readonly connection: Connection;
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
  const [consumer, safe] = await connected(options.connection, (kafka) =>
    kafka.consumer({
      groupId: options.group,
      // After a crash, the group waits this long for the dead member.
      sessionTimeout: 10_000,
      heartbeatInterval: 1000,
      // A broker answers as soon as it has a message, so this only sets how often an idle client asks.
      maxWaitTimeInMs: 500,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    }),
  );
  consumer.on(consumer.events.GROUP_JOIN, () => listed(options.position()).forEach((place) => consumer.seek(place)));
  consumer.on(consumer.events.CRASH, ({ payload }) => options.onFailure(safe(payload.error)));
  consumer
    .subscribe({ topic, fromBeginning: options.fromOldest })
    .then(() =>
      consumer.run({
        autoCommit: false,
        eachMessage: ({ partition, message: { offset, value } }) =>
          options.onMessage({ partition, offset: BigInt(offset), value }),
      }),
    )
    .catch((error: unknown) => options.onFailure(safe(error)));
  return {
    commit: (offsets) =>
      consumer.commitOffsets(listed(offsets)).catch((error: unknown) => {
        throw safe(error);
      }),
    close: () => consumer.disconnect(),
  };
}
