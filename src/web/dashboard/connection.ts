// The page's link to its server, which mends itself.
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Update } from '../../sinks/live/dashboard/messages.js';
import { type Model, updated } from './model.js';

// Milliseconds. The server speaks every second, so a longer silence is a dead connection.
const SILENCE = 6000;
const RETRY = 1000;
// The page is drawn no more often than this, and a changed query waits as long for the next key.
const PAUSE = 200;

export interface Connection {
  readonly model?: Model;
  readonly isLost: boolean;
}

/** An address on the server, with the token that the page was opened with. */
export function addressOf(path: string, query: string): string {
  return `${path}${location.search || '?'}&${query}`;
}

/** Follows `/events`. The page is drawn again every second even without it, so that ages go on growing. */
export function useConnection(query: string): Connection {
  const latest = useRef<Connection>({ isLost: false });
  const [shown, setShown] = useState(latest.current);
  useEffect(() => {
    let shownAt = 0;
    let last = latest.current;
    const timer = setInterval(() => {
      if (last === latest.current && performance.now() - shownAt < 1000) return;
      last = latest.current;
      shownAt = performance.now();
      setShown({ ...last });
    }, PAUSE);
    return (): void => clearInterval(timer);
  }, []);
  useEffect(() => {
    let source: EventSource | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const after = (delay: number, step: () => void): void => {
      clearTimeout(timer);
      timer = setTimeout(step, delay);
    };
    const lose = (): void => {
      source?.close();
      latest.current = { ...latest.current, isLost: true };
      after(RETRY, connect);
    };
    const connect = (): void => {
      source = new EventSource(addressOf('events', query));
      source.onerror = lose;
      source.onmessage = ({ data }: MessageEvent<string>): void => {
        latest.current = { model: updated(latest.current.model, JSON.parse(data) as Update), isLost: false };
        after(SILENCE, lose);
      };
      after(SILENCE, lose);
    };
    after(latest.current.model ? PAUSE : 0, connect);
    return (): void => {
      clearTimeout(timer);
      source?.close();
    };
  }, [query]);
  return shown;
}
