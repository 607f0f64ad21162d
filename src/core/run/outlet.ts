import { filter, type Observable } from 'rxjs';
import type { ElementStatus } from '../element/context.js';
import type { Writer } from '../element/element.js';
import { type Frame, isEmpty } from '../stream/frame.js';
import { Ratio } from '../time/ratio.js';

/** An open sink as the runner sees it. Its frames wait in a queue, as RxJS cannot wait for a write. */
export class Outlet {
  private readonly queue: { frame: Frame; input?: string }[] = [];
  private hasFailed = false;

  constructor(
    readonly writer: Writer,
    readonly status: ElementStatus,
    readonly closesLast: boolean,
  ) {}

  listen(frames: Observable<Frame>, onError: (error: unknown) => void, input?: string): void {
    const next = (frame: Frame): void => void this.queue.push({ frame, input });
    frames.pipe(filter((frame) => !isEmpty(frame))).subscribe({ next, error: onError });
  }

  /** Writes what waits. After one write has failed it takes no more. */
  async drain(): Promise<void> {
    const { writer, status } = this;
    for (const { frame, input } of this.queue.splice(0)) {
      if (this.hasFailed) return;
      const began = performance.now();
      this.hasFailed = true;
      await writer.write(frame, input);
      this.hasFailed = false;
      status.busy += (performance.now() - began) / 1000;
      status.position = Ratio.max(frame.end, status.position ?? frame.end);
    }
  }
}
