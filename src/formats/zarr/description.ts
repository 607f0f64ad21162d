// The JSON that describes a Zarr array, in version 2 or 3.
import { z } from 'zod';
import { StrainflowError } from '../../core/errors.js';
import { type Dtype, dtypeOf } from '../numpy/dtype.js';

const shape = z.array(z.int().min(0)).max(8);
const chunkShape = z.array(z.int().min(1)).max(8);
const separator = z.enum(['.', '/']).optional();
const named = z.object({
  name: z.string(),
  configuration: z.looseObject({ endian: z.string().optional(), separator }).optional(),
});

const sharding = z.object({
  chunk_shape: chunkShape,
  codecs: z.array(named),
  index_codecs: z.array(named),
  index_location: z.enum(['start', 'end']).default('end'),
});

const version2 = z.object({
  shape,
  chunks: chunkShape,
  dtype: z.unknown(),
  fill_value: z.unknown(),
  order: z.enum(['C', 'F']),
  dimension_separator: separator,
  compressor: z.object({ id: z.string() }).nullable(),
  filters: z.array(z.object({ id: z.string() })).nullish(),
});

const version3 = z.object({
  shape,
  data_type: z.unknown(),
  fill_value: z.unknown(),
  chunk_key_encoding: named,
  codecs: z.array(named),
  chunk_grid: z.object({ configuration: z.object({ chunk_shape: chunkShape }) }),
});

export interface Description {
  readonly shape: readonly number[];
  readonly chunks: readonly number[];
  readonly dtype: Dtype | undefined;
  readonly descr: unknown;
  readonly fill: unknown;
  /** In the order in which they were applied. */
  readonly codecs: readonly string[];
  /** Set if each file holds several chunks, and an index of them. */
  readonly shards?: { readonly counts: readonly number[]; readonly index: z.output<typeof sharding> };
  /** The name of the file at this place in the grid of files. */
  keyOf(indices: readonly number[]): string;
}

function describe2(json: z.output<typeof version2>): Description {
  const { shape, chunks, dtype, fill_value: fill, order, compressor, filters, dimension_separator: mark = '.' } = json;
  const transposed = order === 'F' && shape.length > 1 ? ['Fortran order'] : [];
  const codecs = [...transposed, ...[...(filters ?? []), ...(compressor ? [compressor] : [])].map(({ id }) => id)];
  const keyOf: Description['keyOf'] = (indices) => indices.join(mark) || '0';
  return { shape, chunks, dtype: dtypeOf(dtype), descr: dtype, fill, codecs, keyOf };
}

export function isBigEndian(codecs: readonly z.output<typeof named>[]): boolean {
  return codecs.some(({ configuration }) => configuration?.endian === 'big');
}

function describe3(json: z.output<typeof version3>): Description {
  const { shape, data_type: type, fill_value: fill, chunk_key_encoding: keys } = json;
  const outer = json.chunk_grid.configuration.chunk_shape;
  const isSharded = json.codecs.length === 1 && json.codecs[0].name === 'sharding_indexed';
  const index = isSharded ? sharding.parse(json.codecs[0].configuration) : undefined;
  const { codecs = json.codecs, chunk_shape: chunks = outer } = index ?? {};
  const [, word, bits = 8] = /^(bool|u?int|float|complex)(\d+)?$/.exec(String(type)) ?? [];
  const descr = `${isBigEndian(codecs) ? '>' : '<'}${word?.[0]}${Number(bits) / 8}`;
  const mark = keys.configuration?.separator ?? (keys.name === 'v2' ? '.' : '/');
  return {
    shape,
    chunks,
    dtype: dtypeOf(descr),
    descr,
    fill,
    codecs: codecs.flatMap(({ name }) => (name === 'bytes' ? [] : name)),
    shards: index && { counts: chunks.map((length, axis) => outer[axis] / length), index },
    keyOf: (indices) => (keys.name === 'v2' ? indices : ['c', ...indices]).join(mark) || '0',
  };
}

export function descriptionOf(folder: string, version: 2 | 3, json: unknown): Description {
  let field: string;
  try {
    const description = version === 2 ? describe2(version2.parse(json)) : describe3(version3.parse(json));
    const { shape, chunks, shards } = description;
    if (shape.length === chunks.length && (shards?.counts ?? []).every(Number.isInteger)) return description;
    field = 'chunks';
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error;
    field = error.issues[0].path.join('.');
  }
  throw new StrainflowError(`${folder} is damaged: its description has a bad '${field}'. Copy or write it again.`);
}
