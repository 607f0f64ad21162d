import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { alert, dashboard, type Frame, Pipeline, type RunOptions, trend } from '../../src/index.js';
import type { Update } from '../../src/sinks/live/dashboard/messages.js';
import { handFed, running, sourceOf, spy, until } from './live.js';

/** A dashboard of frames that the test pushes into `queue`, of an alert on them, and of a trend that never comes. */
export async function serve(options: object = {}) {
  const [{ queue, source }, seen, pipeline] = [handFed(), spy(), new Pipeline()];
  const raw = pipeline.from(source);
  raw
    .join(raw.pipe(alert({ above: 2 })), raw.pipe(trend({ stride: 1e6, statistics: ['max'] })))
    .to(dashboard({ port: 0, ...options }));
  raw.to(seen.sink);
  return { queue, seen, ...(await served(pipeline)) };
}

/** Runs a pipeline that has a dashboard. `look` gives all that a page with that query would be sent at first. */
export async function served(pipeline: Pipeline, options?: RunOptions) {
  const run = running(pipeline, options);
  const url = await Promise.race([until(() => /http:\S+\//.exec(run.log.join())?.[0]), run.done.then(() => '')]);
  const request = async (path: string, headers = {}) =>
    (await once(get(url + path, { headers }), 'response'))[0] as IncomingMessage;
  const look = async (query = '') => {
    const response = await request(`events?${query}`);
    const { value } = await updates(response).next();
    response.destroy();
    return value as Update;
  };
  const text = async (path: string) => (await fetch(url + path)).text();
  return { run, url, request, look, text };
}

/** A live source that gives `frames` as far as `feed.until` allows, from where a checkpoint has left it. */
export function replay(frames: Frame[], feed: { until: number }, options = {}, emits?: 'table') {
  return sourceOf(
    (_, { run: { signal } }) => ({
      timeout: 1000,
      async *frames({ from }) {
        for (const frame of frames.filter(({ start }) => !from || !start.isBelow(from))) {
          await until(() => signal.aborted || frame.end.toNumber() <= feed.until);
          if (signal.aborted) return;
          yield frame;
        }
        await until(() => signal.aborted);
      },
    }),
    options,
    emits,
  );
}

export async function* updates(response: IncomingMessage) {
  const lines = createInterface(response).on('error', () => {});
  for await (const line of lines) if (line) yield JSON.parse(line.slice('data: '.length));
}
