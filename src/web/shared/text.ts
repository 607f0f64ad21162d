// Numbers and names as the pages show and search them.

/** A number in a few digits, or a dash if there is none. */
export function figure(value: number | null | undefined, digits = 3): string {
  if (typeof value !== 'number' || Number.isNaN(value)) return '–';
  const plain = Number(value.toPrecision(digits));
  return plain !== 0 && (Math.abs(plain) < 1e-3 || Math.abs(plain) >= 1e6) ? plain.toExponential() : String(plain);
}

/** A Unix time as `2024-03-04 08:00:00`, in UTC. */
export function utcText(unixTime: number): string {
  const date = new Date(unixTime * 1000);
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().replace('T', ' ').slice(0, 19);
}

/** Matches a text that holds every word of the query, in any case. A `*` separates words too. */
export function matcher(query: string): (text: string) => boolean {
  const words = query.toLowerCase().split(/[\s*]+/);
  return (text) => {
    const lower = text.toLowerCase();
    return words.every((word) => lower.includes(word));
  };
}
