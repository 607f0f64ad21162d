import { glitchWitnesses, Table } from '../../src/index.js';
import { processed } from './inner.js';
import { recordsOf, SPAN, START } from './input.js';
import { type LawCase, NAMES_A_CHANNEL } from './subject.js';

const columns = { time: 's', frequency: 'Hz', snr: '', channel: '' };

/** Each glitch is a record of its own, which comes a second after it. The witness sees most of them. */
function triggerTables() {
  const records = Array.from({ length: 24 }, (_, at) => {
    const end = START.plus(1.5 * at + 2);
    const row = { time: end.toNumber() - 1, frequency: 30 + at, snr: 9 + at, channel: 'X1:STRAIN' };
    const other = at % 4 ? { channel: 'X1:AUX-A' } : { channel: 'X1:AUX-B', time: row.time + 0.7 };
    return { kind: 'table', start: end, end, value: Table.fromRows(columns, [row, { ...row, ...other }]) };
  });
  return { ...SPAN, channels: new Map(), records };
}

const hveto = { target: 'X1:STRAIN', method: 'hveto' } as const;

export default {
  glitchWitnesses: {
    input: triggerTables,
    variants: [hveto, { ...hveto, minSignificance: 1, outputStride: 2, lookBack: 5 }],
  },
  omegaScan: {
    ...NAMES_A_CHANNEL,
    options: {
      gps: START.plus(31.2),
      search: 0.2,
      frange: [10, 40],
      qrange: [4, 8],
      plotDurations: [2],
      falseAlarmRate: 100,
      maxPictures: 2,
    },
    timesGaps: 'It looks at one time, which a longer gap moves the data away from.',
  },
  vetoSegments: {
    input: () =>
      recordsOf('glitchWitnesses', processed(glitchWitnesses(hveto), [triggerTables()]).at(-1)!.records.slice()),
  },
} satisfies Record<string, LawCase>;
