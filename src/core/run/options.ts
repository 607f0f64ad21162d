// How a run is asked for.
import type { Logger, Shard } from '../element/context.js';
import type { Node } from '../element/element.js';
import type { Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';

/** Where a run keeps its state, so that another run of the same pipeline can go on from it. */
export interface Checkpoints {
  /** What `save` was last given. */
  readonly restored?: object;
  /** Seconds of data between saves. There is always one when the run stops. */
  readonly every?: Ratio;
  /** `state` is plain data, which `structuredClone` can carry. */
  save(state: object): void | Promise<void>;
  /** Where files that belong to the checkpoints may be kept. @internal */
  readonly folder?: string;
  /**
   * In place of `restored`, for a store that shares arrays with the run, which saves two copies of a large state. It
   * hands the state over for good, and its `save` is done with the arrays when it returns. @internal
   */
  take?(): object | undefined;
}

/** How a pipeline is run. */
export interface RunOptions {
  /** Stops the run early, and cleanly. */
  readonly signal?: AbortSignal;
  /** The folder that output paths are relative to. Default: the working folder. */
  readonly outputDir?: string;
  /** Default: nothing is logged. */
  readonly logger?: Logger;
  /** Lets a later run go on from this one, such as `checkpointsIn` gives. */
  readonly checkpoints?: Checkpoints;
  /** Told how far the slowest source has come. `span` is what the sources cover, if they all know. */
  readonly onProgress?: (position: Offset, span: Segment | undefined) => void;
  /** @internal */
  readonly shard?: Shard;
  /** The whole pipeline, if the run is a part of it. @internal */
  readonly whole?: readonly Node[];
  /** False for channels that the named source need not read. @internal */
  readonly wants?: (channel: string, source: string) => boolean;
}
