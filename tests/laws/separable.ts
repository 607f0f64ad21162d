// Law 2 for shards: a separable transform gives the same for a channel, whichever others run with it.
import { assert } from 'vitest';
import type { Frame, TimedRecord } from '../../src/index.js';
import { type Content, content, expectNone, expectSame, rowsOf, withinData } from './content.js';
import { suffixesOf, stepwise } from './inner.js';
import type { Law } from './subject.js';

/** A record about no one channel is a piece of work of its own. */
const ownerOf = ({ channel }: TimedRecord, index: number) => channel ?? `record ${index}`;

const ownersIn = ({ channels, records }: Frame) => [...new Set([...channels.keys(), ...records.map(ownerOf)])];

const partOf = (frame: Frame, owners: string[]): Frame => ({
  ...frame,
  channels: new Map([...frame.channels].filter(([name]) => owners.includes(name))),
  records: frame.records.filter((record, index) => owners.includes(ownerOf(record, index))),
});

const sortedBy = <Item>(items: Item[], keyOf: (item: Item) => unknown) =>
  items.toSorted((a, b) => String(keyOf(a)).localeCompare(String(keyOf(b))));

/** Outputs as one. Each channel keeps its own order, but how channels interleave is up to whoever merges them. */
const merged = (outputs: Content[]) => ({
  series: sortedBy(
    outputs.flatMap(({ series }) => withinData(series)),
    ({ name }) => name,
  ),
  records: sortedBy(
    outputs.flatMap(({ records }) => records),
    ({ channel }) => channel,
  ),
  rows: sortedBy(outputs.flatMap(rowsOf), ({ channel }) => channel),
});

export const separability: Law = {
  title: 'law 2: channels that run apart give what they give together',
  exemption: ({ transform }) => (suffixesOf(transform) ? undefined : 'It is not separable.'),
  check(subject) {
    const input = subject.input();
    const owners = ownersIn(input);
    assert(owners.length > 1, 'Its input cannot be split. Give it a case with two channels or records');
    const parts = subject.ragged ? owners.map((owner) => [owner]) : [owners.slice(0, 1), owners.slice(1)];
    const outputs = parts.map((part) =>
      content(stepwise(subject.transform, [partOf(input, part)], { asShard: true }).flat()),
    );
    expectSame(merged(outputs), merged([subject.output()]), 'Channels give something else when they run apart');
    // A shard knows what to read only if it can tell which names each channel gives.
    const namesFrom = (part: string[]) =>
      part.flatMap((name) => suffixesOf(subject.transform)!.map((end) => name + end));
    const strangers = outputs.flatMap(({ series, records }, index) =>
      [...series.map(({ name }) => name), ...records.flatMap(({ channel }) => channel ?? [])].filter(
        (name) => !namesFrom(parts[index]).includes(name),
      ),
    );
    expectNone(strangers, 'Channels do not keep their names');
  },
};
