// From the triggers that are held to the data of a result: the livetime, the witnesses, and the rounds.
import { tabulate } from '../../dsp/arrays.js';
import { sortedIndices } from '../../dsp/order.js';
import type { WitnessData } from './data.js';
import { type HeldChannel, type HeldTriggers, TARGET_COLUMNS, type TargetColumn } from './held.js';
import { Remaining, type Witness } from './remaining.js';
import { type RoundSettings, runRounds } from './rounds.js';
import { type Span, Spans } from './spans.js';

export interface SearchSettings extends RoundSettings {
  readonly target: string;
  /** The user's. */
  readonly livetime?: Spans;
  /** The times to look at. */
  readonly span: Span;
  /** Why a channel may be no witness, if it may not. */
  readonly whyUnsafe: (channel: string) => string | undefined;
}

/** From the first trigger of any channel to the last, in whole seconds. */
function guessedLivetime({ channels }: HeldTriggers, [from, to]: Span): Spans {
  let first = Infinity;
  let last = -Infinity;
  for (const { columns } of channels.values()) {
    for (const time of columns.time) {
      if (time < from || time >= to) continue;
      first = Math.min(first, time);
      last = Math.max(last, time);
    }
  }
  return new Spans([[Math.floor(first), Math.floor(last) + 1]]);
}

/** The rows whose times lie in the spans, in order of time. */
function rowsIn(spans: Spans, times: readonly number[]): Int32Array {
  return sortedIndices(Float64Array.from(times)).filter((row) => spans.contains(times[row]));
}

/** Undefined if it was not searched in any of the livetime. */
function witnessOf(name: string, { columns, searched }: HeldChannel, livetime: Spans): Witness | undefined {
  const unsearched = searched ? livetime.difference(new Spans(searched)) : new Spans();
  const own = unsearched.length > 0 ? livetime.difference(unsearched) : livetime;
  if (own.length === 0) return undefined;
  const rows = rowsIn(own, columns.time);
  const [times, snrs] = [columns.time, columns.snr].map((all) => tabulate(rows.length, (at) => all[rows[at]]));
  return { name, times, snrs, unsearched };
}

function targetTriggers({ columns }: HeldChannel, livetime: Spans): Record<TargetColumn, Float64Array> {
  const rows = rowsIn(livetime, columns.time);
  const names = Object.keys(TARGET_COLUMNS) as TargetColumn[];
  const sorted = names.map((name) => [name, Float64Array.from(rows, (row) => columns[name]?.[row] ?? NaN)]);
  return Object.fromEntries(sorted) as Record<TargetColumn, Float64Array>;
}

export function search(held: HeldTriggers, own: HeldChannel, settings: SearchSettings): WitnessData {
  const { target, method, minSignificance, falseAlarm, span } = settings;
  const known = [settings.livetime, own.searched && new Spans(own.searched)].filter((one) => one !== undefined);
  const limits = known.length > 0 ? known : [guessedLivetime(held, span)];
  const livetime = limits.reduce((kept, one) => kept.intersection(one), new Spans([span]));
  const witnesses: Witness[] = [];
  const skipped = new Map<string, string>();
  for (const name of [...held.channels.keys()].filter((one) => one !== target).sort()) {
    const unsafe = settings.whyUnsafe(name);
    const witness = unsafe ? undefined : witnessOf(name, held.channels.get(name) as HeldChannel, livetime);
    if (witness) witnesses.push(witness);
    else skipped.set(name, unsafe ?? 'unanalysed: it is flat, too slow or too broken to be searched in the livetime');
  }
  const triggers = targetTriggers(own, livetime);
  const found = runRounds(new Remaining(triggers.time, witnesses, livetime), settings);
  const vetoes = found.rounds.map((one) => new Spans(one.vetoes));
  const round = triggers.time.map((time) => vetoes.findIndex((veto) => veto.contains(time)) + 1);
  return {
    target,
    method,
    minSignificance,
    falseAlarm,
    livetime: [...livetime],
    isLivetimeGuessed: known.length === 0,
    channels: witnesses.map(({ name }) => name),
    skipped,
    ...found,
    triggers: { ...triggers, round },
  };
}
