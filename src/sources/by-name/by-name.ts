import { z } from 'zod';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Reader, ReadRequest, Source, Outline } from '../../core/element/element.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { describeSpan } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER } from '../../io/files/options.js';
import { datafind } from '../archives/datafind.js';
import { nds } from '../nds/nds.js';
import { openStrain } from './open-strain.js';
import { type ByNameOptions, byNameOptions } from './options.js';
import { type Way, waysFor } from './ways.js';

/** An open source, and what it holds of the channels. */
interface Found {
  readonly reader: Reader;
  readonly outline: Outline;
}

function titleOf(way: Way): string {
  if (way.via === 'frames') return way.isLocal ? "The site's frames" : 'Frames to download';
  return way.via === 'nds' ? 'NDS' : 'GWOSC';
}

async function open(way: Way, given: ByNameOptions, context: Context): Promise<Reader> {
  const { channels, start, end, segments, flag, calibrate, frametype, port, tape } = given;
  const common = { channels, start, end, segments, flag, calibrate };
  if (way.via === 'gwosc') return openStrain(given, context);
  const { declaration, options }: Source =
    way.via === 'nds'
      ? nds({ ...common, host: way.host, port, tape })
      : datafind({ ...common, frametype, urlType: way.isLocal ? 'file' : undefined, retries: 2 });
  return declaration.open(options, context);
}

async function outlined(way: Way, given: ByNameOptions, context: Context): Promise<Found> {
  const reader = await open(way, given, context);
  try {
    const outline = await reader.outline?.({ wants: channelMatcher(given.channels) });
    if (outline && outline.channels.size > 0) return { reader, outline };
    throw new StrainflowError('None of the channels is there.');
  } catch (error) {
    await reader.close?.();
    throw error;
  }
}

/** The first way that has every channel that is named in full, or else the first that has any. */
export async function findByName(given: ByNameOptions, context: Context, ways = waysFor(given)): Promise<Found> {
  const failures: string[] = [];
  let partial: Way | undefined;
  for (const way of ways) {
    try {
      const found = await outlined(way, given, context);
      const missing = given.channels.filter((name) => !isGlob(name) && !found.outline.channels.has(name));
      if (missing.length === 0 || (!partial && way === ways.at(-1))) return found;
      await found.reader.close?.();
      partial ??= way;
    } catch (error) {
      if (!(error instanceof StrainflowError) || context.run.signal.aborted || ways.length === 1) throw error;
      failures.push(...error.message.split('\n').map((line) => `  ${titleOf(way)}: ${line}`));
      context.log('debug', `${titleOf(way)}: ${error.message}`);
    }
  }
  if (partial) return outlined(partial, given, context);
  const lead = `No place has ${listNames(given.channels, 3)} for ${describeSpan(given)}.`;
  throw new StrainflowError([lead, ...failures].join('\n'));
}

/** Reads channels by name and time alone: from the site's frames, or else NDS, or else GWOSC. */
export const byName = defineSource({
  type: 'byName',
  isRepeatable: true,
  summary: "Reads channels by name and time alone: from the site's frames, or else NDS, or else GWOSC.",
  details: 'The summary of the run says where the data came from.',
  options: z.strictObject(byNameOptions).refine(isInOrder, OUT_OF_ORDER),
  example: { channels: 'H1:GDS-CALIB_STRAIN', start: 1126259446, end: 1126259478 },
  async open(given, context) {
    const found = await findByName(given, context).catch((error: unknown) => {
      if (!context.run.signal.aborted) throw error;
    });
    if (!found) return { frames: () => [] };
    const { reader, outline } = found;
    const named = new Set(given.channels);
    const { minRate = 0 } = given;
    const isSlow = (name: string): boolean => (outline.channels.get(name)?.rate.toNumber() ?? minRate) < minRate;
    const slow = new Set([...outline.channels.keys()].filter((name) => !named.has(name) && isSlow(name)));
    const said = context.run.journal.findings.get(context.name) ?? [];
    if (slow.size > 0) context.found([...said, `Not read, as they are under ${minRate} Hz: ${listNames(slow, 3)}`]);
    const narrowed = (request: ReadRequest): ReadRequest => ({
      ...request,
      wants: (name, isOnRequest) => !slow.has(name) && request.wants(name, isOnRequest || isSlow(name)),
    });
    return {
      span: reader.span,
      outline: (request) => reader.outline?.(narrowed(request)),
      frames: (request) => reader.frames(narrowed(request)),
      close: () => reader.close?.(),
    };
  },
});
