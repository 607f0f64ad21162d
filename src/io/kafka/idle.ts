// Mends a fault of kafkajs 2.2.4, which no option turns off. After each reply, a connection sets a timer for the end of
// any throttling. Without throttling that time is past, so the timer fires at once and sets itself again, for ever.
import { createRequire } from 'node:module';

interface RequestQueue {
  readonly pending?: readonly unknown[];
  scheduleCheckPendingRequests?: (this: RequestQueue) => void;
}

let isMended = false;

/** Lets the client set that timer only while a request waits. It sets one anyway whenever a request has to wait. */
export function stopIdleTimers(): void {
  if (isMended) return;
  isMended = true;
  let prototype: RequestQueue;
  try {
    ({ prototype } = createRequire(import.meta.url)('kafkajs/src/network/requestQueue') as { prototype: RequestQueue });
  } catch {
    // A release with another layout is left as it is.
    return;
  }
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (): void {
    if (this.pending?.length !== 0) schedule?.call(this);
  };
}
