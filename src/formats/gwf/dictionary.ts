// The structures of version 8 that we write. One description gives both a structure's bytes and its dictionary entry.
import { StrainflowError } from '../../core/errors.js';
import { checksum } from './checksum.js';
import { FR_SE, FR_SH, type Pointer, STRUCTURE_HEADER } from './structures.js';

export interface Layout {
  readonly name: string;
  readonly classId: number;
  readonly fields: readonly (readonly [name: string, type: string])[];
}

type Item = number | string | Pointer;

/** By field. One that is left out is zero, or empty. */
export type Values = Readonly<Record<string, Item | Uint8Array | readonly Item[] | undefined>>;

/** `fields` is written as C declares them, such as `INT_4U a b; *FrVect data`. */
function layout(name: string, classId: number, fields: string): Layout {
  const typed = `${fields}; INT_4U chkSum`.split(';').flatMap((declaration) => {
    const [type, ...names] = declaration.trim().split(/\s+/);
    return names.map((field) => [field, type.replace(/^\*(.*)/, 'PTR_STRUCT($1 *)')] as const);
  });
  return { name, classId, fields: typed };
}

export const SH = layout('FrSH', FR_SH, 'STRING name; INT_2U class; STRING comment');
export const SE = layout('FrSE', FR_SE, 'STRING name class comment');

export const FRAME = layout(
  'FrameH',
  3,
  `STRING name; INT_4S run; INT_4U frame dataQuality GTimeS GTimeN; INT_2U ULeapS; REAL_8 dt; *FrVect type user;
  *FrDetector detectSim detectProc; *FrHistory history; *FrRawData rawData; *FrProcData procData; *FrSimData simData;
  *FrEvent event; *FrSimEvent simEvent; *FrSummary summaryData; *FrVect auxData; *FrTable auxTable`,
);

export const PROCESSED = layout(
  'FrProcData',
  11,
  `STRING name comment; INT_2U type subType; REAL_8 timeOffset tRange fShift; REAL_4 phase; REAL_8 fRange BW;
  INT_2U nAuxParam; REAL_8[nAuxParam] auxParam; STRING[nAuxParam] auxParamNames; *FrVect data aux; *FrTable table;
  *FrHistory history; *FrProcData next`,
);

export const VECTOR = layout(
  'FrVect',
  20,
  `STRING name; INT_2U compress type; INT_8U nData nBytes; CHAR[nBytes] data; INT_4U nDim; INT_8U[nDim] nx;
  REAL_8[nDim] dx startX; STRING[nDim] unitX; STRING unitY; *FrVect next`,
);

export const END_OF_FRAME = layout('FrEndOfFrame', 7, 'INT_4S run; INT_4U frame GTimeS GTimeN');

export const TOC = layout(
  'FrTOC',
  19,
  `INT_2S ULeapS; INT_4U nFrame; INT_4U[nFrame] dataQuality GTimeS GTimeN; REAL_8[nFrame] dt; INT_4S[nFrame] runs;
  INT_4U[nFrame] frame; INT_8U[nFrame] positionH nFirstADC nFirstSer nFirstTable nFirstMsg;
  INT_4U nSH; INT_2U[nSH] SHid; STRING[nSH] SHname;
  INT_4U nDetector; STRING[nDetector] nameDetector; INT_8U[nDetector] positionDetector;
  INT_4U nStatType; STRING[nStatType] nameStat detector; INT_4U[nStatType] nStatInstance;
  INT_4U nTotalStat; INT_4U[nTotalStat] tStart tEnd version; INT_8U[nTotalStat] positionStat;
  INT_4U nADC; STRING[nADC] name; INT_4U[nADC] channelID groupID; INT_8U[nADC][nFrame] positionADC;
  INT_4U nProc; STRING[nProc] nameProc; INT_8U[nProc][nFrame] positionProc;
  INT_4U nSim; STRING[nSim] nameSim; INT_8U[nSim][nFrame] positionSim;
  INT_4U nSer; STRING[nSer] nameSer; INT_8U[nSer][nFrame] positionSer;
  INT_4U nSummary; STRING[nSummary] nameSum; INT_8U[nSummary][nFrame] positionSum;
  INT_4U nEventType; STRING[nEventType] nameEvent; INT_4U[nEventType] nEvent;
  INT_4U nTotalEvent; INT_4U[nTotalEvent] GTimeSEvent GTimeNEvent; REAL_4[nTotalEvent] amplitudeEvent;
  INT_8U[nTotalEvent] positionEvent;
  INT_4U nSimEventType; STRING[nSimEventType] nameSimEvent; INT_4U[nSimEventType] nSimEvent;
  INT_4U nTotalSEvent; INT_4U[nTotalSEvent] GTimeSSim GTimeNSim; REAL_4[nTotalSEvent] amplitudeSimEvent;
  INT_8U[nTotalSEvent] positionSimEvent`,
);

const END = layout('FrEndOfFile', 6, 'INT_4U nFrames; INT_8U nBytes seekTOC; INT_4U chkSumFrHeader');

/** The checksum of the whole file follows this structure's own. */
export const END_OF_FILE: Layout = { ...END, fields: [...END.fields, ['chkSumFile', 'INT_4U']] };

function encodeItem(type: string, item: Item | undefined): Buffer {
  if (type.startsWith('STRING')) {
    const bytes = Buffer.from(`..${((item ?? '') as string).replaceAll('\0', ' ')}\0`);
    if (bytes.length > 2 ** 16) throw new StrainflowError('A name or unit is longer than a frame allows. Shorten it.');
    bytes.writeUInt16LE(bytes.length - 2);
    return bytes;
  }
  if (type.startsWith('PTR')) {
    const { classId = 0, instance = 0 } = (item ?? {}) as Partial<Pointer>;
    return Buffer.concat([encodeItem('INT_2U', classId), encodeItem('INT_4U', instance)]);
  }
  const value = (item ?? 0) as number;
  const isReal = type.startsWith('REAL');
  const bytes = Buffer.allocUnsafe(Number(type[isReal ? 5 : 4]));
  if (isReal) bytes[bytes.length === 4 ? 'writeFloatLE' : 'writeDoubleLE'](value);
  else if (bytes.length === 8) bytes.writeBigUInt64LE(BigInt(value));
  else bytes[type[5] === 'S' ? 'writeIntLE' : 'writeUIntLE'](value, 0, bytes.length);
  return bytes;
}

/** A structure, little-endian and with its checksum. */
export function encodeStructure({ classId, fields }: Layout, instance: number, values: Values): Buffer {
  const parts: Uint8Array[] = [Buffer.alloc(STRUCTURE_HEADER)];
  for (const [name, type] of fields) {
    const value = values[name];
    if (value instanceof Uint8Array) parts.push(value);
    else if (!type.endsWith(']')) parts.push(encodeItem(type, value as Item | undefined));
    else for (const item of (value ?? []) as Item[]) parts.push(encodeItem(type, item));
  }
  const bytes = Buffer.concat(parts);
  bytes.writeBigUInt64LE(BigInt(bytes.length));
  bytes.set([1, classId], 8);
  bytes.writeUInt32LE(instance, 10);
  const checked = bytes.length - (fields[fields.length - 1][0] === 'chkSum' ? 4 : 8);
  bytes.writeUInt32LE(checksum(bytes.subarray(0, checked)), checked);
  return bytes;
}
