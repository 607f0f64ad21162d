/** What lies beyond one end of the bins. */
export interface HistogramFlow {
  /** The sum of the weights. */
  readonly value: number;
  /** The sum of their squares, which is its variance. */
  readonly sumw2: number;
}

interface Description {
  /** What was counted, such as a channel. */
  readonly name?: string;
  /** Of the values, which is that of the weights. */
  readonly unit?: string;
  /** Of the edges, which is that of the data. */
  readonly xunit?: string;
}

/** What a histogram is, apart from its values. */
export interface HistogramInit extends Description {
  /** One more than there are values, rising. */
  readonly edges: ArrayLike<number>;
  /** Each bin's sum of squared weights, which is its variance. Default: the values, taken as counts. */
  readonly sumw2?: ArrayLike<number>;
  /** `[bins, bins]`, row after row. Its diagonal is `sumw2`. */
  readonly covariance?: ArrayLike<number>;
  /** What lies below the first edge. Default: nothing. */
  readonly underflow?: HistogramFlow;
  /** What lies above the last edge. Default: nothing. */
  readonly overflow?: HistogramFlow;
}

/** How `Histogram.of` counts. */
export interface HistogramOptions extends Description {
  /** A count (default 100), or every edge. */
  readonly bins?: number | ArrayLike<number>;
  /** Default: from the least value to the greatest. */
  readonly range?: readonly [number, number];
  /** Bins of equal ratio. */
  readonly log?: boolean;
  /** One for each value. Default: 1. */
  readonly weights?: ArrayLike<number>;
}

/** The fields of a `Histogram` that rebinning and its views read. */
export interface Contents extends Required<Description> {
  readonly length: number;
  readonly values: Float64Array;
  readonly edges: Float64Array;
  readonly widths: Float64Array;
  readonly sumw2: Float64Array;
  readonly covariance?: Float64Array;
  readonly underflow: HistogramFlow;
  readonly overflow: HistogramFlow;
}
