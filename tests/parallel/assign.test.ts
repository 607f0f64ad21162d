import { expect, it } from 'vitest';
import { parseSpec } from '../../src/index.js';
import { planThreads } from '../../src/parallel/layout.js';
import { inspect } from '../../src/parallel/plan.js';
import { planShard } from '../../src/parallel/shard-plan.js';
import { extentOf, outlineSources } from '../../src/parallel/outlines.js';

const nodesOf = (source: string, transform: string) =>
  parseSpec(`elements:\n  data: { type: simulate, ${source} }\n  work: { ${transform} }`).pipeline.nodes;

const SCAN = 'type: bruco, target: X1:STRAIN';

it.each([2, 3, 7])('%i shards take as many samples each, of channels whose rates differ widely', async (count) => {
  const graph = await inspect(nodesOf('auxChannels: 200, auxRates: [16384, 256, 256, 2048, 16]', SCAN));
  const { element } = graph.nodes[0];
  const reader =
    element.role === 'source' ? await element.declaration.open(element.options, undefined as never) : undefined;
  const { channels } = (await reader?.outline?.({ wants: () => true }))!;
  const { share } = await planShard(graph, { index: 0, count }, 'channel', {});
  const samples = new Array<number>(count).fill(0);
  for (const [name, owner] of share.owners!)
    if (name !== 'X1:STRAIN') samples[owner] += channels.get(name)!.rate.toNumber();
  expect(share.owners!.size).toBe(channels.size);
  expect(Math.max(...samples) / Math.min(...samples)).toBeLessThan(1.05);
});

it.each([
  ['a short scan', 'duration: 64, auxChannels: 20', SCAN, undefined],
  ['a long scan', 'duration: 6400, auxChannels: 200', SCAN, 4],
  ['a day of one channel', 'duration: 86400, channels: X1:STRAIN', 'type: triggers', undefined],
  [
    'a search of a few channels',
    'duration: 20000, channels: "X1:AUX-0000[678]", auxRates: [1024]',
    'type: triggers',
    3,
  ],
  ['a live feed', 'pace: 1, auxChannels: 2000', SCAN, undefined],
])('unasked, %s takes only the workers that gain', async (_, source, transform, count) => {
  const plan = await planThreads(nodesOf(source, transform), 4, {}, () => undefined);
  expect(plan?.layout.count).toBe(count);
});

it('asks for at least a frame at a time, so that partitions do not take turns', async () => {
  const outlines = await outlineSources(nodesOf('duration: 256, auxChannels: 200, bufferDuration: 32', SCAN), {});
  expect(extentOf(outlines, ['data'], 2).step.toNumber()).toBe(32);
});
