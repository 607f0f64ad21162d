import { concatenate, firstWhere, type Samples, toFloat64, uninitialised } from '../../dsp/arrays.js';
import { StrainflowError } from '../errors.js';
import { storable } from '../state/state.js';
import type { Offset } from '../time/ratio.js';
import { type Sampling, SeriesBuffer, widthOf } from './buffer.js';
import { type Allocate, Deferred, type Raw, samplesOf } from './deferred.js';
import { type Piece, RawChannel } from './raw-channels.js';
import { sharedGrid } from './shared-grid.js';

export const NO_DATA = 'no data';

/** What `Track.lend` is asked for. `needed` is not below `from`. */
export interface Loan {
  readonly from: number;
  readonly to: number;
  readonly needed: number;
  readonly hasEnded: boolean;
}

/** The recent samples of one channel, addressed by whole indices. It keeps them by reference and in the type that they come in. */
export class Track {
  /** An empty buffer at sample 0, which converts between indices and times. */
  readonly grid: SeriesBuffer;
  /** Index of the next sample to come. */
  end = 0;
  private pieces: Piece<Raw>[] = [];

  /** Sample 0 is sample `origin` of `like`. */
  constructor(like: SeriesBuffer, origin = 0) {
    this.grid = like.at(origin, new Float64Array(0));
  }

  /** A track that is only ever addressed by index. */
  static of({ rate, complex, frequencies }: Sampling): Track {
    return new Track(new SeriesBuffer({ rate, complex, frequencies, offset: 0, data: [] }));
  }

  /** The first sample at or after `time`. */
  indexAt(time: Offset): number {
    return sharedGrid(this.grid).placeOf(time).index;
  }

  timeAt(index: number): Offset {
    return sharedGrid(this.grid).timeAt(index);
  }

  /** Where the newest run of samples or gap begins. Runs from one stored vector count as one. */
  get lastPieceStart(): number {
    return this.pieces.at(-1)?.from ?? this.end;
  }

  /** Adds a buffer at its own time. A hole before it becomes a gap; samples that are already here win. */
  append(buffer: SeriesBuffer): void {
    const { raw, offset, length, gap } = buffer;
    const from = this.indexOf(buffer, offset, raw !== undefined);
    this.place(from, from + length, raw ?? gap ?? NO_DATA);
  }

  /** Adds one channel of a frame. */
  appendAll(channel: RawChannel | readonly SeriesBuffer[]): void {
    if (!(channel instanceof RawChannel)) return channel.forEach((buffer) => this.append(buffer));
    const { grid, from: first, pieces } = channel;
    const hasData = pieces.length === 0 || pieces.some(({ content }) => typeof content !== 'string');
    const shift = this.indexOf(grid, sharedGrid(grid).timeAt(first), hasData) - first;
    this.fill(first + shift, NO_DATA);
    for (const { from, to, content } of pieces) this.place(from + shift, to + shift, content);
  }

  /** Adds the next samples. */
  push(data: Raw): void {
    if (data.length === 0) return;
    const last = this.pieces.at(-1);
    const before = last?.to === this.end ? last.content : undefined;
    const joined = data instanceof Deferred && before instanceof Deferred ? before.joined(data) : undefined;
    const from = joined ? (this.pieces.pop() as Piece<Raw>).from : this.end;
    this.end += data.length / widthOf(this.grid);
    this.pieces.push({ from, to: this.end, content: joined ?? data });
  }

  /** Adds a gap up to index `to`. */
  fill(to: number, reason: string): void {
    if (to <= this.end) return;
    const from = this.pieces.at(-1)?.content === reason ? (this.pieces.pop() as Piece<Raw>).from : this.end;
    this.pieces.push({ from, to, content: reason });
    this.end = to;
  }

  /** Forgets the samples before `index`. Any that come later are ignored. */
  dropBefore(index: number): void {
    if (this.pieces.length === 1 && this.pieces[0].to <= index) this.pieces.pop();
    if (this.pieces.length > 1) this.pieces.splice(0, this.firstPieceAfter(index));
    this.end = Math.max(this.end, index);
  }

  /** The pieces that tile `from` up to `to`. Whatever the track does not hold is a gap. */
  held(from: number, to: number): Piece<Raw>[] {
    const width = widthOf(this.grid);
    const found: Piece<Raw>[] = [];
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

  /** The same as float64. */
  between(from: number, to: number): Piece[] {
    return this.held(from, to).map((piece) =>
      typeof piece.content === 'string' || piece.content instanceof Float64Array
        ? (piece as Piece)
        : { ...piece, content: toFloat64(samplesOf(piece.content)) },
    );
  }

  /** The samples `from` up to `to` in their own types, or undefined if a gap lies among them. */
  samples(from: number, to: number): Samples[] | undefined {
    const found: Samples[] = [];
    for (const { content } of this.held(from, to)) {
      if (typeof content === 'string') return undefined;
      found.push(samplesOf(content));
    }
    return found;
  }

  /** The samples `from` up to `to` as float64, without copying those that are, or undefined if a gap lies among them. */
  views(from: number, to: number): Float64Array[] | undefined {
    return this.samples(from, to)?.map(toFloat64);
  }

  /** The samples `from` up to `to` in one array, which must not be changed. Gaps read as NaN. */
  read(from: number, to: number, memory = uninitialised): Float64Array {
    const width = widthOf(this.grid);
    const parts = this.held(from, to).map(({ from, to, content }) =>
      typeof content === 'string' ? new Float64Array((to - from) * width).fill(NaN) : samplesOf(content),
    );
    return concatenate(parts, memory);
  }

  /** The samples `from` up to `to` as a frame carries them. */
  buffers(from: number, to: number): SeriesBuffer[] {
    if (from >= to) return [this.grid.at(from, new Float64Array(0))];
    return this.between(from, to).map(({ from, to, content }) =>
      this.grid.at(from, typeof content === 'string' ? { gap: content, length: to - from } : content),
    );
  }

  /**
   * Lets `use` see the samples `from` up to `to`, with any that are still in their file decoded into memory that
   * `allocate` only lends. Afterwards the track holds those from `needed` on, in such a way that no vector need be
   * decoded again. A vector of which more is to come is kept whole, unless the track `hasEnded`.
   */
  lend({ from, to, needed, hasEnded }: Loan, allocate: Allocate, use: (track: Track) => void): void {
    const { pieces } = this;
    if (!pieces.some(({ content }) => content instanceof Deferred)) return use(this);
    const width = widthOf(this.grid);
    const lent = Object.create(this) as Track;
    lent.pieces = [];
    for (const [index, piece] of pieces.entries()) {
      const { content } = piece;
      const start = Math.max(piece.from, from);
      if (start >= Math.min(piece.to, to)) continue;
      if (!(content instanceof Deferred)) {
        lent.pieces.push(piece);
        continue;
      }
      if (content.isUnfinished && piece.to === this.end && !hasEnded) content.kept();
      const end = content.isPacked ? piece.to : Math.min(piece.to, to);
      const samples = content.subarray((start - piece.from) * width, (end - piece.from) * width).decoded(allocate);
      lent.pieces.push({ from: start, to: end, content: samples });
      const rest = Math.max(start, needed);
      if (content.isPacked && rest < end)
        pieces[index] = { from: rest, to: end, content: samples.slice((rest - start) * width) };
    }
    use(lent);
  }

  private place(from: number, to: number, content: Raw | string): void {
    this.fill(from, NO_DATA);
    const known = this.end - from;
    if (this.end >= to) return;
    if (typeof content === 'string') this.fill(to, content);
    else this.push(known > 0 ? content.subarray(known * widthOf(this.grid)) : content);
  }

  private firstPieceAfter(index: number): number {
    return firstWhere(this.pieces.length, (at) => this.pieces[at].to > index);
  }

  /** The index of a sample at `time`, whose sampling is like that of `buffer`. */
  private indexOf(buffer: SeriesBuffer, time: Offset, hasData: boolean): number {
    const { grid } = this;
    const where = (): string => `at GPS ${time.toString()}`;
    if (buffer.rate !== grid.rate && !buffer.rate.equals(grid.rate)) {
      throw new StrainflowError(
        `The sample rate changes from ${grid.rate.toString()} to ${buffer.rate.toString()} Hz ${where()}. ` +
          'Resample the parts to one rate, or take them one at a time.',
      );
    }
    if (hasData && widthOf(buffer) !== widthOf(grid)) {
      throw new StrainflowError(`The shape of the samples changes ${where()}. Take the parts one at a time.`);
    }
    const { index, isExact } = sharedGrid(grid).placeOf(time);
    if (!isExact) {
      const part = time.minus(grid.offset).times(grid.rate).modulo(1);
      throw new StrainflowError(
        `The samples ${where()} are misaligned: they lie ${part.toString()} of a sample out of step with ` +
          'the earlier ones. Correct the start time of one part, or take the parts one at a time.',
      );
    }
    return index;
  }
}
storable('Track', Track);
