// What files hold, as `info` shows it.
import { channelMatcher } from '../core/element/channels.js';
import { type Segment, SegmentList } from '../core/time/segments.js';
import type { Content, Value } from '../formats/format.js';
import { detectFormat, formatNamed, openFile } from '../formats/registry.js';
import { kindOf, lengthOf } from '../formats/support/content.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { parseProvenance, type Provenance } from '../series/provenance.js';
import { Table } from '../series/table.js';
import type { FileEntry } from './files/find.js';
import type { ReadSettings } from './files/options.js';
import { OptionUsage } from './files/unused.js';
import { kindOfSamples } from './write.js';

interface ChannelSummary extends Segment {
  readonly name: string;
  readonly kind: string;
  /** In hertz, exact. */
  readonly rate: string;
  readonly samples: number;
  readonly unit: string;
  readonly bins?: number;
  /** Set if it is read only when it is named. */
  readonly onRequest?: true;
}

interface ValueSummary {
  readonly name: string;
  readonly kind: string;
  readonly lines: readonly string[];
}

export interface FileSummary extends Partial<Segment> {
  readonly path: string;
  readonly format: string;
  readonly title: string;
  readonly details: Readonly<Record<string, string>>;
  readonly channels: readonly ChannelSummary[];
  readonly values: readonly ValueSummary[];
  readonly provenance?: Provenance;
  readonly warnings: readonly string[];
}

function describeValue(value: Value): string[] {
  if (value instanceof Table) return [`${value.length} rows of ${value.columns.map(({ name }) => name).join(', ')}`];
  if (!(value instanceof FrequencySeries)) return value.summary?.() ?? [];
  const { length, frequencies, complex, unit, quantity } = value;
  const bins = `${length} ${complex ? 'complex ' : ''}bins from ${frequencies[0]} to ${frequencies.at(-1)} Hz`;
  return [[quantity, bins, unit].filter(Boolean).join(', ')];
}

function describeChannel(content: Content, name: string): ChannelSummary {
  const info = content.describe(name);
  const { start, end, rate, unit, frequencies } = info;
  const onRequest = content.extras?.includes(name) || undefined;
  const kind = kindOfSamples(info);
  const samples = lengthOf(info);
  return { name, kind, rate: rate.toString(), start, end, samples, unit, bins: frequencies?.length, onRequest };
}

export async function summariseFile(path: string, options: Partial<ReadSettings>): Promise<FileSummary> {
  const wants = options.channels ? channelMatcher([...options.channels, '']) : (): boolean => true;
  const format = options.format === undefined ? detectFormat(path) : formatNamed(options.format);
  const warnings: string[] = [];
  const warn = (message: string): number => warnings.push(message);
  const usage = new OptionUsage(options);
  const content = await openFile(path, usage.watch({ ...options, format: format.name, wants, warn, onCut: warn }));
  try {
    const channels = [...content.channels, ...(content.extras ?? [])]
      .filter(wants)
      .map((name) => describeChannel(content, name));
    const values = [...(content.values ?? [])]
      .filter(([name]) => wants(name))
      .map(([name, whole]) => {
        const value = whole instanceof Table && name === '' ? whole.ofChannels(wants) : whole;
        return { name, kind: kindOf(value), lines: describeValue(value) };
      });
    warnings.push(...usage.warnings());
    const { extent } = new SegmentList(channels);
    const { details = {} } = content;
    return {
      path,
      format: format.name,
      title: format.title,
      ...extent,
      details,
      channels,
      values,
      provenance: content.provenance ? parseProvenance(content.provenance) : undefined,
      warnings: [...new Set(warnings)],
    };
  } finally {
    content.close?.();
  }
}

/** The times that a list of files covers, judged by their names alone. */
export function summariseList(
  entries: readonly FileEntry[],
): Partial<Segment> & { files: number; holes: readonly Segment[] } {
  const covered = new SegmentList(entries.flatMap(({ span }) => span ?? []));
  const { extent } = covered;
  const holes = new SegmentList(extent ? [extent] : []).difference(covered).segments;
  return { files: entries.length, ...extent, holes };
}
