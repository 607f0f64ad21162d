import { z } from 'zod';
import { defineSink } from '../element/define.js';
import type { Sink } from '../element/element.js';
import type { Frame } from '../stream/frame.js';

/** A sink that no spec names, which hands each frame to `use`. */
export function ownSink(type: string, use?: (frame: Frame) => unknown): Sink {
  const write = (frame: Frame): void => void use?.(frame);
  return defineSink({ type, summary: '', options: z.strictObject({}), example: {}, open: () => ({ write }) })();
}
