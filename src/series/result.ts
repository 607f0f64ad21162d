// The contract between analyses and sinks: `write`, `plot` and `report` depend on it, and on no particular analysis.
import { StrainflowError } from '../core/errors.js';
import { storable } from '../core/state/state.js';
import type { Segment } from '../core/time/segments.js';
import type { Figure } from './figure.js';
import type { Gap } from './series.js';
import type { Table } from './table.js';

/** An array of any shape, last axis fastest. Complex values are pairs, which `shape` does not count. */
export interface NdArray {
  /** Every value. */
  readonly data: Float64Array | Int32Array;
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** True if the values are pairs: real part, then imaginary. */
  readonly complex?: boolean;
}

export type Leaf = number | string | boolean | readonly string[] | Float64Array | Int32Array | NdArray;

/** Named arrays and scalars, as HDF5, `.npz` and JSON all can hold them. Names are ours, never users' text. */
export type Tree = Readonly<Record<string, Leaf>>;

/** A part of a report. A widget is an interactive view that ships with strainflow, such as `bruco`. */
export type ReportBlock =
  | { readonly heading: string }
  | { readonly text: string }
  | { readonly table: Table }
  | { readonly figure: Figure }
  | { readonly widget: string; readonly data: unknown };

/** The span that a result is about. @internal */
export interface TimesUsed extends Segment {
  /** What has these times, such as a channel. */
  readonly name: string;
  /** In order of time. */
  readonly leftOut: readonly Gap[];
}

/** The value of a record. Its fields are all data, so that checkpoints and shards can carry it. */
export interface Result {
  /** What a file of it holds. */
  toTree(): Tree;
  /** For CSV. */
  table?(): Table;
  /** What `plot` draws of it. */
  figures?(): Figure[];
  /** A few lines of findings. */
  summary?(): string[];
  /** Its section of a report, which opens the page and stands for the summary. Default: the summary and the figures. */
  report?(): ReportBlock[];
  /** For what made it, if it chooses its own times. @internal */
  timesUsed?(): TimesUsed | undefined;
}

/** A class of results. */
export interface ResultType {
  /** Its instances are the results. */
  readonly prototype: Result;
  /** Its name in files, such as `bruco`. */
  readonly format: string;
  /** Raised when the tree changes. `fromTree` must go on reading every earlier version. */
  readonly version: number;
  /** The reverse of `toTree`, for a tree of the given version. */
  fromTree(tree: Tree, version: number): Result;
}

const types = new Map<string, ResultType>();

/** Lets a class of results be saved, loaded and kept in state. */
export function defineResult(type: ResultType): void {
  types.set(type.format, type);
  storable(`result ${type.format}`, type);
}

export function isResult(value: unknown): value is Result {
  return typeof (value as Partial<Result> | undefined)?.toTree === 'function';
}

/** A result's tree, with `format` and `format_version` added. */
export function saveResult(result: Result): Tree {
  const { format, version } = result.constructor as unknown as ResultType;
  return { format: `strainflow.${format}`, format_version: version, ...result.toTree() };
}

export function isSavedResult({ format }: Tree): boolean {
  return typeof format === 'string' && format.startsWith('strainflow.');
}

/** The reverse of `saveResult`. */
export function loadResult(tree: Tree): Result {
  const format = tree.format as string;
  const version = tree.format_version as number;
  const type = isSavedResult(tree) ? types.get(format.slice('strainflow.'.length)) : undefined;
  if (!type) throw new StrainflowError(`The result format '${format}' is unknown to this version. Upgrade strainflow.`);
  if (!(version <= type.version)) {
    throw new StrainflowError(
      `The result is version ${version} of ${format}, but ${type.version} is the newest known. Upgrade strainflow.`,
    );
  }
  return type.fromTree(tree, version);
}
