// What the runner puts around a transform's processor.
import { concatWith, defer, mergeAll, type OperatorFunction } from 'rxjs';
import type { Context, ElementStatus } from '../element/context.js';
import type { Processor } from '../element/element.js';
import type { Frame } from '../stream/frame.js';

/** Keeps `status` up to date. */
export function metered(processor: Processor, status: ElementStatus): Processor {
  const timed = (step: () => Frame[]): Frame[] => {
    const began = performance.now();
    const frames = step();
    status.busy += (performance.now() - began) / 1000;
    status.position = frames.at(-1)?.end ?? status.position;
    return frames;
  };
  return {
    state: processor.state,
    isDone: () => processor.isDone?.() ?? false,
    push: (frame, context) => timed(() => processor.push(frame, context)),
    finish: (context) => timed(() => processor.finish(context)),
  };
}

/** Like `operator`, but the frames with which the processor finishes first go through `mend`, which may take time. */
export function mendedAtEnd(
  processor: Processor,
  toOperator: (processor: Processor) => OperatorFunction<Frame, Frame>,
  mend: (frames: Frame[]) => Promise<Frame[]>,
): OperatorFunction<Frame, Frame> {
  const held: Frame[] = [];
  const finish = (context: Context): Frame[] => {
    held.push(...processor.finish(context));
    return [];
  };
  return (frames) =>
    frames.pipe(toOperator({ ...processor, finish }), concatWith(defer(() => mend(held)).pipe(mergeAll())));
}
