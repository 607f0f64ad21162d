// Gives each curve of a figure a name of its own.
import type { Offset } from '../core/time/ratio.js';
import { FrequencySeries } from '../series/frequency-series.js';
import { groupBy } from '../series/group-by.js';
import { Histogram } from '../series/histogram/histogram.js';
import { renamed } from '../series/named.js';
import type { Series } from '../series/series.js';
import { decimal } from './labels.js';

/** A record's value under the name of its channel, if a join or a file has added `@LABEL` to that. */
export function labelled({ channel, value }: { readonly channel?: string; readonly value: unknown }): unknown {
  if (!channel?.includes('@')) return value;
  if (value instanceof Histogram) return new Histogram(value.values, { ...value, name: channel });
  return value instanceof FrequencySeries ? renamed(value, channel) : value;
}

function withSuffixes<One extends Series | FrequencySeries>(
  all: readonly One[],
  keyOf: (one: One) => string,
  suffixesOf: (alike: One[]) => string[],
): One[] {
  const names = new Map<number, string>();
  for (const places of groupBy([...all.keys()], (at) => keyOf(all[at])).filter(({ length }) => length > 1)) {
    const suffixes = suffixesOf(places.map((at) => all[at]));
    places.forEach((at, rank) => names.set(at, [all[at].name, suffixes[rank]].filter(Boolean).join(', ')));
  }
  return all.map((one, at) => renamed(one, names.get(at) ?? one.name) as One);
}

function timeSuffixes(times: readonly (Offset | undefined)[]): string[] {
  const texts = times.map((time) => (time ? `GPS ${decimal(time, 3)}` : ''));
  return new Set(texts).size > 1 ? texts : [];
}

/** Adds their times to series that share a name, or else a number. A spectrum has no axis to show its time on. */
export function distinct<One extends Series | FrequencySeries>(all: readonly One[]): One[] {
  const dated = withSuffixes(
    all,
    (one) => (one instanceof FrequencySeries ? one.name.split('@')[0] : one.name),
    (alike) => timeSuffixes(alike.map((one) => (one instanceof FrequencySeries ? one.epoch : one.start))),
  );
  return withSuffixes(
    dated,
    ({ name, unit, quantity }) => `${name} ${unit} ${quantity}`,
    (alike) => alike.map((_, rank) => `no. ${rank + 1}`),
  );
}
