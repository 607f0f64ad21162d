import { resolve } from 'node:path';
import type { Dataset, File, OutputData, Reference } from 'h5wasm/node';
import { listNames, messageOf, StrainflowError } from '../../core/errors.js';
import { type Deferred, samplesOf } from '../../core/stream/deferred.js';
import { type Samples, toFloat64 } from '../../dsp/arrays.js';
import { type Cell, Table } from '../../series/table.js';
import type { OpenOptions } from '../format.js';
import {
  type Attribute,
  checkChunks,
  checkRows,
  product,
  type Store,
  type StoredArray,
} from '../support/arrays/store.js';
import { ByteFile, closeOnError, toNumbers } from '../support/bytes.js';
import { steps } from '../support/content.js';
import { openToRead, withRows } from './access.js';
import { cellsIn, isColumn, kindOf, numbersIn, REFERENCE } from './elements.js';
import { attempt, type Library, loadLibrary } from './library.js';
import { LinkedFiles, type Listing, listingOf } from './links.js';
import { type PlainDataset, PlainDatasets } from './plain-datasets.js';

// Of a table.
const ROWS_AT_ONCE = 2 ** 16;

function attributeOf(value: OutputData | null, isFlag: () => boolean): Attribute | undefined {
  if (typeof value === 'number') return (value === 0 || value === 1) && isFlag() ? value === 1 : value;
  if (typeof value === 'bigint') return Number(value);
  if (ArrayBuffer.isView(value)) return value.length === 1 ? Number(value[0]) : toNumbers(value);
  if (Array.isArray(value)) return value.length === 1 ? attributeOf(value[0], isFlag) : undefined;
  return typeof value === 'string' ? value : undefined;
}

export class Hdf5Store implements Store {
  readonly paths: readonly string[];
  private readonly file: File;
  private readonly listing: Listing;
  private readonly others: LinkedFiles;
  /** The same file, for what is read without the library. */
  private direct: { bytes: ByteFile; datasets: PlainDatasets } | undefined;
  private readonly plain = new Map<string, PlainDataset>();

  constructor(
    private readonly library: Library,
    readonly path: string,
    private readonly defers: boolean,
    private readonly warn: OpenOptions['warn'],
  ) {
    this.others = new LinkedFiles(library);
    this.file = this.attempt('its header', () => openToRead(library, resolve(path)));
    this.listing = closeOnError(this, () => this.attempt('its list of datasets', () => listingOf(library, this.file)));
    this.paths = this.listing.paths;
    if (this.listing.broken.length === 0) return;
    const problem = `${path} has links that lead nowhere: ${listNames(this.listing.broken)}.`;
    if (this.paths.length === 0) {
      this.close();
      throw new StrainflowError(`${problem} Put the files that they name beside it.`);
    }
    warn?.(`${problem} They are left out.`);
  }

  /** True if its writer still has it open, and shares it with readers. */
  get isBeingWritten(): boolean {
    return this.file.mode === 'Sr';
  }

  attributes(path: string, names?: readonly string[]): Record<string, Attribute | undefined> {
    const known = names && this.plain.get(path)?.attributes(names);
    if (known) return known;
    const { Module, Group } = this.library;
    return this.attempt(`the attributes of /${path}`, () => {
      const [file, inner] = this.locate(path);
      const node = new Group(file.file_id, inner);
      const present = Module.get_attribute_names(node.file_id, node.path);
      const wanted = names ? present.filter((name) => names.includes(name)) : present;
      const valueOf = (name: string): Attribute | undefined => {
        const size = (): number => Module.get_attribute_metadata(node.file_id, node.path, name).size;
        try {
          return attributeOf(node.get_attribute(name, false), () => size() === 1);
        } catch (error) {
          // The library decodes attributes of float32 and float64 only.
          if (/^Float\d+ not supported/.test(messageOf(error))) return undefined;
          throw error;
        }
      };
      return Object.fromEntries(wanted.map((name) => [name, valueOf(name)]));
    });
  }

  array(path: string): StoredArray | undefined {
    return this.attempt(`the dataset /${path}`, () => {
      const [file, inner] = this.locate(path);
      const dataset = file.get(inner);
      if (!(dataset instanceof this.library.Dataset)) return undefined;
      const plain = this.plainDataset(path, dataset);
      if (plain) return this.plainArray(path, dataset, plain);
      const { shape, chunks } = dataset.metadata;
      const kind = kindOf(dataset.metadata);
      if (!shape || !kind) return undefined;
      if (!Number.isSafeInteger(product(shape))) throw new Error(`its shape is [${shape.join(', ')}]`);
      const packed = chunks && dataset.filters.length > 0 ? chunks : [1];
      checkChunks(`${this.path}: ${path}`, packed, dataset.metadata.size);
      const raw = (from: number, to: number): Samples =>
        this.rows(dataset, from, to, (bytes) => numbersIn(bytes, dataset.metadata));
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

  /** The paths that a dataset of references points to; undefined for anything else. */
  references(path: string): string[] | undefined {
    return this.attempt(`the dataset /${path}`, () => {
      const dataset = this.file.get(path);
      if (!(dataset instanceof this.library.Dataset) || dataset.metadata.type !== REFERENCE) return undefined;
      checkRows(`${this.path}: ${path}`, dataset.metadata.shape ?? [], 1, dataset.metadata.size);
      return ((dataset.value ?? []) as Reference[]).map(({ ref_data: address }) =>
        this.library.Module.get_referenced_name(dataset.file_id, address, true).slice(1),
      );
    });
  }

  /** The names in a group; undefined for anything else. */
  members(path: string): string[] | undefined {
    return this.attempt(`the group /${path}`, () => {
      const group = this.file.get(`/${path}`);
      return group instanceof this.library.Group ? group.keys() : undefined;
    });
  }

  close(): void {
    this.direct?.bytes.close();
    this.attempt('its header', () => {
      this.others.close();
      this.file.close();
    });
  }

  private locate(path: string): [File, string] {
    return this.listing.linked.size > 0 ? this.others.locate(this.file, path) : [this.file, `/${path}`];
  }

  private plainDataset(path: string, dataset: Dataset): PlainDataset | undefined {
    // The addresses of another file mean nothing in this one, and a file that is being written keeps changing.
    if (this.listing.linked.has(path) || this.isBeingWritten) return undefined;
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

  private rows<Outcome>(dataset: Dataset, from: number, to: number, decode: (bytes: Buffer) => Outcome): Outcome {
    const where = `${this.path}: ${dataset.path}`;
    return this.attempt(`rows ${from} to ${to} of ${dataset.path}`, () =>
      withRows(this.library, dataset, { from, to, where }, decode),
    );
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
    const others = members.filter((member) => !isColumn(member)).map(({ name }) => name);
    if (others.length > 0)
      this.warn?.(`${this.path}: columns that are no real numbers or texts are left out: ${listNames(others)}.`);
    const columns = members.filter(isColumn).map((member) => ({ member, values: [] as Cell[] }));
    for (const [from, to] of steps(0, length, ROWS_AT_ONCE)) {
      this.rows(dataset, from, to, (rows) => {
        for (const { member, values } of columns)
          for (const cell of cellsIn(this.library, rows, dataset.metadata, member)) values.push(cell);
      });
    }
    return new Table(columns.map(({ member, values }) => ({ name: member.name, values })));
  }

  private attempt<Outcome>(where: string, step: () => Outcome): Outcome {
    return attempt('read', this.path, where, step);
  }
}

/** If it `defers`, samples may be read when they are first used. */
export async function openStore(path: string, defers = false, warn?: OpenOptions['warn']): Promise<Hdf5Store> {
  return new Hdf5Store(await loadLibrary(), path, defers, warn);
}
