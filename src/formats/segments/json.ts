// GWOSC's timelines, and the segment database's flags.
import { z } from 'zod';
import { messageOf, StrainflowError } from '../../core/errors.js';
import type { StoredFlag } from './flags.js';

const time = z.union([z.number(), z.string()]);
const pairs = z.array(
  z.union([
    z.tuple([time, time]),
    z.object({ start: time, stop: time }).transform(({ start, stop }) => [start, stop] as const),
  ]),
);
const document = z.union([
  pairs.transform((active) => ({ active })),
  z.object({ segments: pairs }).transform(({ segments }) => ({ active: segments })),
  z.object({ active: pairs, known: pairs.optional().catch(undefined) }),
]);

export function parseSegmentJson(text: string): StoredFlag {
  // Decimals are quoted, as a float would round a GPS time to a quarter of a microsecond.
  const quote = (token: string, decimals?: string): string => (decimals ? `"${token}"` : token);
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|-?\d+(\.\d+)?(?:e[+-]?\d+)?/gi, quote));
  } catch (error) {
    throw new StrainflowError(`The file is not valid JSON: ${messageOf(error)}. Get it again.`);
  }
  const { data } = document.safeParse(value);
  if (data) return data;
  throw new StrainflowError(
    "The file holds no segments. They must be [start, end] pairs, under 'segments' or 'active'.",
  );
}
