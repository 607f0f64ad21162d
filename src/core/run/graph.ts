// What the runner needs to know about how a pipeline's elements are wired. Nodes come after their inputs.
import type { Node } from '../element/element.js';

/** The `ends` and every node that feeds them, in their order. */
export function feeding<One extends Pick<Node, 'name' | 'inputs'>>(
  nodes: readonly One[],
  ends: readonly NoInfer<One>[],
): One[] {
  const needed = new Set(ends.map(({ name }) => name));
  for (const { name, inputs } of nodes.toReversed()) {
    if (needed.has(name)) for (const input of inputs) needed.add(input);
  }
  return nodes.filter(({ name }) => needed.has(name));
}

/** True if a source feeds only scans that answer at the end. They gather their samples into batches anyway. */
export function feedsOnlyScans(nodes: readonly Node[], source: string): boolean {
  const isFinalScan = ({ element }: Node): boolean =>
    element.role === 'transform' && element.declaration.sharding !== undefined && !element.options.outputStride;
  return nodes.filter(({ inputs }) => inputs.includes(source)).every(isFinalScan);
}

/** The names of the nodes whose output goes only to transforms that have finished. */
export function unwanted(nodes: readonly Node[], hasFinished: (name: string) => boolean): string[] {
  const feeders = new Set(nodes.flatMap(({ inputs }) => inputs));
  const open = nodes.filter(({ name }) => !hasFinished(name));
  const wanted = feeding(
    open,
    open.filter(({ name }) => !feeders.has(name)),
  );
  return open.filter((node) => !wanted.includes(node)).map(({ name }) => name);
}
