import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SeriesBuffer, type BufferInit } from '../../src/core/stream/buffer.js';
import { formatNamed, openFile } from '../../src/formats/registry.js';
import { contentOf } from '../../src/formats/support/content.js';
import { TimeSeries } from '../../src/series/time-series.js';
import { scratch } from './scratch.js';

type Options = Parameters<typeof openFile>[1];

/** Every channel of a file, and what was said on the way. */
export async function load(path: string, options: Options = {}) {
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message);
  const content = await openFile(path, { ...options, warn, onCut: warn });
  try {
    const buffers = new Map(content.channels.map((name) => [name, content.read(name, content.describe(name))]));
    const series = (name = content.channels[0]) => TimeSeries.fromBuffers(buffers.get(name)!, name);
    return { names: content.channels, buffers, series, values: content.values, warnings };
  } finally {
    content.close?.();
  }
}

/** Writes channels in a format. NaN is a gap. */
export async function store(format: string, channels: Record<string, BufferInit>) {
  const whole = contentOf(new Map(Object.entries(channels).map(([name, init]) => [name, [new SeriesBuffer(init)]])));
  const read: typeof whole.read = (name, span) =>
    whole.read(name, span).flatMap((buffer) => buffer.crop(span.start, span.end).withoutNonFinite());
  const path = join(scratch(), `written.${format}`);
  const warnings: string[] = [];
  await formatNamed(format).save!(path, { ...whole, read }, { path, warn: (message) => warnings.push(message) });
  return { path, warnings };
}

export function fileOf(bytes: Uint8Array | string, name = 'made') {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

/** Little-endian numbers, such as `pack('UInt32', 1, 2)`. */
export function pack(type: 'UInt16' | 'Int16' | 'UInt32' | 'Int32' | 'Double' | 'BigInt64', ...values: number[]) {
  const size = type === 'Double' ? 8 : Number(/\d+/.exec(type)) / 8;
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, at) =>
    bytes[`write${type}LE`]((type === 'BigInt64' ? BigInt(value) : value) as never, size * at),
  );
  return bytes;
}
