import { storable } from '../core/state/state.js';
import { SEARCHED, type TimedRecord } from '../core/stream/frame.js';
import { type Segment, SegmentList } from '../core/time/segments.js';
import { type Column, Table } from './table.js';

/**
 * Times in which channels were searched for events, which rates and vetoes need as their livetime. It travels beside the
 * tables of events as one without rows, so that whatever picks or renames their channels does the same to it.
 */
export class SearchedTimes extends Table {
  constructor(
    columns: readonly Column[],
    readonly spans: ReadonlyMap<string, readonly Segment[]>,
  ) {
    super(columns.map((column) => ({ ...column, values: [] })));
  }

  override ofChannels(keeps: (channel: string) => boolean): SearchedTimes {
    return new SearchedTimes(this.columns, new Map([...this.spans].filter(([name]) => keeps(name))));
  }

  override withChannels(renamed: (channel: string) => string): SearchedTimes {
    return new SearchedTimes(this.columns, new Map(Array.from(this.spans, ([name, spans]) => [renamed(name), spans])));
  }

  /** What is left of it in the times that `kept` gives for each span. */
  within(kept: (span: Segment) => Iterable<Segment>): SearchedTimes {
    const cut = (span: Segment): readonly Segment[] => new SegmentList([span]).intersection(kept(span)).segments;
    return new SearchedTimes(
      this.columns,
      new Map(Array.from(this.spans, ([name, spans]) => [name, spans.flatMap(cut)])),
    );
  }

  toRecord({ start, end }: Segment): TimedRecord {
    return { kind: SEARCHED, start, end, value: this };
  }
}
storable('SearchedTimes', SearchedTimes);
