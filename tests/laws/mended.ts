// The input with its gaps filled, closed or lengthened, to tell what an average has made of them.
import type { Frame, SeriesBuffer } from '../../src/index.js';
import { GAP, SPAN } from './input.js';
import type { Subject } from './subject.js';

type Mend = (buffers: readonly SeriesBuffer[]) => SeriesBuffer[];

const mended = (frame: Frame, mend: Mend): Frame => ({
  ...frame,
  channels: new Map(Array.from(frame.channels, ([name, buffers]) => [name, mend(buffers)])),
});

const holdsGap = ({ data, offset, end }: SeriesBuffer) => !data && offset.isBelow(GAP.end) && GAP.start.isBelow(end);

/** The buffers one after another, each gap with the length that `lengthOf` gives it. */
function laidOut(buffers: readonly SeriesBuffer[], lengthOf: (gap: SeriesBuffer) => number) {
  let index = 0;
  const placed = buffers.map((buffer) => {
    const moved = buffers[0].at(index, buffer.data ?? { gap: buffer.gap!, length: lengthOf(buffer) });
    index += moved.length;
    return moved;
  });
  return placed.filter(({ length }) => length > 0);
}

/** On ragged input only the channels' own gaps are mended, as the common one would hide what is done with them. */
const isMended = (buffer: SeriesBuffer, { ragged }: Subject) => !buffer.data && holdsGap(buffer) !== ragged;

/** The input as an element sees it that fills gaps with zeros. */
export const withZeros = (subject: Subject) =>
  mended(subject.input(), (buffers) =>
    buffers.map((buffer) => {
      const width = (buffer.frequencies?.length ?? 1) * (buffer.complex ? 2 : 1);
      return isMended(buffer, subject) ? buffer.at(0, new Float64Array(buffer.length * width)) : buffer;
    }),
  );

/** The input as an element sees it that joins the two sides of a gap. */
export const closedUp = (subject: Subject) =>
  mended(subject.input(), (buffers) => {
    const kept = laidOut(buffers, (gap) => (isMended(gap, subject) && SPAN.start.isBelow(gap.offset) ? 0 : gap.length));
    const last = kept.at(-1)!;
    const length = last.indexAt(SPAN.end) - last.length;
    return length > 0 ? [...kept, last.at(last.length, { gap: 'no data', length })] : kept;
  });

// This is a whole number of strides for every case.
const LONGER = 252;

/** The same samples, with a longer common gap between them. */
export const lengthened = (subject: Subject) => ({
  ...mended(subject.input(), (buffers) =>
    laidOut(buffers, (gap) => gap.length + (holdsGap(gap) ? gap.rate.times(LONGER).floor() : 0)),
  ),
  end: SPAN.end.plus(LONGER),
});
