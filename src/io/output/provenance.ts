// What made a file of the `write` sink.
import type { Context } from '../../core/element/context.js';
import { originOf } from '../../core/run/origin.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { NO_GAPS, withGap } from '../../core/stream/gap-list.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Content } from '../../formats/format.js';
import { type Coverage, coverageOf, type Provenance, provenanceOf, upTo } from '../../series/provenance.js';

function channelCoverage(content: Content, name: string): Coverage {
  const { start, end, rate } = content.describe(name);
  const timeAt = (index: number): Ratio => start.plus(Ratio.of(index).over(rate));
  const gaps = (content.gaps?.(name) ?? []).reduce(
    (list, [from, to, reason]) => withGap(list, { start: timeAt(from), end: timeAt(to), reason }),
    NO_GAPS,
  );
  return { name, start, end, gaps };
}

/** `spooled` has the series and tables of `span`, and `records` are the spectra and results. */
export function fileProvenance(
  { name, run }: Context,
  spooled: Content,
  records: readonly TimedRecord[],
  { start, end, isRotated }: Segment & { isRotated: boolean },
): Provenance {
  const { version, elements } = upTo(
    originOf(run.journal),
    run.elements.find((one) => one.name === name)?.inputs ?? [],
  );
  const coverage = [
    ...spooled.channels.map((channel) => channelCoverage(spooled, channel)),
    ...Array.from(spooled.values?.keys() ?? [], (table) => ({ name: table || 'table', start, end })),
    ...records.flatMap(coverageOf),
  ];
  // A run that goes on later finds more input files, and its rotated files must be those of one run.
  const own = isRotated ? elements.map((element) => ({ ...element, files: undefined })) : elements;
  return provenanceOf({ version, elements: own }, coverage);
}
