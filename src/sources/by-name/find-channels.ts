// Lists the channels that a site has.
import { z } from 'zod';
import { Context } from '../../core/element/context.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { UsageError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment, SegmentList } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER } from '../../io/files/options.js';
import { widened } from '../../io/nds/protocol.js';
import { Retries } from '../../io/nds/server.js';
import { Channel } from '../../series/channels/channel.js';
import { chooseServer } from '../nds/choose-server.js';
import { ndsOptions } from '../nds/options.js';
import { findByName } from './by-name.js';
import { placeOptions } from './options.js';
import { withoutEventName } from './times.js';
import { waysFor } from './ways.js';

const { channels, start, end, retries, timeout } = ndsOptions;
const schema = z
  .strictObject({ channels, start, end, retries, timeout, ...placeOptions })
  .refine(isInOrder, OUT_OF_ORDER);

type Options = z.output<typeof schema>;

/** The times of interest, and where to look, as the `byName` source takes them. */
export type FindChannelsOptions = Omit<z.input<typeof schema>, 'channels'>;

/** What `findChannels` gives. */
export interface FoundChannels {
  /** Where they were found. */
  readonly source: string;
  /** By order of name. */
  readonly channels: readonly Channel[];
  /** By name: the times that the server has. Empty where it cannot tell, as of frames and NDS1, or of over 10,000 channels. */
  readonly availability: ReadonlyMap<string, SegmentList>;
}

const ALL_TIMES = { start: Ratio.ZERO, end: Ratio.of(1999999999) };
const MAX_WITH_TIMES = 10_000;

async function onNds(options: Options, span: Segment, context: Context): Promise<FoundChannels> {
  const { server, title, channels } = await chooseServer(options, span, context);
  const listed = [...channels.values()];
  const ask = (): Promise<SegmentList[] | undefined> => server.availability(listed, widened(span, 1));
  const lists = listed.length <= MAX_WITH_TIMES ? await new Retries(options.retries, context).run(ask) : undefined;
  return {
    source: `From ${title}`,
    channels: listed.map(({ name, kind, rate, type }) => new Channel(name, { type: kind, rate, dtype: type?.dtype })),
    availability: new Map(lists?.map((list, index) => [listed[index].name, list.intersection([span])])),
  };
}

/** Lists the channels that match names or globs, from NDS or else from the site's frames, which needs `start` and `end`. */
export async function findChannels(
  patterns: string | readonly string[],
  given: FindChannelsOptions = {},
): Promise<FoundChannels> {
  const context = new Context('findChannels');
  const times = {
    start: await withoutEventName(given.start, context),
    end: await withoutEventName(given.end, context),
  };
  const options = parseOptions('findChannels', schema, { ...given, ...times, channels: patterns });
  const span = { start: options.start ?? ALL_TIMES.start, end: options.end ?? ALL_TIMES.end };
  const ways = waysFor(options);
  const hasTimes = Boolean(options.start && options.end);
  const nds = ways.find((way) => way.via === 'nds');
  const isNamed = Boolean(options.host ?? process.env.NDSSERVER);
  if (nds && (isNamed || !hasTimes || ways[0] === nds)) return onNds({ ...options, host: nds.host }, span, context);
  if (!hasTimes) throw new UsageError('Files list their channels only for a time. Give start and end.');
  // One file lists the channels, and more might have to be downloaded.
  const first = { start: span.start, end: Ratio.min(span.start.plus(1), span.end) };
  const { reader, outline } = await findByName({ ...options, ...first, tape: false }, context, ways);
  await reader.close?.();
  const found = Array.from(outline.channels, ([name, { rate, unit }]) => new Channel(name, { rate, unit }));
  return {
    source: context.run.journal.findings.get(context.name)?.join('; ') ?? '',
    channels: found.sort((a, b) => (a.name < b.name ? -1 : 1)),
    availability: new Map(),
  };
}
