import type { Context } from '../element/context.js';
import type { Stateful } from '../state/state.js';
import type { Frame } from '../stream/frame.js';

/** Stands in for a transform whose work is done on other threads, so that its output comes later than its input. */
export interface Remote extends Stateful {
  /** Called once, after its state has been restored. */
  open(context: Context): Promise<void>;
  push(frame: Frame): void;
  /** Its input has ended. */
  end(): void;
  /**
   * Waits for its next output, or for the end of that. Undefined if it can take more input first or, when it must
   * `catchUp`, if it owes nothing. After it has thrown it still gives what it can, and ends.
   */
  next(catchUp: boolean): Promise<readonly Frame[] | 'end' | undefined>;
  /** Brings `state` up to date, once it has caught up. */
  sync(): Promise<void>;
}
