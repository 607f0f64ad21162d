import { StrainflowError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { type SegmentLike, SegmentList } from '../../core/time/segments.js';

/** Other programs read no fractions, so a time such as a third of a second is rounded to the nanosecond. */
function decimal(time: Offset): Ratio {
  return time.toString().includes('/') ? Ratio.of(time.modulo(1).times(1e9).round(), 1e9).plus(time.floor()) : time;
}

/** GWpy rounds each end to the nanosecond, and refuses a row whose duration, as a float, then differs at all. */
function hasCheckableDuration([start, end]: readonly Ratio[]): boolean {
  const isWhole = (time: Ratio): boolean => time.modulo(1).equals(Ratio.ZERO);
  const duration = end.minus(start);
  return isWhole(start.times(1e9)) && isWhole(end.times(1e9)) && (isWhole(duration) || duration.toNumber() < 1e6);
}

function pairsOf(segments: Iterable<SegmentLike>): Ratio[][] {
  return new SegmentList(segments).segments.map(({ start, end }) => [decimal(start), decimal(end)]);
}

/** `comment` is one line. */
export function segwizardText(segments: Iterable<SegmentLike>, comment?: string): string {
  const pairs = pairsOf(segments);
  const isFull = pairs.every(hasCheckableDuration);
  const rows = pairs.map(([start, end], index) => (isFull ? [index, start, end, end.minus(start)] : [start, end]));
  // GWpy tells the format by the first line, whatever the columns are.
  const header = ['seg\tstart\tstop\tduration', !isFull && 'These rows hold only start and stop.', comment];
  return [...header.flatMap((line) => (line ? `# ${line}` : [])), ...rows.map((row) => row.join('\t')), ''].join('\n');
}

/** Writes segments as segwizard text or, to a `.json` file, as GWOSC's timelines have them. */
export function writeSegments(path: string, segments: Iterable<SegmentLike>): void {
  if (/\.(xml|gz|h5|hdf5)$/i.test(path)) {
    throw new StrainflowError(`Cannot write ${path}: segments are written as text or JSON. End it in .txt or .json.`);
  }
  if (!/\.json$/i.test(path)) return writeAtomically(path, segwizardText(segments));
  const pairs = pairsOf(segments).map((pair) => `\n  [${pair.join(', ')}]`);
  writeAtomically(path, `{"segments": [${pairs.join(',')}\n]}\n`);
}
