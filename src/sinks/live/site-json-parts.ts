// Cuts JSON that is too large for one message.

interface Range {
  readonly from: number;
  readonly to: number;
  readonly json: string;
}

/** Cuts `count` items into ranges whose text has at most `room` bytes. A single item is kept whatever its size. */
export function inRanges(count: number, encode: (from: number, to: number) => string, room: number): Range[] {
  const cut = (from: number, to: number): Range[] => {
    const json = encode(from, to);
    const pieces = Math.min(Math.ceil(Buffer.byteLength(json) / room), to - from);
    if (pieces <= 1) return [{ from, to, json }];
    const edge = (piece: number): number => from + Math.floor(((to - from) * piece) / pieces);
    return Array.from({ length: pieces }, (_, piece) => cut(edge(piece), edge(piece + 1))).flat();
  };
  return cut(0, count);
}

/**
 * The text itself if it fits. Otherwise numbered parts, whose `text` is to be joined. Their `time` and `data` are empty,
 * so a consumer that knows nothing of parts finds nothing in them.
 */
export function inParts(json: string, room: number): string[] {
  if (Buffer.byteLength(json) <= room) return [json];
  // Not every language can join the halves of a surrogate pair, so an edge never falls between them.
  const edge = (at: number): number => (/[\udc00-\udfff]/.test(json.charAt(at)) ? at + 1 : at);
  const encode = (from: number, to: number, part = json.length, parts = json.length): string =>
    JSON.stringify({ time: [], data: [], part, parts, text: json.slice(edge(from), edge(to)) });
  const ranges = inRanges(json.length, encode, room);
  return ranges.map(({ from, to }, part) => encode(from, to, part, ranges.length));
}
