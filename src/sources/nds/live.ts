// The reader of live data. Whatever time it has missed, it asks for as stored data, and then goes on.
import type { Context } from '../../core/element/context.js';
import type { Reader, ReadRequest } from '../../core/element/element.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { lostFrame } from '../../core/run/live-gaps.js';
import { type Frame, hasData } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { ConnectionLost } from '../../io/nds/connection.js';
import { selectChannels } from '../../io/nds/names.js';
import type { Listed } from '../../io/nds/protocol.js';
import { Retries } from '../../io/nds/server.js';
import type { Served } from './choose-server.js';
import type { NdsOptions } from './options.js';
import { wantedOf } from './recorded.js';
import { StoredData, strideFor } from './stored.js';
import { NdsTracks, NOT_ON_SERVER } from './tracks.js';

export class LiveReader implements Reader {
  readonly timeout: number;
  private tracks: NdsTracks | undefined;
  private position: Offset | undefined;

  constructor(
    private readonly served: Served,
    private readonly options: NdsOptions,
    private readonly context: Context,
  ) {
    this.timeout = options.timeout.toNumber();
  }

  async *frames(request: ReadRequest): AsyncGenerator<Frame> {
    const { context } = this;
    const channels = wantedOf(this.served, request, context);
    const retries = new Retries(Infinity, context);
    this.position = request.from ?? this.options.start;
    while (!context.run.signal.aborted && channels.size > 0) {
      try {
        for await (const frame of this.connected(channels)) {
          retries.succeeded();
          this.position = frame.end;
          yield frame;
        }
        throw new ConnectionLost('The server ended the stream.');
      } catch (error) {
        if (context.run.signal.aborted) return;
        // A refusal at the start is most likely a mistake in the options. Later it is a server that is restarting.
        if (!(error instanceof StrainflowError) || (!this.tracks && !(error instanceof ConnectionLost))) throw error;
        context.warn(`Lost ${this.served.title}, and trying again: ${error.message}`);
        await retries.after(new ConnectionLost(error.message)).catch(() => undefined);
      }
    }
  }

  /** The frames of one connection. */
  private async *connected(channels: ReadonlyMap<string, Listed>): AsyncGenerator<Frame> {
    const { options, context } = this;
    for await (const block of this.served.server.live([...channels.values()], options.stride?.toNumber() ?? 1)) {
      const position = this.position ?? block.start;
      const tracks = (this.tracks ??= new NdsTracks(
        channels,
        block.parts,
        position,
        options.calibrate ?? false,
        context,
      ));
      if (!position.isBelow(block.end)) continue;
      if (position.isBelow(block.start))
        yield* this.missed([...channels.keys()], { start: position, end: block.start }, tracks);
      tracks.add(block, channels);
      yield tracks.take({ start: Ratio.max(position, block.start), end: block.end });
    }
  }

  /** What the server has not stored yet, or fails to give, is a gap. */
  private async *missed(names: readonly string[], span: Segment, tracks: NdsTracks): AsyncGenerator<Frame> {
    const { served, options, context } = this;
    const storedName = (name: string): string => name.replace(/,(online|test-pt)$/, '');
    let at = span.start;
    try {
      const listed = await selectChannels(served.server, names.map(storedName), span);
      const channels = names.flatMap((name) => {
        const channel = listed.get(storedName(name));
        return channel?.type ? [[name, { ...channel }] as const] : [];
      });
      const stride = strideFor(
        channels.map(([, channel]) => channel),
        options,
      );
      const stored = new StoredData(served.server, options, context);
      for await (const frame of channels.length > 0 ? stored.frames(channels, span, stride, tracks) : []) {
        at = frame.end;
        yield hasData(frame) ? frame : lostFrame(frame, NOT_ON_SERVER);
      }
    } catch (error) {
      if (!(error instanceof StrainflowError) || context.run.signal.aborted) throw error;
      context.warn(`Missed data could not be had, and is a gap: ${messageOf(error)}`);
    }
    if (at.isBelow(span.end)) yield lostFrame(tracks.take({ start: at, end: span.end }), NOT_ON_SERVER);
  }
}
