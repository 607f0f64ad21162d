// GSE2's compression: second differences, five bits to a character, with a sign in the first and a flag for more.

const ALPHABET = '+-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)));
const NEGATIVE = 16;
const MORE = 32;

/** The samples that `text` holds, up to the first character that is no part of the code. */
export function decodeCm6(text: string): Float64Array {
  const values = new Float64Array(text.length);
  let count = 0;
  let value = 0;
  let slope = 0;
  for (let at = 0; at < text.length;) {
    let digit = DIGITS[text.charCodeAt(at++)];
    const sign = digit & NEGATIVE ? -1 : 1;
    let magnitude = digit & 15;
    while (digit >= MORE) magnitude = (magnitude << 5) | ((digit = DIGITS[text.charCodeAt(at++)]) & 31);
    if (!(digit >= 0)) break;
    slope = (slope + sign * magnitude) | 0;
    values[count++] = value = (value + slope) | 0;
  }
  return values.subarray(0, count);
}

/** Encodes one run of whole numbers, part after part. */
export class Cm6Encoder {
  private value = 0;
  private slope = 0;

  encode(values: Float64Array): string {
    const text = Buffer.allocUnsafe(7 * values.length);
    let length = 0;
    for (const value of values) {
      const slope = (value - this.value) | 0;
      const change = (slope - this.slope) | 0;
      this.value = value;
      this.slope = slope;
      const magnitude = Math.abs(change);
      let sign = change < 0 ? NEGATIVE : 0;
      for (let place = Math.floor((32 - Math.clz32(magnitude)) / 5); place >= 0; place--, sign = 0) {
        text[length++] = ALPHABET.charCodeAt(((magnitude >>> (5 * place)) & 31) | sign | (place > 0 ? MORE : 0));
      }
    }
    return text.toString('latin1', 0, length);
  }
}
