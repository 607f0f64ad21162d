// The spectra, tables and results of a list of files, as records.
import type { Context } from '../../core/element/context.js';
import type { ReadRequest } from '../../core/element/element.js';
import { noEffect } from '../../core/element/unused.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import type { SegmentList } from '../../core/time/segments.js';
import type { Value } from '../../formats/format.js';
import { kindOf } from '../../formats/support/content.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { SearchedTimes } from '../../series/searched-times.js';
import { Table } from '../../series/table.js';
import type { OpenFile } from './file-set.js';
import type { ReadSettings } from './options.js';

export class FileRecords {
  /** The files that hold a value of each kind and name. */
  private readonly holders = new Map<string, Set<string>>();

  constructor(
    private readonly options: Partial<ReadSettings> & { tellsSearched?: boolean },
    private readonly context: Context,
  ) {}

  /** Notes what a file holds, so that `of` knows which names several files share. */
  note({ path, content }: OpenFile): void {
    for (const [name, value] of content.values ?? []) {
      // The rows of tables add up, so they need not be told apart.
      if (value instanceof Table) continue;
      const key = `${kindOf(value)} ${name}`;
      this.holders.set(key, (this.holders.get(key) ?? new Set<string>()).add(path));
    }
  }

  /** A file's records. Tables keep the rows of the times that are `asked` for. */
  of(opened: OpenFile, wants: ReadRequest['wants'], asked: SegmentList): TimedRecord[] {
    const { path, content, span } = opened;
    const records = [...(content.values ?? [])].flatMap(([name, whole]) => {
      if (name !== '' && !wants(name)) return [];
      const value = this.within(asked, whole, opened);
      const time = (value instanceof FrequencySeries ? value.epoch : undefined) ?? this.options.start ?? Ratio.ZERO;
      const kind = kindOf(value);
      const isMinor = content.shown?.has(name) === false && !this.options.channels;
      const record = {
        start: time,
        end: time,
        ...span,
        kind,
        channel: name || undefined,
        value,
        ...(isMinor && { isMinor }),
      };
      return (this.holders.get(`${kind} ${name}`)?.size ?? 0) > 1 ? { ...record, file: path } : record;
    });
    const triggers = records.find(({ channel, value }) => channel === undefined && value instanceof Table);
    if (!this.options.tellsSearched || !triggers || !content.analysed?.size) return records;
    const spans = Array.from(content.analysed, ([name, list]) => [name, list.intersection(asked).segments] as const);
    return [...records, new SearchedTimes((triggers.value as Table).columns, new Map(spans)).toRecord(triggers)];
  }

  private within(asked: SegmentList, value: Value, { span }: OpenFile): Value {
    const limits = (['start', 'end', 'segments'] as const).filter((option) => this.options[option]);
    if (limits.length === 0) return value;
    const rows = value instanceof Table ? value.during((time) => asked.contains(time)) : undefined;
    // Beside series, the limits are meant for those.
    if (!rows && !span) {
      const what = value instanceof Table ? "a table without a 'time' column" : 'a saved spectrum or result';
      for (const option of limits) this.context.warn(noEffect(option, `on ${what}`));
    }
    return rows ?? value;
  }
}
