import { StrainflowError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { type SegmentLike, SegmentList } from '../../core/time/segments.js';

/** Other programs read no fractions, so a time such as a third of a second is rounded to the nanosecond. */
function decimal(time: Offset): Ratio {
  return time.toString().includes('/') ? Ratio.of(time.modulo(1).times(1e9).round(), 1e9).plus(time.floor()) : time;
}

/** Writes segments as segwizard text or, to a `.json` file, as GWOSC's timelines have them. */
export function writeSegments(path: string, segments: Iterable<SegmentLike>): void {
  if (/\.(xml|gz|h5|hdf5)$/i.test(path)) {
    throw new StrainflowError(`Cannot write ${path}: segments are written as text or JSON. End it in .txt or .json.`);
  }
  const pairs = new SegmentList(segments).segments.map(({ start, end }) => [decimal(start), decimal(end)]);
  if (/\.json$/i.test(path)) {
    writeAtomically(path, `{"segments": [${pairs.map((pair) => `\n  [${pair.join(', ')}]`).join(',')}\n]}\n`);
  } else {
    const rows = pairs.map(([start, end], index) => `${[index, start, end, end.minus(start)].join('\t')}\n`);
    writeAtomically(path, `# seg\tstart\tstop\tduration\n${rows.join('')}`);
  }
}
