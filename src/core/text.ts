/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows' Western code page. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** A number for people to read: a few significant digits, and no trailing zeros. */
export function rounded(value: number, digits = 3): string {
  const plain = Number(value.toPrecision(digits));
  return plain !== 0 && (Math.abs(plain) < 1e-4 || Math.abs(plain) >= 1e10) ? plain.toExponential() : String(plain);
}

/** One word for a POSIX shell, whatever it holds. */
export function quoted(word: string): string {
  return /^[\w./=:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** `name`, or else the first of `name2`, `name3` and so on that is not taken. */
export function numbered(name: string, isTaken: (name: string) => boolean): string {
  let free = name;
  for (let count = 2; isTaken(free); count++) free = `${name}${count}`;
  return free;
}
