// All that the laws need beyond the public interface, so that a change of the core touches only this file.
import { Context } from '../../src/core/element/context.js';
import { createProcessor } from '../../src/core/element/define.js';
import type { Frame, Ratio, Transform } from '../../src/index.js';
import { tryOn } from '../../src/parallel/by-time.js';

export { loaded } from '../../src/core/element/chain.js';
export type { LeadIn } from '../../src/core/element/lead-in.js';
export { cropFrame } from '../../src/core/stream/frame.js';
export { snapshot } from '../../src/core/state/state.js';
export { framesOf } from '../../src/series/frames.js';
export { Registry } from '../../src/spec/registry.js';
export { cut, processed } from '../support/streams.js';

/** What a separable transform adds to the names of channels; undefined for any other. */
export const suffixesOf = (transform: Transform) => createProcessor(transform).suffixes;

export const latencyOf = ({ declaration, options }: Transform) => declaration.latency?.(options) ?? 0;

/** What the plan of a run that is cut in time finds for a transform, on an input like this. */
export const leadInOf = (transform: Transform, input: Frame) =>
  input.channels.size > 0 ? tryOn(transform, input, new Context(transform.declaration.type)).own : undefined;

/** What a transform emits in the last part of a run that is cut at `start`. Its tables have only the rows due after that. */
export function partInTime(transform: Transform, frames: Frame[], start: Ratio): Frame[] {
  const { name, run } = new Context(transform.declaration.type);
  const context = new Context(name, { ...run, shard: { index: 1, count: 2, span: { start }, faults: new Map() } });
  const processor = createProcessor(transform);
  return [...frames.flatMap((frame) => processor.push(frame, context)), ...processor.finish(context)];
}

/** What a transform emits for each frame, and last what it emits at the end. A shard may lack channels that it names. */
export function stepwise(transform: Transform, frames: Frame[], { asShard = false } = {}): Frame[][] {
  const { name, run } = new Context(transform.declaration.type);
  const context = new Context(name, asShard ? { ...run, shard: { index: 0, count: 2, faults: new Map() } } : run);
  const processor = createProcessor(transform);
  return [...frames.map((frame) => processor.push(frame, context)), processor.finish(context)];
}
