import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import {
  defineSink,
  defineSource,
  type Frame,
  type Pipeline,
  Ratio,
  type Reader,
  type RunOptions,
  SeriesBuffer,
  type Source,
  z,
} from '../../src/index.js';
import { Notifier } from '../../src/core/run/notifier.js';

/** Waits for something to become true. The limit only catches a hang. */
export async function until<Value>(look: () => Value | Promise<Value>) {
  for (const began = Date.now(); Date.now() - began < 120_000; await sleep(10)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`It never came true: ${look}`);
}

/** One second in which each sample is its own time. */
export function second(start: number, names = ['A'], rate = 4): Frame {
  const data = Array.from({ length: rate }, (_, at) => start + at / rate);
  const channels = new Map(names.map((name) => [name, [new SeriesBuffer({ offset: start, rate, data })]]));
  return { start: Ratio.from(start), end: Ratio.from(start + 1), channels, records: [] };
}

export const sourceOf = (
  open: (...given: Parameters<Source['declaration']['open']>) => Reader,
  options = {},
  emits?: 'table',
) => defineSource({ type: 'test', summary: '', options: z.strictObject({}), example: {}, emits, open })(options);

/** A live source that gives what is pushed into `queue`, and ends at undefined. */
export function handFed(timeout = 1000) {
  const queue: (Frame | undefined)[] = [];
  const source = sourceOf((_, { run: { signal } }) => ({
    timeout,
    async *frames() {
      for (const notifier = new Notifier(signal); !signal.aborted; await notifier.wait(5)) {
        while (queue.length > 0) {
          const frame = queue.shift();
          if (!frame) return;
          yield frame;
        }
      }
    },
  }));
  return { queue, source };
}

/** A sink that keeps its frames, and lets the test look while the run goes on. */
export function spy(onFrame: (frame: Frame) => unknown = () => {}) {
  const frames: Frame[] = [];
  const write = async (frame: Frame) => void (frames.push(frame), await onFrame(frame));
  const sink = defineSink({
    type: 'spy',
    summary: '',
    options: z.strictObject({}),
    example: {},
    open: () => ({ write }),
  })();
  return { sink, frames, position: () => frames.at(-1)?.end.toNumber() ?? -Infinity };
}

/** A channel as `[start, end, 'data' or the reason for a gap]`. */
export function story(frames: Frame[], name = 'A') {
  const spans: [number, number, string][] = [];
  for (const { offset, end, gap = 'data', length } of frames.flatMap(({ channels }) => channels.get(name) ?? [])) {
    if (spans.at(-1)?.[2] === gap) spans.at(-1)![1] = end.toNumber();
    else if (length > 0) spans.push([offset.toNumber(), end.toNumber(), gap]);
  }
  return spans;
}

/** Runs a pipeline in the background, until `stop` or the end of the test. */
export function running(pipeline: Pipeline, options: RunOptions = {}) {
  const [control, log] = [new AbortController(), [] as string[]];
  const note = (_: object, message: string) => void log.push(message);
  const done = pipeline.run({ ...options, signal: control.signal, logger: { debug: note, info: note, warn: note } });
  const stop = () => (control.abort(), done);
  done.catch(() => {});
  onTestFinished(() =>
    stop().then(
      () => {},
      () => {},
    ),
  );
  return { done, stop, log };
}
