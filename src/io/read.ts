import { z } from 'zod';
import { channelMatcher, checkSelection, noteRows } from '../core/element/channels.js';
import { Context } from '../core/element/context.js';
import { textList } from '../core/element/options.js';
import { parseOptions } from '../core/element/parse-options.js';
import { listNames, located, StrainflowError, suggest } from '../core/errors.js';
import { When } from '../core/run/when.js';
import type { SeriesBuffer } from '../core/stream/buffer.js';
import { selectFrame } from '../core/stream/frame.js';
import { Tiler } from '../core/stream/tiler.js';
import type { Value } from '../formats/format.js';
import { TimeSeriesDict } from '../series/dict.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { Gatherer } from '../series/gather.js';
import { Spectrogram } from '../series/spectrogram.js';
import { Table } from '../series/table.js';
import { TimeSeries } from '../series/time-series.js';
import { warnOfReplaced } from './files/apart.js';
import { IN_NO_FILE } from './files/file-channels.js';
import { findFiles } from './files/find.js';
import { isInOrder, OUT_OF_ORDER, readOptions } from './files/options.js';
import { streamFiles } from './files/stream.js';

/** What a file can hold. */
export type Stored = TimeSeries | Spectrogram | Value;

const schema = z
  .strictObject({
    path: textList('A file, folder, glob or LAL cache, or a list of them.'),
    ...readOptions,
    as: z
      .custom<Class<unknown>>((value) => typeof value === 'function', 'Give a class, such as TimeSeries.')
      .optional(),
    warn: z.custom<(message: string) => void>((value) => typeof value === 'function', 'Give a function.').optional(),
  })
  .refine(isInOrder, OUT_OF_ORDER);

type Class<Made> = abstract new (...parts: never[]) => Made;

/** The options of the `file` source that say what to read. `warn` is told of whatever is assumed or passed over. */
export type ReadOptions = Omit<z.input<typeof schema>, 'path' | 'as'>;

/** A channel ends where its own data does, however long the others are. */
function trimmed(buffers: readonly SeriesBuffer[]): SeriesBuffer[] {
  const isHeld = ({ gap }: SeriesBuffer): boolean => gap !== IN_NO_FILE;
  return buffers.slice(Math.max(buffers.findIndex(isHeld), 0), buffers.findLastIndex(isHeld) + 1);
}

async function gather(options: z.output<typeof schema>): Promise<[string, Stored][]> {
  const context = new Context('read');
  const matches = options.channels ? channelMatcher(options.channels) : (): boolean => true;
  const offered = new Set<string>();
  const when = options.when === undefined ? undefined : new When(options.when, options.channels);
  const wants = (name: string, isOnRequest?: boolean): boolean =>
    offered.add(name) && (when?.needs(name, isOnRequest) || matches(name));
  const tiler = new Tiler();
  const gatherer = new Gatherer();
  const reader = await streamFiles(
    await findFiles(options.path),
    { ...options, channels: when?.channels ?? options.channels },
    context,
  );
  for await (const frame of reader.frames({ wants })) {
    if (options.channels) noteRows(frame.records, offered, context);
    warnOfReplaced(frame.records, context);
    gatherer.add(selectFrame(when?.restrict(tiler.tile(frame), matches, context) ?? frame, matches));
  }
  when?.checkChannels(offered, true, context);
  when?.tell(true, context);
  if (options.channels) checkSelection(options.channels, [...offered], context);
  const { skipped, warnings } = context.run.journal;
  for (const name of skipped.keys())
    throw new StrainflowError(`No channel matches '${name}'. ${suggest(name, offered)}`);
  for (const { text } of warnings.values()) options.warn?.(text);

  const found: [string, Stored][] = [];
  for (const [name, track] of gatherer.backlog.tracks) {
    const buffers = track.end > 0 ? trimmed(track.buffers(0, track.end)) : [];
    const type = track.grid.frequencies ? Spectrogram : TimeSeries;
    if (buffers.length > 0) found.push([name, type.fromBuffers(buffers, name)]);
  }
  for (const { channel = '', value } of gatherer.records) found.push([channel, value as Value]);
  return found;
}

function pick(found: readonly [string, Stored][], type: Class<unknown> | undefined): unknown {
  const isSeries = ([, value]: [string, Stored]): boolean => value instanceof TimeSeries;
  if (found.length === 0) throw new StrainflowError('The file holds no sample in the requested times. Widen them.');
  if (type === Map) return new Map(found);
  if (!type)
    return found.length === 1 ? found[0][1] : found.every(isSeries) ? pick(found, TimeSeriesDict) : new Map(found);
  const fitting = found.filter(type === TimeSeriesDict ? isSeries : ([, value]) => value instanceof type);
  if (fitting.length === 0) {
    const held = found.map(([name, value]) => `${name} (${value.constructor.name})`.trim());
    throw new StrainflowError(`The file holds no ${type.name}, but ${listNames(held)}. Use another file.`);
  }
  if (type === TimeSeriesDict) return new TimeSeriesDict(fitting as [string, TimeSeries][]);
  if (fitting.length === 1) return fitting[0][1];
  const names = listNames(fitting.map(([name]) => name));
  throw new StrainflowError(`The file holds several of ${type.name}: ${names}. Name one in channels.`);
}

/**
 * Reads files of any known format into memory. `as` says what is expected, such as `TimeSeries`, `TimeSeriesDict`,
 * `FrequencySeries` or `Map`. Without it, one thing comes as itself, several time series as a `TimeSeriesDict`, and
 * anything else as a `Map` by name.
 */
export function read<Made>(
  path: string | readonly string[],
  options: ReadOptions & { as: abstract new (...parts: never[]) => Made },
): Promise<Made>;
export function read(
  path: string | readonly string[],
  options?: ReadOptions,
): Promise<Stored | TimeSeriesDict | Map<string, Stored>>;
export async function read(path: string | readonly string[], given: ReadOptions = {}): Promise<unknown> {
  const options = parseOptions('read', schema, { ...given, path });
  options.axis ??= options.as === FrequencySeries ? 'frequency' : undefined;
  if (options.as === Table && !options.rate) options.axis ??= 'none';
  const found = await gather(options);
  try {
    return pick(found, options.as);
  } catch (error) {
    throw located(listNames(options.path, 2), error);
  }
}
