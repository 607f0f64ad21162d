import { z } from 'zod';
import { defineTransform, stateless } from '../../core/element/define.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Table } from '../../series/table.js';

function renameRecord(record: TimedRecord, renamed: (name: string) => string): TimedRecord {
  const value = record.value instanceof Table ? record.value.withChannels(renamed) : record.value;
  if (record.channel === undefined) return { ...record, value };
  const channel = renamed(record.channel);
  return {
    ...record,
    channel,
    value: value instanceof FrequencySeries ? value.with(value.data, { name: channel }) : value,
  };
}

/** The same frame with other names for its channels, its records and the rows of its tables. */
export function renameFrame(frame: Frame, renamed: (name: string) => string): Frame {
  const channels = new Map([...frame.channels].map(([name, buffers]) => [renamed(name), buffers]));
  if (channels.size < frame.channels.size) {
    throw new StrainflowError("Two channels would get the same name. Pick one with 'channels', or put {name} in 'to'.");
  }
  return { ...frame, channels, records: frame.records.map((record) => renameRecord(record, renamed)) };
}

/** Gives channels other names. */
export const rename = defineTransform({
  type: 'rename',
  summary: 'Gives channels other names.',
  options: z
    .strictObject({
      names: z.record(z.string(), z.string().min(1)).optional().describe('New names by old name.'),
      to: z
        .string()
        .min(1)
        .optional()
        .describe('The new name of every other channel. `{name}` stands for the old one.'),
    })
    .refine(({ names, to }) => names ?? to, "Give 'names' or 'to'."),
  example: { to: '{name}_CLEAN' },
  accepts: ['any'],
  emits: 'same',
  knowsSearched: true,
  create({ names = {}, to = '{name}' }) {
    const listed = new Map(Object.entries(names));
    const renamed = (name: string): string => listed.get(name) ?? to.split('{name}').join(name);
    return stateless((frame, context) => {
      for (const name of listed.keys()) {
        if (frame.channels.size > 0 && !frame.channels.has(name))
          context.warn(`There is no channel '${name}'. ${suggest(name, frame.channels.keys())}`);
      }
      return renameFrame(frame, renamed);
    });
  },
});
