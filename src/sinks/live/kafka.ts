import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSink } from '../../core/element/define.js';
import { choice, textList } from '../../core/element/options.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { cropFrame, type Frame } from '../../core/stream/frame.js';
import { type FrameEncoder, frameEncoder } from '../../formats/arrow/frames.js';
import { isPermanent, openProducer, type Outgoing, type Producer } from '../../io/kafka/client.js';
import { brokers, checkSecurity, securityOptions, topicName } from '../../io/kafka/options.js';
import { siteJson } from './site-json.js';

// Milliseconds between attempts.
const RETRY_PAUSE = 1000;
// A broker's limit counts a whole batch. These are the most bytes that Kafka adds to a batch, and to each message in it.
const FRAMING = { batch: 61, message: 32 };

const keyOf = (tags?: readonly string[]): string | undefined => tags?.join('.');

const options = z
  .strictObject({
    brokers,
    topic: topicName('One topic for everything.').optional(),
    topicPrefix: topicName('Or a topic for each channel and kind of event: this, then the name.').optional(),
    format: choice(
      ['arrow', 'json'],
      'How samples are sent. Default: `arrow` to a `topic`, `json` with `topicPrefix`.',
    ).optional(),
    tags: textList('Joined by dots, they are the key of each message, such as the detector.').optional(),
    maxBytes: z
      .int()
      .min(10_000)
      .default(900_000)
      .describe('The largest message, with its key and framing. Whatever is larger is cut into several.'),
    ...securityOptions,
  })
  .superRefine(checkSecurity)
  .refine(({ tags, maxBytes }) => Buffer.byteLength(keyOf(tags) ?? '') <= maxBytes / 2, {
    path: ['tags'],
    error: 'The tags would take over half of each message. Shorten them, or raise maxBytes.',
  })
  .refine(({ topic, topicPrefix }) => !topic !== !topicPrefix, 'Give either topic or topicPrefix.')
  .refine(({ topic, format }) => topic || format !== 'arrow', {
    path: ['format'],
    error: 'Arrow frames hold all channels, so they need one topic.',
  });

type Options = z.output<typeof options>;

function arrowMessages(frame: Frame, encoder: FrameEncoder, maxBytes: number): Buffer[] {
  const bytes = encoder.message(frame);
  if (bytes.length <= maxBytes) return [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)];
  if ([...frame.channels.values()].flat().every(({ data, length }) => !data || length <= 1)) {
    throw new StrainflowError(
      `One sample of each channel takes over ${maxBytes} bytes. Send fewer channels, raise maxBytes, or use format: json.`,
    );
  }
  const middle = frame.start.plus(frame.end).over(2);
  const halves = [cropFrame(frame, frame.start, middle), cropFrame(frame, middle, frame.end)];
  return halves.flatMap((half) => arrowMessages(half, encoder, maxBytes));
}

function sizeOf({ key = '', value }: Omit<Outgoing, 'topic'>): number {
  return FRAMING.message + Buffer.byteLength(key) + Buffer.byteLength(value);
}

/** Splits messages into batches of at most `maxBytes`. */
function batches(messages: readonly Outgoing[], maxBytes: number): Outgoing[][] {
  const groups: Outgoing[][] = [];
  let room = -1;
  for (const message of messages) {
    const size = sizeOf(message);
    if (size > room) {
      groups.push([]);
      room = maxBytes - FRAMING.batch;
    }
    groups[groups.length - 1].push(message);
    room -= size;
  }
  return groups;
}

/** Retries until the brokers have the messages. If the run is stopped first it fails, so no checkpoint counts them. */
async function deliver(producer: Producer, messages: readonly Outgoing[], context: Context): Promise<void> {
  const { signal } = context.run;
  for (;;) {
    try {
      return await producer.send(messages);
    } catch (error) {
      if (isPermanent(error) || signal.aborted) {
        throw new StrainflowError(
          `Cannot send to ${messages[0].topic}: ${messageOf(error)}. Check the brokers, the login, the topic and maxBytes.`,
          { cause: error },
        );
      }
      context.warn(`Lost Kafka, and trying again: ${messageOf(error)}`);
      await sleep(RETRY_PAUSE, undefined, { signal }).catch(() => undefined);
    }
  }
}

async function encoderFor(given: Options): Promise<(frame: Frame) => Outgoing[]> {
  const { topic, topicPrefix = '', format = topic ? 'arrow' : 'json', tags, maxBytes } = given;
  const encoder = format === 'arrow' ? await frameEncoder() : undefined;
  const key = keyOf(tags);
  const room = maxBytes - FRAMING.batch - sizeOf({ key, value: '' });
  const to = (name: string): string => topic ?? (topicPrefix + name.replace(/[^\w.-]/g, '_')).slice(0, 249);
  return (frame) => {
    const hasSamples = frame.channels.size > 0 && frame.start.isBelow(frame.end);
    const samples = encoder && hasSamples ? arrowMessages(frame, encoder, room) : [];
    const named = siteJson(encoder ? { ...frame, channels: new Map() } : frame, room);
    return [
      ...samples.map((value) => ({ topic: to(''), key, value })),
      ...named.map(({ name, json }) => ({ topic: to(name), key, value: json })),
    ];
  };
}

/** Sends frames to Kafka as Arrow, or results in the JSON that the sites' dashboards read. */
export const kafkaSink = defineSink({
  type: 'kafkaSink',
  summary: "Sends frames to Kafka as Arrow, or results in the JSON that the sites' dashboards read.",
  details:
    'A spec may call it `kafka`. JSON samples are `{"time": […], "data": […]}`; tables, spectra and results are always ' +
    'JSON. While the brokers are away the pipeline waits, and its source follows `whenBehind`. It needs the `kafkajs` package.',
  options,
  example: { brokers: 'localhost:9092', topicPrefix: 'strainflow.', tags: 'H1' },
  async open(given, context) {
    const encode = await encoderFor(given);
    const producer = await openProducer(given);
    return {
      async write(frame): Promise<void> {
        for (const batch of batches(encode(frame), given.maxBytes)) await deliver(producer, batch, context);
      },
      close: () => producer.close(),
    };
  },
});
