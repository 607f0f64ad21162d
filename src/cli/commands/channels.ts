import type { Command } from 'commander';
import { describeSpan, type SegmentList } from '../../core/time/segments.js';
import { findChannels, type FindChannelsOptions } from '../../sources/by-name/find-channels.js';
import { withPlaceFlags } from '../fetching.js';
import { passingFlags } from '../flags.js';
import { withSpanFlags } from '../reading.js';
import { aligned, print, printJson, warn } from '../terminal.js';

function describeTimes(times: SegmentList | undefined): string {
  if (!times?.extent) return times ? 'none' : 'not known';
  const gaps = times.segments.length - 1;
  const lost = times.extent.end.minus(times.extent.start).minus(times.duration).toString();
  return describeSpan(times.extent) + (gaps > 0 ? `, but for ${lost} s in ${gaps} ${gaps > 1 ? 'gaps' : 'gap'}` : '');
}

async function list(patterns: string[], { json, ...options }: FindChannelsOptions & { json?: boolean }): Promise<void> {
  const { source, channels, availability } = await findChannels(patterns, options);
  warn(source);
  if (json) {
    return printJson(
      channels.map(({ name, type, rate, dtype }) => {
        const available = availability.get(name)?.segments.map(({ start, end }) => [start.toNumber(), end.toNumber()]);
        return { name, type, rate: rate?.toNumber(), dtype, available };
      }),
    );
  }
  const rows = channels.map(({ name, type = '', rate, dtype = '' }) => [
    name,
    rate?.toString() ?? '',
    type,
    dtype,
    describeTimes(availability.get(name)),
  ]);
  print(aligned([['channel', 'rate [Hz]', 'kind', 'type', 'available'], ...rows]));
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('<names...>', "names or globs, in quotes: 'H1:PEM-*', or 'H1:PEM-*.mean,m-trend' for trends")
    .option('--json', 'prints JSON, with every segment')
    .action(passingFlags(list));
  withPlaceFlags(command);
}
