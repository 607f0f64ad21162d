// How a run is asked for.
import type { Logger, Shard, Surroundings } from '../element/context.js';
import type { Node } from '../element/element.js';
import type { Frame } from '../stream/frame.js';
import type { Offset, Ratio } from '../time/ratio.js';
import type { Segment } from '../time/segments.js';
import type { Origin } from './origin.js';
import type { Remote } from './remote.js';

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

/** A run between two frames. */
export interface Pause {
  readonly run: Surroundings;
  /** How far the slowest source has come; undefined until each has given a frame. */
  readonly position?: Offset;
  /** True if only the flush is left. */
  readonly isLast: boolean;
  /** What a checkpoint would hold now. It must be used before the run goes on. */
  snapshot(): object;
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
  /** What shards were made of, which their merge may no longer be able to find out. @internal */
  readonly origin?: Origin;
  /** False for channels that the named source need not read. @internal */
  readonly wants?: (channel: string, source: string) => boolean;
  /** Set if the run is fed from a live one. @internal */
  readonly live?: boolean;
  /** By name: the transforms whose work is done on other threads. @internal */
  readonly remotes?: ReadonlyMap<string, Remote>;
  /** Sources that stand for the same data, so that none is flushed before the last checkpoint. @internal */
  readonly endTogether?: readonly string[];
  /** How the run is split among threads, which its checkpoints record. @internal */
  readonly layout?: object;
  /** Told of each frame that a transform emits, and with none of its end. @internal */
  readonly onOutput?: (name: string, frame?: Frame) => void;
  /** Called before the first frame and after each, and waited for. @internal */
  readonly onPause?: (pause: Pause) => void | Promise<void>;
}
