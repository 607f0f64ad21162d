import { resolve } from 'node:path';
import type { Dataset, File, Metadata, OutputData } from 'h5wasm/node';
import { StrainflowError } from '../../core/errors.js';
import { type Deferred, samplesOf } from '../../core/stream/deferred.js';
import { type Samples, toFloat64 } from '../../dsp/arrays.js';
import { type Cell, Table } from '../../series/table.js';
import {
  type Attribute,
  checkChunks,
  checkRows,
  product,
  type ArrayKind,
  splitPath,
  type Store,
  type StoredArray,
} from '../support/arrays/store.js';
import { ByteFile, closeOnError, decodeSamples, type NumberType, toNumbers } from '../support/bytes.js';
import { steps } from '../support/content.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { attempt, type Library, loadLibrary, withoutUnwinding } from './library.js';
import { type PlainDataset, PlainDatasets } from './plain-datasets.js';

// HDF5's classes of type.
const INTEGER = 0;
const FLOAT = 1;
const STRING = 3;
const COMPOUND = 6;
const ENUM = 8;
// The library makes an array of each row of a table.
const ROWS_AT_ONCE = 2 ** 16;

/** The type of each number in the dataset, if all are of one: h5py keeps a complex number as a pair, `r` and `i`. */
function numberTypeOf({ type, size, signed, compound_type: compound }: Metadata): NumberType | undefined {
  if (type === FLOAT) return size === 4 || size === 8 ? (`float${8 * size}` as NumberType) : undefined;
  if (type === INTEGER || type === ENUM) {
    return [1, 2, 4, 8].includes(size) ? (`${signed ? '' : 'u'}int${8 * size}` as NumberType) : undefined;
  }
  const members = compound?.members ?? [];
  const isComplex = members.map(({ name }) => name).join() === 'r,i' && members[0].size * 2 === size;
  return isComplex ? numberTypeOf(members[0]) : undefined;
}

function kindOf(metadata: Metadata): ArrayKind | undefined {
  const { type } = metadata;
  if (type === STRING) return 'text';
  if (!numberTypeOf(metadata)) return type === COMPOUND && metadata.shape?.length === 1 ? 'table' : undefined;
  return type === COMPOUND ? 'complex' : type === FLOAT ? 'real' : 'integer';
}

function attributeOf(value: OutputData | null, isFlag: () => boolean): Attribute | undefined {
  if (typeof value === 'number') return (value === 0 || value === 1) && isFlag() ? value === 1 : value;
  if (typeof value === 'bigint') return Number(value);
  if (ArrayBuffer.isView(value)) return value.length === 1 ? Number(value[0]) : toNumbers(value);
  if (Array.isArray(value)) return value.length === 1 ? attributeOf(value[0], isFlag) : undefined;
  return typeof value === 'string' ? value : undefined;
}

class Hdf5Store implements Store {
  readonly paths: readonly string[];
  private readonly file: File;
  /** The same file, for what is read without the library. */
  private direct: { bytes: ByteFile; datasets: PlainDatasets } | undefined;
  private readonly plain = new Map<string, PlainDataset>();

  constructor(
    private readonly library: Library,
    readonly path: string,
    private readonly defers: boolean,
  ) {
    this.file = this.attempt('its header', () => withoutUnwinding(library, () => new library.File(resolve(path), 'r')));
    const all = closeOnError(this, () => this.attempt('its list of datasets', () => this.file.paths()));
    const groups = new Set(all.map((one) => splitPath(one)[0]));
    this.paths = all.filter((one) => !groups.has(one));
  }

  attributes(path: string, names?: readonly string[]): Record<string, Attribute | undefined> {
    const known = names && this.plain.get(path)?.attributes(names);
    if (known) return known;
    const { Module, Group } = this.library;
    const node = new Group(this.file.file_id, `/${path}`);
    return this.attempt(`the attributes of ${node.path}`, () => {
      const present = Module.get_attribute_names(node.file_id, node.path);
      const wanted = names ? present.filter((name) => names.includes(name)) : present;
      const isFlag = (name: string): boolean => Module.get_attribute_metadata(node.file_id, node.path, name).size === 1;
      return Object.fromEntries(
        wanted.map((name) => [name, attributeOf(node.get_attribute(name, false), () => isFlag(name))]),
      );
    });
  }

  array(path: string): StoredArray | undefined {
    return this.attempt(`the dataset /${path}`, () => {
      const dataset = this.file.get(path);
      if (!(dataset instanceof this.library.Dataset)) return undefined;
      const plain = this.plainDataset(dataset);
      if (plain) return this.plainArray(path, dataset, plain);
      const { shape, chunks } = dataset.metadata;
      const kind = kindOf(dataset.metadata);
      if (!shape || !kind) return undefined;
      if (!Number.isSafeInteger(product(shape))) throw new Error(`its shape is [${shape.join(', ')}]`);
      const packed = chunks && dataset.filters.length > 0 ? chunks : [1];
      checkChunks(`${this.path}: ${path}`, packed, dataset.metadata.size);
      const raw = (from: number, to: number): Samples =>
        this.attempt(`rows ${from} to ${to} of /${path}`, () => this.rows(dataset, from, to));
      return {
        shape,
        kind,
        block: packed[0],
        raw,
        rows: (from, to) => toFloat64(raw(from, to)),
        texts: () => this.texts(dataset),
        table: () => this.table(dataset),
      };
    });
  }

  close(): void {
    this.direct?.bytes.close();
    this.attempt('its header', () => this.file.close());
  }

  private plainDataset(dataset: Dataset): PlainDataset | undefined {
    // A link may lead into another file, whose addresses mean nothing in this one.
    if (this.library.Module.get_symbolic_link(dataset.file_id, dataset.path) !== null) return undefined;
    const bytes = this.direct?.bytes ?? new ByteFile(this.path);
    this.direct ??= { bytes, datasets: new PlainDatasets(bytes) };
    return this.direct.datasets.at(Number(Buffer.from(dataset.create_reference().ref_data).readBigUInt64LE()));
  }

  private plainArray(path: string, dataset: Dataset, plain: PlainDataset): StoredArray {
    this.plain.set(path, plain);
    const { shape, values } = plain;
    const width = product(shape.slice(1));
    const part = (from: number, to: number): Deferred => values.subarray(from * width, to * width);
    return {
      shape,
      kind: plain.isInteger ? 'integer' : 'real',
      isDeferred: this.defers,
      raw: (from, to) => (this.defers ? part(from, to) : samplesOf(part(from, to))),
      rows: (from, to) => toFloat64(samplesOf(part(from, to))),
      texts: () => this.texts(dataset),
      table: () => this.table(dataset),
    };
  }

  /** Not `Dataset.slice`, which makes an array of each complex number. */
  private rows({ file_id: file, path, metadata }: Dataset, from: number, to: number): Samples {
    const { Module } = this.library;
    const shape = metadata.shape as number[];
    const counts = shape.map((length, axis) => (axis === 0 ? to - from : length));
    const size = product(counts) * metadata.size;
    if (size === 0) return new Float64Array(0);
    checkLimit(`${this.path}: ${path} would be read in a chunk of`, size, LIMITS.chunk, 'Shorten bufferDuration.');
    const pointer = Module._malloc(size);
    if (pointer === 0)
      throw new StrainflowError(
        `${this.path}: there is no memory for ${size} bytes of ${path}. Shorten bufferDuration.`,
      );
    try {
      const along = (values: number[]): bigint[] | null => (shape.length > 0 ? values.map(BigInt) : null);
      const offsets = shape.map((_, axis) => (axis === 0 ? from : 0));
      const strides = shape.map(() => 1);
      withoutUnwinding(this.library, () =>
        Module.get_dataset_data(file, path, along(counts), along(offsets), along(strides), BigInt(pointer)),
      );
      // The library turns plain numbers to little-endian, but not the members of a pair.
      const isLittleEndian = metadata.compound_type?.members[0].littleEndian ?? true;
      return decodeSamples(Module.HEAPU8.slice(pointer, pointer + size), numberTypeOf(metadata)!, isLittleEndian);
    } finally {
      Module._free(pointer);
    }
  }

  private texts(dataset: Dataset): string[] {
    const { shape, size } = dataset.metadata;
    checkRows(`${this.path}: ${dataset.path}`, shape ?? [], 1, size);
    if (product(shape ?? []) === 0) return [];
    return [this.attempt(`the dataset ${dataset.path}`, () => dataset.value) as string | string[]].flat();
  }

  private table(dataset: Dataset): Table {
    const { shape, size, compound_type: compound } = dataset.metadata;
    const [length] = shape as number[];
    const members = compound?.members ?? [];
    checkRows(`${this.path}: ${dataset.path}`, [length], members.length, size);
    const columns = members.flatMap(({ name, type }, at) =>
      [STRING, INTEGER, FLOAT, ENUM].includes(type) ? { name, at, isText: type === STRING, values: [] as Cell[] } : [],
    );
    for (const span of steps(0, length, ROWS_AT_ONCE)) {
      for (const row of this.attempt(`the dataset ${dataset.path}`, () => dataset.slice([span])) as unknown[][]) {
        for (const { at, isText, values } of columns) values.push(isText ? (row[at] as string) : Number(row[at]));
      }
    }
    return new Table(columns.map(({ name, values }) => ({ name, values })));
  }

  private attempt<Outcome>(where: string, step: () => Outcome): Outcome {
    return attempt('read', this.path, where, step);
  }
}

/** If it `defers`, samples may be read when they are first used. */
export async function openStore(path: string, defers = false): Promise<Store> {
  return new Hdf5Store(await loadLibrary(), path, defers);
}
