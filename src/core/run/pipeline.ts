import type { Element, Kind, Node, Sink, Source, Transform } from '../element/element.js';
import type { Journal } from '../element/journal.js';
import { emittedKinds, kindMismatch, type Workable } from '../element/kinds.js';
import { UsageError } from '../errors.js';
import { numbered } from '../text.js';
import type { RunOptions } from './options.js';
import { runNodes } from './runner.js';

/** The output of one element of a pipeline, or of several joined. Use it as often as you like: each use is a branch. */
export class Stream {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly heads: readonly string[],
  ) {}

  /** Passes the stream through transforms, one after another. */
  pipe<const Stages extends readonly Transform[]>(...transforms: Stages & Workable<Stages, 'any'>): Stream {
    const heads = transforms.reduce((inputs, transform) => [this.pipeline.add(transform, inputs)], this.heads);
    return new Stream(this.pipeline, heads);
  }

  /** This stream and others as one, aligned by time. */
  join(...others: readonly Stream[]): Stream {
    if (others.some(({ pipeline }) => pipeline !== this.pipeline)) {
      throw new UsageError('The streams belong to different pipelines. Make them all from one.');
    }
    return new Stream(this.pipeline, [...this.heads, ...others.flatMap(({ heads }) => heads)]);
  }

  /** Ends a branch in a sink, and gives the sink back. */
  to<Made extends Sink>(sink: Made): Made {
    this.pipeline.add(sink, this.heads);
    return sink;
  }
}

/** A graph of elements. It can be run more than once; each run starts afresh. */
export class Pipeline {
  private readonly graph = new Map<string, Node & { kinds: readonly Kind[] }>();

  /** The elements, each after its inputs. @internal */
  get nodes(): Node[] {
    return [...this.graph.values()];
  }

  /** Starts a branch at a source. */
  from(source: Source): Stream {
    return new Stream(this, [this.add(source, [])]);
  }

  /** Adds an element that is fed by the named ones, and gives its name. By default that is its type, numbered. @internal */
  add(element: Element, inputs: readonly string[], given?: string): string {
    const name = given ?? numbered(element.declaration.type, (taken) => this.graph.has(taken));
    if (this.graph.has(name)) throw new UsageError(`Two elements are named '${name}'. Rename one.`);
    if ((element.role === 'source') !== (inputs.length === 0)) {
      throw new UsageError(`${name} is a ${element.role}. A branch starts at a source, and only there.`);
    }
    const fed = inputs.flatMap((input) => {
      const node = this.graph.get(input);
      if (node && node.element.role !== 'sink') return node.kinds;
      throw new UsageError(`${name} is fed by '${input}', which is no source or transform of this pipeline.`);
    });
    const mismatch = kindMismatch(element, fed);
    if (mismatch) throw new UsageError(mismatch);
    this.graph.set(name, { name, element, inputs, kinds: emittedKinds(element, fed) });
    return name;
  }

  /** Runs until the sources end or `signal` aborts. The sinks are flushed on every way out. */
  run(options: RunOptions = {}): Promise<Journal> {
    return runNodes(this.nodes, options);
  }
}
