import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { parseOptions } from '../core/element/parse-options.js';
import { listNames, StrainflowError, suggest, UsageError } from '../core/errors.js';
import { fileError, hiddenPath, publish } from '../core/files.js';
import { samplingOf, widthOf } from '../core/stream/buffer.js';
import { Track } from '../core/stream/track.js';
import type { Content, Format, Holds, SaveOptions, Value } from '../formats/format.js';
import { formatForWriting } from '../formats/registry.js';
import { freeName } from '../formats/support/arrays/store.js';
import { checkLimit, LIMITS } from '../formats/support/limits.js';
import { isZarr } from '../formats/zarr/folder.js';
import { FrequencySeries } from '../series/frequency-series.js';
import type { Provenance } from '../series/provenance.js';
import { isResult } from '../series/result.js';
import { Series } from '../series/series.js';
import { Table } from '../series/table.js';
import { dtypeOption, inSampleType } from './output/sample-type.js';
import type { Stored } from './read.js';

const PLURALS: Readonly<Record<Holds, string>> = {
  timeseries: 'real time series',
  complex: 'complex time series',
  spectrogram: 'spectrograms',
  spectrum: 'spectra',
  table: 'tables',
  result: 'results',
};

export function kindOfSamples({ frequencies, complex }: { frequencies?: unknown; complex?: boolean }): Holds {
  return frequencies ? 'spectrogram' : complex ? 'complex' : 'timeseries';
}

function kindOfValue(value: Value): Holds {
  return value instanceof FrequencySeries ? 'spectrum' : value instanceof Table ? 'table' : 'result';
}

export function isValue(value: unknown): value is Value {
  return value instanceof FrequencySeries || value instanceof Table || isResult(value);
}

/** The part of the content that a format can hold. Fails if that is nothing. */
function heldBy({ title, holds = ['timeseries'] }: Format, content: Content, { path, warn }: SaveOptions): Content {
  const refused = new Set<string>();
  const isHeld = (kind: Holds): boolean => holds.includes(kind) || !refused.add(PLURALS[kind]);
  const channels = content.channels.filter((name) => isHeld(kindOfSamples(content.describe(name))));
  const values = new Map([...(content.values ?? [])].filter(([, value]) => isHeld(kindOfValue(value))));
  if (refused.size === 0) return content;
  const cause = `${title} cannot hold ${listNames(refused)}`;
  if (channels.length + values.size === 0)
    throw new StrainflowError(`Cannot write ${path}: ${cause}. Write .h5 instead.`);
  warn(`${cause}, so ${path} lacks them. Write .h5 to keep them.`);
  return { ...content, channels, values };
}

// In these formats a gap takes almost no room.
const SPARSE = ['gwf', 'miniseed', 'miniseed3', 'gse2', 'arrows'];

/** One mistyped time, or two files that are years apart, would fill the disk with NaN. */
function checkGaps(content: Content, path: string): void {
  let values = 0;
  for (const name of content.channels) {
    const width = widthOf(content.describe(name));
    for (const [from, to] of content.gaps?.(name) ?? []) values += (to - from) * width;
  }
  const remedy = 'Check the times, or use rotate, which writes no file for a gap.';
  checkLimit(`${path} would have gaps of`, values, LIMITS.gaps, remedy);
}

/** A folder cannot be renamed over another, so the old one is moved aside first. */
function publishFolder(temporary: string, path: string): void {
  const old = `${temporary}.old`;
  rmSync(old, { recursive: true, force: true });
  if (existsSync(path)) {
    if (!isZarr(path))
      throw new StrainflowError(`Cannot write ${path}: something that is not Zarr has that name. Move it away.`);
    renameSync(path, old);
  }
  renameSync(temporary, path);
  rmSync(old, { recursive: true, force: true });
}

/** Writes a file, and its folders. An earlier file of that name stays until the new one is whole. */
export async function saveContent(format: Format, content: Content, options: SaveOptions): Promise<void> {
  const { path } = options;
  const held = inSampleType(format, heldBy(format, content, options), options);
  if (!SPARSE.includes(format.name)) checkGaps(held, path);
  const temporary = hiddenPath(path, 'part');
  const clear = (): void => rmSync(temporary, { recursive: true, force: true });
  try {
    mkdirSync(dirname(path), { recursive: true });
    clear();
    try {
      await format.save?.(temporary, held, options);
      (statSync(temporary).isDirectory() ? publishFolder : publish)(temporary, path);
    } finally {
      clear();
    }
  } catch (error) {
    throw fileError('write', path, error);
  }
}

function contentFrom(items: Iterable<readonly [string, unknown]>): Content {
  const tracks = new Map<string, Track>();
  const values = new Map<string, Value>();
  const taken = new Set<string>();
  for (const [name, item] of items) {
    if (item instanceof Series) {
      const buffers = item.toBuffers();
      const track = new Track(buffers[0]);
      for (const buffer of buffers) track.append(buffer);
      tracks.set(freeName(name || 'data', taken), track);
    } else if (isValue(item)) values.set(freeName(name, taken), item);
    else
      throw new UsageError('write takes a series, spectrum, spectrogram, table or result, or a list or Map of them.');
  }
  if (tracks.size + values.size === 0)
    throw new UsageError('write was given nothing to write. Give at least one series.');
  const of = (name: string): Track => tracks.get(name) as Track;
  return {
    channels: [...tracks.keys()],
    values,
    describe(name) {
      const { grid, end } = of(name);
      return { ...samplingOf(grid), start: grid.offset, end: grid.timeAt(end) };
    },
    read: (name, { start, end }) => of(name).buffers(of(name).grid.indexAt(start), of(name).grid.indexAt(end)),
    gaps: (name) =>
      of(name)
        .between(0, of(name).end)
        .flatMap(({ from, to, content }) => (typeof content === 'string' ? [[from, to, content]] : [])),
  };
}

/** How something in memory is written. */
export interface WriteOptions {
  /** Such as `ndscope`. Default: by the extension. */
  readonly format?: string;
  /** The type of the samples of series and spectrograms. Default: `float64`. */
  readonly dtype?: 'float32' | 'float64';
  /** Told of whatever the format cannot keep, and of an unknown option. */
  readonly warn?: (message: string) => void;
  /** @internal */
  readonly provenance?: Provenance;
}

/** Writes a series, spectrum, spectrogram, table or result, or a list or `Map` of them. The extension picks the format. */
export async function save(
  path: string,
  what: Stored | readonly Stored[] | ReadonlyMap<string, Stored>,
  options: WriteOptions = {},
): Promise<void> {
  const { format, dtype: typeName, warn: given, provenance, ...unknown } = options;
  // What a format cannot keep is told only on request, but a slip of the pen always is.
  const warn = given ?? ((): void => undefined);
  const tell = given ?? ((message: string): void => process.emitWarning(message));
  for (const key of Object.keys(unknown))
    tell(`write ignores the unknown option '${key}'. ${suggest(key, ['format', 'dtype', 'warn'])}`);
  const { dtype } = parseOptions('write', z.strictObject({ dtype: dtypeOption.optional() }), { dtype: typeName });
  const nameOf = (item: unknown): string =>
    item instanceof Series || item instanceof FrequencySeries ? item.name : '';
  const items =
    what instanceof Map ? (what as Map<string, unknown>) : [what].flat().map((item) => [nameOf(item), item] as const);
  const content = { ...contentFrom(items), provenance: provenance && JSON.stringify(provenance) };
  await saveContent(formatForWriting(path, format), content, { path, dtype, warn: dtype ? tell : warn });
}
