// Frame files with whatever fields a test needs.
import {
  encodeStructure,
  END_OF_FILE,
  END_OF_FRAME,
  FRAME,
  type Layout,
  PROCESSED,
  VECTOR,
} from '../../src/formats/gwf/dictionary.js';
import { StructureWriter } from '../../src/formats/gwf/write.js';
import { fileOf, pack } from './instruments.js';

// Table 10 of the specification.
const ADC: Layout = {
  name: 'FrAdcData',
  classId: 4,
  fields: (
    'name:STRING comment:STRING channelGroup:INT_4U channelNumber:INT_4U nBits:INT_4U bias:REAL_4 slope:REAL_4 ' +
    'units:STRING sampleRate:REAL_8 timeOffset:REAL_8 fShift:REAL_8 phase:REAL_4 dataValid:INT_2U data:PTR aux:PTR ' +
    'next:PTR chkSum:INT_4U'
  )
    .split(' ')
    .map((field) => field.split(':') as [string, string]),
};

export const vector = (data: Uint8Array, nData: number, more = {}) => ({
  ...{ compress: 256, type: 1, nData, nBytes: data.length, data, nDim: 1, nx: [nData], dx: [1 / nData] },
  ...{ startX: [0], unitX: ['s'], ...more },
});
export const shorts = (...values: number[]) => vector(pack('Int16', ...values), values.length);

export type Channel = [fields: object, ...vectors: object[]];

function withFields(layout: Layout, after: string, ...fields: Layout['fields']): Layout {
  return { ...layout, fields: layout.fields.flatMap((field) => (field[0] === after ? [field, ...fields] : [field])) };
}

// As in the dictionary of the files that frameCPP 3 writes.
const FRAME_9: Layout = { ...FRAME, fields: FRAME.fields.filter(([name]) => name !== 'ULeapS') };
const END_OF_FILE_9 = withFields(END_OF_FILE, 'seekTOC', ['chkSumTOC', 'INT_4U']);
const VECTOR_9 = withFields(
  VECTOR,
  'unitY',
  ['nDataValid', 'INT_8U'],
  ['dataValidCompScheme', 'INT_2U'],
  ['dataValidCompBytes', 'INT_8U'],
  ['dataValid', 'CHAR[dataValidCompBytes]'],
);

/** 1 s frames, without a table of contents. A channel with a `type` is a processed one. */
export function frameBytes(frames: Channel[][], { version = 8, start = 100 } = {}) {
  const writer = new StructureWriter();
  const parts = [writer.begin().fill(version, 5, 6)];
  frames.forEach((channels, frame) => {
    parts.push(...writer.put(version === 9 ? FRAME_9 : FRAME, { GTimeS: start + frame, dt: 1 }));
    let instance = 0;
    const next = () => ({ classId: VECTOR.classId, instance });
    for (const [fields, ...vectors] of channels) {
      parts.push(...writer.put('type' in fields ? PROCESSED : ADC, { name: 'A', data: next(), ...fields }));
      for (const one of vectors) {
        instance++;
        const values = { next: one === vectors.at(-1) ? undefined : next(), ...one };
        parts.push(...writer.put(version === 9 ? VECTOR_9 : VECTOR, values));
      }
    }
    parts.push(...writer.put(END_OF_FRAME, {}));
  });
  const end = version === 9 ? [encodeStructure(END_OF_FILE_9, 0, {})] : writer.end(frames.length);
  return Buffer.concat([...parts, ...end]);
}

/** A file of version 8 from GPS 100. */
export const framesOf = (...frames: Channel[][]) => fileOf(frameBytes(frames));

/** A file of version 9 from GPS 100. */
export const version9Of = (...frames: Channel[][]) => fileOf(frameBytes(frames, { version: 9 }));
