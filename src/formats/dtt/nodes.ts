// The elements that hold DTT's results.
import { decodeNumbers } from '../support/bytes.js';
import type { XmlNode } from '../support/xml.js';

export type Node = XmlNode<'Name' | 'Type' | 'Encoding', 'LIGO_LW' | 'Param' | 'Time' | 'Array' | 'Stream'>;

/** Makes the error for a result. `problem` follows its name. */
export type Damaged = (problem: string) => Error;

export function paramsOf(node: Node): Map<string | undefined, string | undefined> {
  return new Map([...(node.Param ?? []), ...(node.Time ?? [])].map((param) => [param.Name, param['#text']]));
}

/** Row after row, with complex values as pairs. Undefined if they are not valid base 64. */
export function valuesOf(node: Node): Float64Array | undefined {
  const stream = node.Array?.[0].Stream?.[0];
  const text = stream?.['#text']?.replace(/\s/g, '') ?? '';
  if (/[^\w+/=]/.test(text)) return undefined;
  const type = node.Array?.[0].Type?.startsWith('double') ? 'float64' : 'float32';
  return decodeNumbers(Buffer.from(text, 'base64'), type, !stream?.Encoding?.includes('BigEndian'));
}

/** What follows the name of a reference trace; '' for any other result. */
export function referenceMark({ Name = '' }: Node): string {
  const [, number] = /^Reference\[(\d+)\]/.exec(Name) ?? [];
  return number === undefined ? '' : ` (REF${number})`;
}
