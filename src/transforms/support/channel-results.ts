import type { Context } from '../../core/element/context.js';
import { located, StrainflowError } from '../../core/errors.js';
import type { Result } from '../../series/result.js';

/** Channels whose findings go in the closing summary. */
const SUMMARISED = 10;

/**
 * A result for each channel, by order of name. Law 8: one that has no data, or that `make` refuses, is skipped; the run
 * fails only if that leaves none.
 */
export function channelResults<Lane, Value extends Result>(
  lanes: Iterable<readonly [string, Lane | undefined]>,
  final: boolean,
  context: Context,
  make: (lane: Lane, name: string) => Value | undefined,
): { channel: string; value: Value }[] {
  let refusal: Error | undefined;
  const results = [...lanes]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([channel, lane]) => {
      try {
        const value = lane && make(lane, channel);
        if (lane && !value) throw new StrainflowError('It has no data, only gaps.');
        return value ? [{ channel, value }] : [];
      } catch (error) {
        if (!(error instanceof StrainflowError)) throw error;
        refusal ??= channel ? located(`channel ${channel}`, error) : error;
        if (final) context.skip(channel, `unanalysed: ${error.message}`);
        return [];
      }
    });
  if (final && results.length === 0 && !context.run.shard)
    context.lacksData(refusal?.message ?? 'It got no channel to work on.');
  const more = results.length > SUMMARISED ? [`And ${results.length - SUMMARISED} more channels.`] : [];
  context.found([...results.slice(0, SUMMARISED).flatMap(({ value }) => value.summary?.() ?? []), ...more]);
  return results;
}
