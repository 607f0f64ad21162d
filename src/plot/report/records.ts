// The sections of a report that show results.
import { listNames } from '../../core/errors.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { groupBy } from '../../series/group-by.js';
import { isResult, type ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { canDraw, figuresOf, MAX_CHANNELS } from '../defaults.js';
import { labelled } from '../distinct.js';
import type { Style } from '../options.js';

/** A value, with what it is and the channel that it is about. */
export type Reported = Pick<TimedRecord, 'kind' | 'channel' | 'value'>;

export interface Part {
  readonly title: string;
  readonly blocks: readonly ReportBlock[];
}

const TITLES: Readonly<Record<string, string>> = {
  spectrum: 'Spectra',
  timeseries: 'Time series',
  spectrogram: 'Spectrograms',
  pta: 'Pulsar-timing study',
  ptaComparison: 'Pulsar-timing studies',
};

const figureBlocks = (value: unknown, style?: Style): ReportBlock[] =>
  figuresOf(value, style).map((figure) => ({ figure }));

function blocksOf(value: unknown): ReportBlock[] {
  if (value instanceof Table) return [...figureBlocks(value), { table: value }];
  if (!isResult(value)) return [];
  const blocks = value.report?.() ?? [
    ...(value.summary?.() ?? []).map((text) => ({ text })),
    ...(value.figures ? figureBlocks(value) : []),
  ];
  return !value.report && !value.figures && value.table ? [...blocks, { table: value.table() }] : blocks;
}

/** One part for each kind of record. Its series share a figure, and each result has its own blocks. */
export function partsOf(records: readonly Reported[], style: Style): Part[] {
  return groupBy(records, ({ kind }) => kind).map((all) => {
    const [{ kind }] = all;
    const shown = all.slice(0, MAX_CHANNELS);
    const rest = all.slice(MAX_CHANNELS).map(({ channel = '' }) => channel);
    const own = shown.filter(({ value }) => isResult(value) || value instanceof Table);
    const series = shown.filter((record) => !own.includes(record) && canDraw(record.value)).map(labelled);
    const blocks = [
      ...figureBlocks(series, style),
      ...own.flatMap(({ channel, value }) => [
        ...(channel && all.length > 1 ? [{ heading: channel }] : []),
        ...blocksOf(value),
      ]),
    ];
    if (blocks.length === 0) blocks.push({ text: 'A report cannot show records of this kind.' });
    if (rest.length > 0)
      blocks.push({ text: `Not shown: ${listNames(rest)}. Pick up to ${MAX_CHANNELS} with channels.` });
    const words = kind.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const title = Object.hasOwn(TITLES, kind) ? TITLES[kind] : words.charAt(0).toUpperCase() + words.slice(1);
    return { title, blocks };
  });
}
