// GWOSC's strain under the names by which it was asked for.
import type { Context } from '../../core/element/context.js';
import type { Reader, ReadRequest } from '../../core/element/element.js';
import type { Frame } from '../../core/stream/frame.js';
import { gwosc } from '../archives/gwosc.js';
import type { ByNameOptions } from './options.js';
import { isSiteStrain } from './ways.js';

const nameInFile = (name: string): string => (name.endsWith('MASK') ? name : `${name.slice(0, 2)}:STRAIN`);

export async function openStrain(given: ByNameOptions, context: Context): Promise<Reader> {
  const { channels: names, start, end, segments, flag } = given;
  const rate = names.some((name) => name.includes('16KHZ')) ? 16384 : 4096;
  const ifo = [...new Set(names.map((name) => name.slice(0, 2)))];
  const { declaration, options } = gwosc({ ifo, start, end, rate, segments, flag, channels: names.map(nameInFile) });
  const reader = await declaration.open(options, context);
  for (const name of names.filter(isSiteStrain))
    context.warn(`${name} is GWOSC's open strain at ${rate} Hz here. That may be of another calibration, and cleaned.`);

  const inner = (request: ReadRequest): ReadRequest => ({
    ...request,
    wants: (channel) => names.some((name) => nameInFile(name) === channel && request.wants(name)),
  });
  const renamed = <Value>(channels: ReadonlyMap<string, Value>): Map<string, Value> =>
    new Map(
      names.flatMap((name) =>
        channels.has(nameInFile(name)) ? [[name, channels.get(nameInFile(name)) as Value]] : [],
      ),
    );
  return {
    span: reader.span,
    async outline(request) {
      const outline = await reader.outline?.(inner(request));
      return outline && { ...outline, channels: renamed(outline.channels) };
    },
    async *frames(request): AsyncGenerator<Frame> {
      for await (const frame of reader.frames(inner(request))) yield { ...frame, channels: renamed(frame.channels) };
    },
    close: () => reader.close?.(),
  };
}
