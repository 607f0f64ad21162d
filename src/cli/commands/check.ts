import type { Command } from 'commander';
import type { Node } from '../../core/element/element.js';
import { rounded } from '../../core/text.js';
import { type SpecFlags, specFrom, withSpecFlags } from '../spec-flags.js';
import { indented, print } from '../terminal.js';

/** The greatest delay in seconds between the sources and each element's output. */
function latencies(nodes: readonly Node[]): Map<string, number> {
  const lags = new Map<string, number>();
  for (const { name, element, inputs } of nodes) {
    const own = element.role === 'source' ? 0 : (element.declaration.latency?.(element.options) ?? 0);
    lags.set(name, own + Math.max(0, ...inputs.map((input) => lags.get(input) ?? 0)));
  }
  return lags;
}

function describeLatency(lag = 0): string {
  if (Number.isNaN(lag)) return "set by its input's rate or lengths";
  return Number.isFinite(lag) ? `up to ${rounded(lag)} s` : 'the whole run, as it waits for the end of the stream';
}

async function check(name: string, flags: SpecFlags): Promise<void> {
  const { file, params, pipeline } = await specFrom(name, flags);
  const lags = latencies(pipeline.nodes);
  const sinks = pipeline.nodes
    .filter(({ element }) => element.role === 'sink')
    .map(({ name, element }) => `${name} (${element.declaration.type}): latency ${describeLatency(lags.get(name))}`);
  print([
    `${file} is a valid spec of ${lags.size} elements.`,
    ...indented(sinks),
    ...(params.length > 0 ? [`Params, for --set: ${params.join(', ')}`] : []),
  ]);
}

export function define(command: Command): void {
  withSpecFlags(command).action(check);
}
