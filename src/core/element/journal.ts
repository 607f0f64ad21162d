import { storable } from '../state/state.js';

/** A line of a run's closing summary, and the element that said it. */
export interface JournalEntry {
  /** The element's name in its pipeline. */
  readonly element: string;
  /** The reason or the warning. */
  readonly text: string;
}

/** How many events an element has found in each channel. */
export interface EventCounts {
  /** What they are, such as `Triggers`. */
  readonly label: string;
  readonly byChannel: ReadonlyMap<string, number>;
}

// Law 6: a monitor writes files and meets trouble for months, so only the newest entries stay.
const KEPT = 1000;
const KEPT_CHANNELS = 1_000_000;

function remember<Value>(entries: Map<string, Value>, key: string, value: Value, limit: number): boolean {
  const isNew = !entries.has(key);
  entries.set(key, value);
  if (entries.size > limit) entries.delete(entries.keys().next().value as string);
  return isNew;
}

function sortEntries<Value>(
  entries: Map<string, Value>,
  elements: readonly string[],
  keyOf: (key: string, value: Value) => [element: string, text?: string],
): void {
  const keyed = Array.from(entries, ([key, value]) => {
    const [element, text = ''] = keyOf(key, value);
    return { key, value, text, rank: elements.indexOf(element) };
  });
  keyed.sort((a, b) => a.rank - b.rank || Number(a.text > b.text) - Number(a.text < b.text));
  entries.clear();
  for (const { key, value } of keyed) entries.set(key, value);
}

/** What a run has found, written and left out. The closing summary and the report are made from it. */
export class Journal {
  /** The newest files, by path, with the element that wrote each. */
  readonly files = new Map<string, string>();
  /** Files written in all. */
  fileCount = 0;
  /** Channels left out, with the reason. */
  readonly skipped = new Map<string, JournalEntry>();
  /** Each thing that the user should know, once. */
  readonly warnings = new Map<string, JournalEntry>();
  /** By element: its latest findings. */
  readonly findings = new Map<string, readonly string[]>();

  /** By element. Shards merge these, as several may count the same channel. @internal */
  readonly eventCounts = new Map<string, EventCounts>();

  /** Sets an element's findings to its count of events. @internal */
  setCounts(element: string, counts: EventCounts): void {
    this.eventCounts.set(element, counts);
    this.findings.set(element, [`${counts.label}: ${[...counts.byChannel.values()].reduce((a, b) => a + b, 0)}`]);
  }

  /** Puts the entries in the order of `elements`, so that it does not show which thread or frame brought each. @internal */
  sort(elements: readonly string[]): void {
    sortEntries(this.files, elements, (_, element) => [element]);
    sortEntries(this.findings, elements, (element) => [element]);
    sortEntries(this.skipped, elements, (channel, { element }) => [element, channel]);
    sortEntries(this.warnings, elements, (_, { element, text }) => [element, text]);
  }

  /** @internal */
  addFile(element: string, path: string): void {
    if (remember(this.files, path, element, KEPT)) this.fileCount++;
  }

  /** True the first time that the channel is listed. @internal */
  addSkipped(element: string, channel: string, text: string): boolean {
    return remember(this.skipped, channel, { element, text }, KEPT_CHANNELS);
  }

  /** True the first time that this is said. @internal */
  addWarning(element: string, text: string): boolean {
    return remember(this.warnings, `${element}: ${text}`, { element, text }, KEPT);
  }
}
storable('Journal', Journal);
