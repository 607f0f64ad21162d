import { concatenate, firstWhere } from '../../dsp/arrays.js';
import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import { type Sampling, SeriesBuffer, widthOf } from './buffer.js';

/** Samples `from` up to `to` of a track: data, or the reason for their absence. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly content: Float64Array | string;
}

export const NO_DATA = 'no data';

/** The recent samples of one channel, addressed by whole indices. It keeps buffers by reference and copies on reading. */
export class Track {
  /** An empty buffer at sample 0, which converts between indices and times. */
  readonly grid: SeriesBuffer;
  /** Index of the next sample to come. */
  end = 0;
  private pieces: Piece[] = [];

  /** Sample 0 is sample `origin` of `like`. */
  constructor(like: SeriesBuffer, origin = 0) {
    this.grid = like.at(origin, new Float64Array(0));
  }

  /** A track that is only ever addressed by index. */
  static of({ rate, complex, frequencies }: Sampling): Track {
    return new Track(new SeriesBuffer({ rate, complex, frequencies, offset: 0, data: [] }));
  }

  /** Adds a buffer at its own time. A hole before it becomes a gap; samples that are already here win. */
  append(buffer: SeriesBuffer): void {
    const from = this.indexOf(buffer);
    this.fill(from, NO_DATA);
    const known = this.end - from;
    if (known >= buffer.length) return;
    if (buffer.data) this.push(known > 0 ? buffer.data.subarray(known * widthOf(buffer)) : buffer.data);
    else this.fill(from + buffer.length, buffer.gap ?? NO_DATA);
  }

  /** True if the buffer's samples are of this track's sort, and the very next ones. */
  continuesWith(buffer: SeriesBuffer): boolean {
    const { grid } = this;
    const isAlike = buffer.rate.equals(grid.rate) && buffer.unit === grid.unit && widthOf(buffer) === widthOf(grid);
    return isAlike && buffer.offset.equals(grid.timeAt(this.end));
  }

  /** Adds the next samples. */
  push(data: Float64Array): void {
    if (data.length === 0) return;
    const from = this.end;
    this.end += data.length / widthOf(this.grid);
    this.pieces.push({ from, to: this.end, content: data });
  }

  /** Adds a gap up to index `to`. */
  fill(to: number, reason: string): void {
    if (to <= this.end) return;
    const from = this.pieces.at(-1)?.content === reason ? (this.pieces.pop() as Piece).from : this.end;
    this.pieces.push({ from, to, content: reason });
    this.end = to;
  }

  /** Forgets the samples before `index`. Any that come later are ignored. */
  dropBefore(index: number): void {
    this.pieces.splice(0, this.firstPieceAfter(index));
    this.end = Math.max(this.end, index);
  }

  /** The pieces that tile `from` up to `to`. Whatever the track does not hold is a gap. */
  between(from: number, to: number): Piece[] {
    const width = widthOf(this.grid);
    const found: Piece[] = [];
    let at = from;
    for (let index = this.firstPieceAfter(from); at < to && index < this.pieces.length; index++) {
      const piece = this.pieces[index];
      if (piece.from >= to) break;
      if (piece.from > at) found.push({ from: at, to: (at = piece.from), content: NO_DATA });
      const stop = Math.min(to, piece.to);
      if (at === piece.from && stop === piece.to) found.push(piece);
      else if (typeof piece.content === 'string') found.push({ from: at, to: stop, content: piece.content });
      else {
        const content = piece.content.subarray((at - piece.from) * width, (stop - piece.from) * width);
        found.push({ from: at, to: stop, content });
      }
      at = stop;
    }
    if (at < to) found.push({ from: at, to, content: NO_DATA });
    return found;
  }

  /** The samples `from` up to `to` without copying them, or undefined if a gap lies among them. */
  views(from: number, to: number): Float64Array[] | undefined {
    const contents = this.between(from, to).map(({ content }) => content);
    return contents.every((content) => typeof content !== 'string') ? contents : undefined;
  }

  /** The samples `from` up to `to` in one array, which must not be changed. Gaps read as NaN. */
  read(from: number, to: number): Float64Array {
    const width = widthOf(this.grid);
    return concatenate(
      this.between(from, to).map((piece) =>
        typeof piece.content === 'string' ? new Float64Array((piece.to - piece.from) * width).fill(NaN) : piece.content,
      ),
    );
  }

  /** The samples `from` up to `to` as a frame carries them. */
  buffers(from: number, to: number): SeriesBuffer[] {
    if (from >= to) return [this.grid.at(from, new Float64Array(0))];
    return this.between(from, to).map(({ from, to, content }) =>
      this.grid.at(from, typeof content === 'string' ? { gap: content, length: to - from } : content),
    );
  }

  private firstPieceAfter(index: number): number {
    return firstWhere(this.pieces.length, (at) => this.pieces[at].to > index);
  }

  private indexOf(buffer: SeriesBuffer): number {
    const { grid } = this;
    const where = (): string => `at GPS ${buffer.offset.toString()}`;
    if (!buffer.rate.equals(grid.rate)) {
      throw new StrainflowError(
        `The sample rate changes from ${grid.rate.toString()} to ${buffer.rate.toString()} Hz ${where()}. ` +
          'Resample the parts to one rate, or take them one at a time.',
      );
    }
    if (buffer.data && widthOf(buffer) !== widthOf(grid)) {
      throw new StrainflowError(`The shape of the samples changes ${where()}. Take the parts one at a time.`);
    }
    const index = buffer.offset.minus(grid.offset).times(grid.rate);
    if (!index.isInteger) {
      throw new StrainflowError(
        `The samples ${where()} are misaligned: they lie ${index.modulo(1).toString()} of a sample out of step with ` +
          'the earlier ones. Correct the start time of one part, or take the parts one at a time.',
      );
    }
    return index.floor();
  }
}
storable('Track', Track);
