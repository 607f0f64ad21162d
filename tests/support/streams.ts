import { Context } from '../../src/core/element/context.js';
import { createProcessor } from '../../src/core/element/define.js';
import { restore } from '../../src/core/state/restore.js';
import { snapshot } from '../../src/core/state/state.js';
import { cropFrame } from '../../src/core/stream/frame.js';
import { collect, type Frame, fromSeries, Pipeline, type Ratio, type Transform } from '../../src/index.js';

/** Streams a series or dict through transforms in a pipeline, and gives the collector and the run's journal. */
export async function streamed(series: Parameters<typeof fromSeries>[0], transforms: Transform[], bufferDuration = 1) {
  const pipeline = new Pipeline();
  const collected = pipeline
    .from(fromSeries(series, { bufferDuration }))
    .pipe(...transforms)
    .to(collect());
  return Object.assign(collected, { journal: await pipeline.run() });
}

/** One frame as several, cut at these times. Its records go with the last. */
export function cut(frame: Frame, times: Ratio[]): Frame[] {
  const inner = times
    .filter((time) => frame.start.isBelow(time) && time.isBelow(frame.end))
    .sort((a, b) => a.compare(b));
  const edges = [frame.start, ...inner.filter((time, at) => at === 0 || !time.equals(inner[at - 1])), frame.end];
  const frames = edges.slice(1).map((end, at) => cropFrame(frame, edges[at], end));
  return frames.with(-1, { ...frames.at(-1)!, records: frame.records });
}

/** Runs a transform on frames. Before each frame in `restarts` its state is saved, and a new processor takes over. */
export function processed(transform: Transform, frames: Frame[], restarts: number[] = []): Frame[] {
  const context = new Context(transform.declaration.type);
  let processor = createProcessor(transform);
  const restartAt = (index: number) => {
    if (!restarts.includes(index)) return;
    const saved = structuredClone(snapshot(processor.state));
    processor = createProcessor(transform);
    restore(processor.state, saved);
  };
  const output = frames.flatMap((frame, index) => (restartAt(index), processor.push(frame, context)));
  restartAt(frames.length);
  return [...output, ...processor.finish(context)];
}
