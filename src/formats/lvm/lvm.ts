// LabVIEW's measurement files. Channels that share an axis are read as one sheet of columns.
import { StrainflowError } from '../../core/errors.js';
import { toGps, unixToGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { joinContents } from '../support/content.js';
import { Lines } from '../support/recordings/lines.js';
import { clockZone } from '../support/recordings/stamps.js';
import { interpret } from '../support/tables/interpret.js';
import { ColumnStore, type Sheet } from '../support/tables/store.js';
import { headText } from '../text/source.js';
import { layoutOf } from './blocks.js';
import { type Trace, tracesOf } from './traces.js';

// LabVIEW's absolute times count from 1904, this many seconds before Unix times.
const BEFORE_UNIX = 2082844800;

function sharesAxis(a: Trace, b: Trace): boolean {
  const isAlike = a.dimension === b.dimension && a.date === b.date && a.axis.length === b.axis.length;
  return isAlike && a.axis.every((time, row) => time === b.axis[row]);
}

function sheetOf(path: string, traces: readonly Trace[], options: OpenOptions): Sheet {
  const [{ axis, dimension, date, rate, resolution, lines }] = traces;
  const isTime = dimension === 'Time';
  const isAbsolute = isTime && axis[0] > BEFORE_UNIX;
  const first = Ratio.from(String(axis[0]));
  const columns = [{ name: dimension, unit: isTime ? 's' : '' }, ...traces.map(({ name, unit }) => ({ name, unit }))];
  const cells = [axis, ...traces.map(({ values }) => values), axis.map((time) => time - axis[0])];
  // LabVIEW writes a second to 19 decimals, of which a nanosecond is more than its clock knows.
  const epoch = (): Offset | undefined =>
    date === undefined ? undefined : toGps(`${date.replace(/([.,]\d{9})\d+/, '$1')} ${clockZone(path, options)}`);
  return {
    path,
    columns,
    store: new ColumnStore(cells.map((values) => Float64Array.from(values))),
    axis: {
      origin: isAbsolute ? unixToGps(first.minus(BEFORE_UNIX)) : first,
      column: columns.length,
      resolution,
      kind: isAbsolute ? 'gps' : undefined,
    },
    stated: { rate: isTime ? rate : undefined, epoch },
    placeOf: (row) => `line ${lines[row] + 1}`,
  };
}

function open(path: string, given: OpenOptions): Content {
  // Each channel and each block would repeat a warning.
  const told = new Set<string>();
  const warn = (message: string): void => void (told.has(message) || (told.add(message) && given.warn?.(message)));
  const options: OpenOptions = Object.create(given, { warn: { value: warn } }) as OpenOptions;
  const lines = new Lines(path);
  const groups: Trace[][] = [];
  for (const trace of tracesOf(lines, layoutOf(lines, options), options)) {
    const group = groups.find(([first]) => sharesAxis(first, trace));
    if (group) group.push(trace);
    else groups.push([trace]);
  }
  if (groups.length === 0) throw new StrainflowError(`${path} holds no samples. Check that it is the right file.`);
  const parts = groups.map((traces) => interpret(sheetOf(path, traces, options), options));
  const values = parts.flatMap((part, at) =>
    Array.from(part.values ?? [], ([name, value]) => [name || (at > 0 ? groups[at][0].name : ''), value] as const),
  );
  return { ...joinContents(parts), values: new Map(values) };
}

export const lvm: Format = {
  name: 'lvm',
  title: 'LabVIEW measurement',
  extensions: ['.lvm'],
  detect: (head) => headText(head).startsWith('LabVIEW Measurement'),
  open,
};
