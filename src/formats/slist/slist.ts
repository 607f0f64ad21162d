// The seismic texts SLIST and TSPAIR: for each trace a header line, then its samples, bare or each after its time.
import type { Content, Format, OpenOptions } from '../format.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { checkLength } from '../support/recordings/cut.js';
import { Lines } from '../support/recordings/lines.js';
import { nameOf } from '../support/recordings/seed-codes.js';
import { fromDate, isPlausible, rateOf } from '../support/recordings/stamps.js';
import { headText } from '../text/source.js';

const HEADER = /^TIMESERIES (\S+), *(\d+) samples, *(\S+) sps, *(\S+), *(SLIST|TSPAIR), *[^,]*(?:,(.*))?$/;

function open(path: string, options: OpenOptions): Content {
  const lines = new Lines(path);
  const { all } = lines;
  const headers = [...all.keys()].filter((line) => all[line].startsWith('TIMESERIES'));
  const index = new BlockIndex();
  for (const [at, header] of headers.entries()) {
    const [, source, count, hertz, date = '', layout, label = ''] = HEADER.exec(all[header].trim()) ?? [];
    const start = fromDate(date);
    if (!start || !isPlausible(Number(hertz))) throw lines.damaged(header, 'the header of a trace is not valid');
    const end = headers[at + 1] ?? all.length;
    const cells: [line: number, text: string][] = [];
    for (let line = header + 1; line < end; line++) {
      for (const text of all[line].match(/\S+/g)?.slice(layout === 'TSPAIR' ? 1 : 0) ?? []) cells.push([line, text]);
    }
    const name = nameOf([...source.split('_'), '', '', ''].slice(0, 4));
    if (cells.length < Number(count) && end === all.length) {
      // Without a line break after it, the last number may be cut too.
      if (cells.at(-1)?.[0] === end - 1) cells.pop();
      checkLength(lines, Infinity, cells.length, Number(count), options);
    } else if (cells.length !== Number(count)) {
      throw lines.damaged(header, `the trace has ${cells.length} samples, but its header gives ${count}`);
    }
    const data = Float64Array.from(cells, ([line, text]) =>
      /^[+-]?nan$/i.test(text) ? NaN : lines.number(line, text),
    );
    // Some writers repeat the type of the samples in place of their unit.
    const unit = /^(counts?|float|integer)?$/i.test(label.trim()) ? 'ct' : label.trim();
    if (data.length > 0)
      index.add(name, { start, rate: rateOf(Number(hertz)), length: data.length, unit, decode: () => data.slice() });
  }
  return index.content(path, options);
}

export const slist: Format = {
  name: 'slist',
  title: 'SLIST or TSPAIR',
  extensions: ['.slist', '.tspair'],
  detect: (head) => /^TIMESERIES .*, *(SLIST|TSPAIR)\b/.test(headText(head)),
  open,
};
