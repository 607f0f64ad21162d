// The ways in which a record holds its samples (SEED manual 2.4, blockette 1000 and appendix D).
import { StrainflowError } from '../../core/errors.js';
import type { Cursor } from '../support/bytes.js';
import { ENCODINGS, type RecordHeader } from './records.js';
import { decodeSteim } from './steim.js';

/** The networks of the 1970s and 1980s put a gain above a mantissa, in 16 bits. These give the sample of such a word. */
const GAIN_RANGED: Readonly<Record<number, ((word: number) => number) | undefined>> = {
  [ENCODINGS.geoscope3]: (word) => ((word & 0xfff) - 2048) / 2 ** ((word >> 12) & 7),
  [ENCODINGS.geoscope4]: (word) => ((word & 0xfff) - 2048) / 2 ** (word >> 12),
  [ENCODINGS.cdsn]: (word) => ((word & 0x3fff) - 8191) * [1, 4, 16, 128][word >> 14],
  [ENCODINGS.sro]: (word) => ((word << 20) >> 20) * 2 ** (10 - (word >> 12)),
  [ENCODINGS.dwwssn]: (word) => (word << 16) >> 16,
};

/** A Steim record ends with a check of its samples, so trying each level cannot give wrong ones. */
function decodeUnstated(payload: Cursor, { length, name }: RecordHeader): Float64Array {
  for (const level of [1, 2] as const) {
    try {
      return decodeSteim(payload.seek(0), level, length);
    } catch (error) {
      if (!(error instanceof StrainflowError)) throw error;
    }
  }
  throw new StrainflowError(
    `${name} in ${payload.path} has no blockette 1000 to name its encoding at byte ${payload.origin}, which is ` +
      'supported only for Steim records. Extract it as miniSEED with rdseed, or fetch it again.',
  );
}

export function decodeRecord(payload: Cursor, header: RecordHeader): Float64Array {
  const { encoding, length, name } = header;
  if (encoding === undefined) return decodeUnstated(payload, header);
  if (encoding === ENCODINGS.steim1) return decodeSteim(payload, 1, length);
  if (encoding === ENCODINGS.steim2) return decodeSteim(payload, 2, length);
  const type = (['int16', 'int32', 'float32', 'float64'] as const).find((known) => ENCODINGS[known] === encoding);
  if (type) return payload.numbers(length, type);
  const expand = GAIN_RANGED[encoding];
  if (expand) return payload.numbers(length, 'uint16').map(expand);
  throw new StrainflowError(
    `${name} in ${payload.path} has the encoding ${encoding} at byte ${payload.position}, which is not supported. ` +
      'Rewrite it as integers, floats or Steim 2, for example with ObsPy.',
  );
}
