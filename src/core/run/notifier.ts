/** Lets a loop sleep until it is notified, a timeout passes or the run stops. */
export class Notifier {
  private wake: (() => void) | undefined;
  private isNotified = false;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.notify(), { once: true });
  }

  notify(): void {
    this.isNotified = true;
    this.wake?.();
  }

  /** Returns at once if `notify` was called since the last wait. */
  async wait(milliseconds: number): Promise<void> {
    if (!this.isNotified && !this.signal.aborted) {
      const timer = setTimeout(() => this.notify(), Math.min(Math.max(milliseconds, 0), 1e9));
      await new Promise<void>((resolve) => (this.wake = resolve));
      clearTimeout(timer);
    }
    this.isNotified = false;
  }
}
