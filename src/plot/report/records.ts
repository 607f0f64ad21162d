// The sections of a report that show results.
import { listNames } from '../../core/errors.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { rounded } from '../../core/text.js';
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
  /** Set if it is about results, which state their own findings. */
  readonly isResult: boolean;
  /** The lines of the results' summaries, for which its blocks stand. */
  readonly summary: readonly string[];
}

const TITLES: Readonly<Record<string, string>> = {
  spectrum: 'Spectra',
  timeseries: 'Time series',
  spectrogram: 'Spectrograms',
  bruco: 'Coherence scan',
  rangeSummary: 'Range',
  pta: 'Pulsar-timing study',
  ptaComparison: 'Pulsar-timing studies',
};

const figureBlocks = (value: unknown, style?: Style): ReportBlock[] =>
  figuresOf(value, style).map((figure) => ({ figure }));

/** What a table of triggers comes to. */
function loudestOf(table: Table): ReportBlock[] {
  const rows = ['time', 'snr'].every((name) => table.columns.some((column) => column.name === name))
    ? table.rows()
    : [];
  const events = rows.filter(({ time, snr }) => Number.isFinite(time) && Number.isFinite(snr));
  if (events.length === 0) return [];
  const { time, snr, frequency, channel } = events.reduce((a, b) => (b.snr > a.snr ? b : a));
  const where = `${channel ? `in ${channel} ` : ''}at GPS ${Number(time).toFixed(3)}`;
  const pitch = Number.isFinite(frequency) ? ` and ${rounded(Number(frequency))} Hz` : '';
  const which = events.length === 1 ? 'The one trigger' : `The loudest of ${events.length} triggers`;
  return [{ text: `${which} is ${where}${pitch}, with an SNR of ${rounded(Number(snr))}.` }];
}

/** The sentences that the records give, other than those of results. */
export function answersOf(records: readonly Reported[]): ReportBlock[] {
  return records.slice(0, MAX_CHANNELS).flatMap(({ value }) => (value instanceof Table ? loudestOf(value) : []));
}

function blocksOf(value: unknown): ReportBlock[] {
  if (value instanceof Table) return [...figureBlocks(value), { table: value }];
  if (!isResult(value)) return [];
  if (value.report) return value.report();
  const texts = (value.summary?.() ?? []).map((text) => ({ text }));
  const shown = value.figures ? figureBlocks(value) : value.table ? [{ table: value.table() }] : [];
  return [...texts.slice(0, 1), ...shown.slice(0, 1), ...texts.slice(1), ...shown.slice(1)];
}

/** Results that lay out their own part come first, then the other results, and then all else. */
function rankOf(records: readonly Reported[]): number {
  const results = records.map(({ value }) => value).filter(isResult);
  return results.some((result) => 'report' in result) ? 0 : results.length > 0 ? 1 : 2;
}

/** One part for each kind of record. Its series share a figure, and each result has its own blocks. */
export function partsOf(records: readonly Reported[], style: Style): Part[] {
  const groups = groupBy(records, ({ kind }) => kind).sort((a, b) => rankOf(a) - rankOf(b));
  return groups.map((all) => {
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
    const results = shown.map(({ value }) => value).filter(isResult);
    const summary = results.flatMap((result) => result.summary?.() ?? []);
    return { title, blocks, isResult: results.length > 0, summary };
  });
}
