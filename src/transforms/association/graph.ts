import { rounded } from '../../core/text.js';
import type { Figure, Mark } from '../../series/figure.js';
import { defineResult, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    graph: ChannelGraph;
  }
}

/** A link between two channels. */
export interface Edge {
  /** The channel at one end. */
  readonly source: string;
  /** The channel at the other. */
  readonly target: string;
  /** From −1 to 1, in the graph's measure. */
  readonly score: number;
}

/** Which links become edges. Default: all. */
export interface EdgeOptions {
  /** The least strength. */
  readonly threshold?: number;
  /** The most edges. */
  readonly topN?: number;
  /** Takes the score as the strength, and not its magnitude. */
  readonly signed?: boolean;
}

/** Edges in a figure. */
const DRAWN = 30;

/** Links between channels, the strongest first. */
export class ChannelGraph implements Result {
  static readonly format = 'graph';
  static readonly version = 1;

  constructor(
    /** The strongest first. */
    readonly edges: readonly Edge[],
    /** What the scores are. */
    readonly measure: string,
  ) {}

  /** @internal */
  static strongest(
    links: readonly Edge[],
    measure: string,
    { threshold = -1, topN, signed }: EdgeOptions,
  ): ChannelGraph {
    const strength = ({ score }: Edge): number => (signed ? score : Math.abs(score));
    const kept = links.filter((link) => strength(link) >= threshold).sort((a, b) => strength(b) - strength(a));
    return new ChannelGraph(kept.slice(0, topN), measure);
  }

  static fromTree({ source, target, score, measure }: Tree): ChannelGraph {
    const [sources, targets] = [source, target] as string[][];
    const edges = Array.from(score as Float64Array, (score, at) => ({
      source: sources[at],
      target: targets[at],
      score,
    }));
    return new ChannelGraph(edges, measure as string);
  }

  /** The channels that have an edge. */
  get nodes(): string[] {
    return [...new Set(this.edges.flatMap(({ source, target }) => [source, target]))];
  }

  toTree(): Tree {
    const { edges, measure } = this;
    const source = edges.map((edge) => edge.source);
    const target = edges.map((edge) => edge.target);
    return { source, target, score: Float64Array.from(edges, ({ score }) => score), measure };
  }

  table(): Table {
    return Table.fromRows({ source: '', target: '', score: '' }, this.edges);
  }

  /** An arc diagram: the channels down the side, and a bow for each edge that reaches as far as its strength. */
  figures(): Figure[] {
    const drawn = new ChannelGraph(this.edges.slice(0, DRAWN), this.measure);
    const categories = drawn.nodes.reverse();
    const angles = Array.from({ length: 65 }, (_, at) => (Math.PI * at) / 64);
    const marks = drawn.edges.map(({ source, target, score }, at): Mark => {
      const from = categories.indexOf(source);
      const to = categories.indexOf(target);
      const isFirstOfSign = drawn.edges.findIndex((edge) => edge.score < 0 === score < 0) === at;
      return {
        type: 'line',
        x: angles.map((angle) => Math.abs(score) * Math.sin(angle)),
        y: angles.map((angle) => (from + to + (from - to) * Math.cos(angle)) / 2),
        width: 1 + 2 * Math.abs(score),
        color: score < 0 ? 0 : 3,
        label: isFirstOfSign ? (score < 0 ? 'Negative' : 'Positive') : undefined,
      };
    });
    const limits = [0, 1.05 * Math.max(...drawn.edges.map(({ score }) => Math.abs(score))) || 1] as const;
    const panel = { x: { label: `Magnitude of ${this.measure}`, limits }, y: { categories }, marks };
    return marks.length > 0 ? [{ name: 'graph', title: `The ${marks.length} strongest links`, panels: [panel] }] : [];
  }

  summary(): string[] {
    const lines = this.edges
      .slice(0, 5)
      .map(({ source, target, score }) => `${source} and ${target}: ${rounded(score)}`);
    return [`${this.edges.length} links among ${this.nodes.length} channels, by ${this.measure}.`, ...lines];
  }

  report(): ReportBlock[] {
    return [{ text: this.summary()[0] }, ...this.figures().map((figure) => ({ figure })), { table: this.table() }];
  }
}
defineResult(ChannelGraph);
