// The sources that stand at the edges of a split.
import { z } from 'zod';
import { defineSource } from '../core/element/define.js';
import type { Node, Reader, ReadRequest, Source } from '../core/element/element.js';

/** A source that no spec names. */
export function sourceNode(name: string, reader: Reader): Node {
  const declaration = { type: 'partitions', summary: '', options: z.strictObject({}), example: {}, open: () => reader };
  return { name, element: defineSource(declaration)(), inputs: [] };
}

/** The same source with the same state, whose frames come through `frames`. */
export function withFrames(
  node: Node,
  frames: (reader: Reader, request: ReadRequest) => ReturnType<Reader['frames']>,
): Node {
  const element = node.element as Source;
  const open: Source['declaration']['open'] = async (options, context) => {
    const reader = await element.declaration.open(options, context);
    return {
      span: reader.span,
      timeout: reader.timeout,
      state: reader.state,
      frames: (request) => frames(reader, request),
      checkpointed: (saved) => reader.checkpointed?.(saved),
      close: () => reader.close?.(),
    };
  };
  return { ...node, element: { ...element, declaration: { ...element.declaration, open } } };
}
