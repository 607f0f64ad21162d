import { tabulate } from '../../dsp/arrays.js';
import { coherenceOf } from '../../dsp/coherence.js';
import type { Welch } from '../../dsp/welch.js';

/** The averaged spectra of a reference X and a channel Y, up to the slower Nyquist. Complex values are pairs. */
export class CrossSpectra {
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  private readonly yy: Float64Array;

  /** `xx` is the mean |X|², and `sums` are the means that `SegmentTransform.addCross` lays out. */
  constructor(
    readonly name: string,
    readonly unit: string,
    /** Segments in which both have data. */
    readonly averages: number,
    readonly bins: number,
    private readonly welch: readonly [x: Welch, y: Welch],
    private readonly xx: Float64Array,
    sums: Float64Array,
  ) {
    [this.re, this.im, this.yy] = [0, 1, 2].map((part) => sums.subarray((part * sums.length) / 3).subarray(0, bins));
  }

  /** True if Y is constant in every segment. */
  get isFlat(): boolean {
    return this.yy.every((power) => power === 0);
  }

  /** Magnitude squared; 0 where either has no power. */
  coherence(): Float64Array {
    const { re, im, xx, yy } = this;
    return tabulate(this.bins, (bin) => coherenceOf(re[bin], im[bin], xx[bin], yy[bin]));
  }

  /** The density of conj(X)·Y. */
  csd(): Float64Array {
    const [x, y] = this.welch;
    const scale = (bin: number): number => Math.sqrt(x.scale * x.share(bin)) * Math.sqrt(y.scale * y.share(bin));
    return tabulate(2 * this.bins, (at) => (at % 2 ? this.im : this.re)[at >> 1] * scale(at >> 1));
  }

  /** The density of X, over the same segments. */
  referencePsd(): Float64Array {
    return this.welch[0].density(this.xx, 1).slice(0, this.bins);
  }

  /** The density of Y. */
  psd(): Float64Array {
    return this.welch[1].density(this.yy, 1).slice(0, this.bins);
  }

  /** Y over X; 0 where X has no power. */
  transferFunction(): Float64Array {
    const input = this.referencePsd();
    return this.csd().map((value, at) => (input[at >> 1] > 0 ? value / input[at >> 1] : 0));
  }
}

export const NO_SHARED_FFT_SEGMENT = 'unanalysed: it has no whole segment in common with the reference';
