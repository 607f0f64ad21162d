import { z } from 'zod';
import { channelMatcher } from '../../../core/element/channels.js';
import { defineSink } from '../../../core/element/define.js';
import { inputPath, seconds, textList } from '../../../core/element/options.js';
import { suggest } from '../../../core/errors.js';
import { rowChannelsOf } from '../../../core/stream/frame.js';
import { readReferences } from './curves.js';
import { DashboardData } from './data.js';
import { LIMITS } from './limits.js';
import { PipelineMonitor } from './monitor.js';
import { DashboardServer, DEFAULT_PORT, isLoopback } from './server.js';

const tokenOf = ({ token }: { token?: string }): string | undefined =>
  token ?? (process.env.STRAINFLOW_TOKEN || undefined);

const options = z
  .strictObject({
    port: z
      .int()
      .min(0)
      .max(65535)
      .optional()
      .describe(`0 is any free port. Default: ${DEFAULT_PORT} or, if that is taken, any.`),
    host: z.string().min(1).default('127.0.0.1').describe('The address to listen on. Any but loopback needs a token.'),
    token: z
      .string()
      .min(1)
      .optional()
      .describe('What every request must bring. Default: `STRAINFLOW_TOKEN`, which keeps it out of the spec.'),
    title: z.string().max(200).default('strainflow monitor').describe('The heading of the page.'),
    history: seconds('How much of the past the traces and spectrograms show in detail.').prefault(300),
    trendHistory: seconds('How much of the past they show as trends.').prefault(43200),
    state: textList(
      "The `stateGate` or `stateSegments` elements, or sources with `when`, that say whether the detector is in its wanted state. Default: such sources, and the pipeline's gates or else its first `stateSegments`.",
    ).optional(),
    range: textList('The inputs whose values lead the page as the range. Default: those that are a range.').optional(),
    reference: inputPath(
      z
        .string()
        .min(1)
        .describe("A file with the spectrum to compare with. Default: the run's own, from its first minute or so."),
    ).optional(),
    staleAfter: seconds('After this long without data, `/healthz` fails.').prefault(30),
  })
  .refine((given) => isLoopback(given.host) || tokenOf(given) !== undefined, {
    path: ['host'],
    error:
      'Other machines could read the data there. Set STRAINFLOW_TOKEN or token, or keep to 127.0.0.1 and use an SSH tunnel.',
  });

/** Serves a live, read-only page of whatever it is fed, with `/metrics` and `/healthz`. */
export const dashboard = defineSink({
  type: 'dashboard',
  summary: 'Serves a live, read-only page of whatever it is fed, with `/metrics` and `/healthz`.',
  details:
    `List its inputs in \`from\`. It shows up to ${LIMITS.traces} traces, ${LIMITS.spectra} spectra and ${LIMITS.spectrograms} ` +
    "spectrograms, events, Bruco's findings, glitch witnesses and other results. From the pipeline it takes the detector's state, the " +
    "sources' gaps, the data for each trigger's Q-scan, and each element's load and lag.",
  options,
  example: { port: 8150 },
  unaligned: true,
  async open(given, context) {
    const { title, history, trendHistory, reference, staleAfter } = given;
    const token = tokenOf(given);
    const matches = given.channels ? channelMatcher(given.channels) : (): boolean => true;
    const references = reference === undefined ? undefined : await readReferences(reference);
    const data = new DashboardData({ ...given, matches, references }, context);
    const monitor = new PipelineMonitor(context.run.elements, data, staleAfter.toNumber());
    const about = {
      title,
      history: history.toNumber(),
      trendHistory: trendHistory.toNumber(),
      staleAfter: staleAfter.toNumber(),
      eventsKept: LIMITS.events,
    };
    const server = new DashboardServer(data, monitor, { token, about });
    const address = await server.listen(given.host, given.port);
    context.log('info', `The dashboard is at ${address}${token === undefined ? '' : '?token=TOKEN'}`);
    let hasMatched = !given.channels;
    const seen = new Set<string>();
    return {
      state: data.state,
      taps: data.taps,
      write(frame, input = ''): void {
        if (!hasMatched && data.wiring.inputs.includes(input)) {
          for (const name of frame.channels.keys()) seen.add(name);
          for (const one of frame.records)
            for (const name of rowChannelsOf(one) ?? [one.channel ?? []].flat()) seen.add(name);
          hasMatched = [...seen].some(matches);
        }
        data.add(frame, input);
        server.changed();
      },
      close(): Promise<void> {
        const [pattern] = given.channels ?? [];
        if (!hasMatched) context.warn(`No channel matches '${pattern}'. ${suggest(pattern, seen)}`);
        return server.close();
      },
    };
  },
});
