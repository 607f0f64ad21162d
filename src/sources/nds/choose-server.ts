// Which of the servers that are named has the channels.
import { isGlob } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { located, messageOf, StrainflowError, suggest, UsageError } from '../../core/errors.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { type Address, ConnectionLost, describeAddress } from '../../io/nds/connection.js';
import { selectChannels, systemOf, TREND } from '../../io/nds/names.js';
import type { Listed, Protocol } from '../../io/nds/protocol.js';
import { parseAddresses, Retries, serverAt } from '../../io/nds/server.js';
import { splitType } from '../../series/channels/channel.js';
import type { NdsOptions } from './options.js';

/** A server, and the channels that it has of those that are asked for. */
export interface Served {
  readonly server: Protocol;
  /** Such as `the NDS2 server host:31200`. */
  readonly title: string;
  /** By their names in the stream. */
  readonly channels: ReadonlyMap<string, Listed>;
}

type Options = Pick<NdsOptions, 'host' | 'port' | 'channels' | 'retries' | 'timeout'>;

function addressesOf({ host, port }: Options): Address[] {
  const named = process.env.NDSSERVER?.trim();
  if (host !== undefined) return parseAddresses(host, port);
  if (!named) throw new UsageError("No NDS server is named. Give 'host', or set NDSSERVER.");
  try {
    return parseAddresses(named, port);
  } catch (error) {
    throw located('NDSSERVER', error);
  }
}

/** Offers the nearest name among the channels of the same system, or the same trend of them. */
async function nearestName(server: Protocol, pattern: string, span: Segment | undefined): Promise<string> {
  const [name, kind] = splitType(pattern);
  const others = `${systemOf(name)}*${TREND.exec(name)?.[0] ?? ''}${kind ? `,${kind}` : ''}`;
  // Without a system, the list might have millions of names.
  const names = /:\w/.test(systemOf(name)) ? [...(await selectChannels(server, [others], span)).keys()] : [];
  return names.length > 0 ? suggest(pattern, names) : 'List its channels with strainflow channels.';
}

async function servedAt(
  address: Address,
  options: Options,
  span: Segment | undefined,
  context: Context,
): Promise<Served> {
  // A server that fails at the very first contact is most likely misnamed, so that is not tried again.
  const server = await serverAt(address, { timeout: options.timeout.toNumber(), signal: context.run.signal });
  const channels = await new Retries(options.retries, context).run(() =>
    selectChannels(server, options.channels, span),
  );
  if (channels.size > 0) return { server, title: `the ${server.title} server ${describeAddress(address)}`, channels };
  const [pattern] = options.channels;
  const what = span ? `no channel '${pattern}' for ${describeSpan(span)}` : `no live channel '${pattern}'`;
  throw new StrainflowError(`${describeAddress(address)} has ${what}. ${await nearestName(server, pattern, span)}`);
}

/**
 * The first server that has every channel that is named in full, or else the one that has most. `check` may still
 * refuse one, by throwing. Without a span, the channels are the live ones.
 */
export async function chooseServer(
  options: Options,
  span: Segment | undefined,
  context: Context,
  check: (served: Served) => Promise<void> | void = () => undefined,
): Promise<Served> {
  const names = options.channels.filter((pattern) => !isGlob(pattern));
  const countIn = ({ channels }: Served): number => names.filter((name) => channels.has(name)).length;
  const failures: string[] = [];
  let best: Served | undefined;
  for (const address of addressesOf(options)) {
    try {
      const served = await servedAt(address, options, span, context);
      await check(served);
      if (!best || countIn(served) > countIn(best)) best = served;
      if (countIn(best) === names.length) break;
    } catch (error) {
      if (!(error instanceof StrainflowError) || context.run.signal.aborted) throw error;
      failures.push(
        messageOf(error) + (error instanceof ConnectionLost ? ' Check the host, the port and the network.' : ''),
      );
    }
  }
  if (!best) throw new StrainflowError(failures.join('\n'));
  return best;
}
