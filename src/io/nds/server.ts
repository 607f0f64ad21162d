// Finds out which version a server speaks, and tries again after a lost connection.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../core/element/context.js';
import { StrainflowError } from '../../core/errors.js';
import { type Address, Connection, ConnectionLost, type ConnectionOptions, STATUS } from './connection.js';
import { logIn } from './login.js';
import { Nds1 } from './nds1.js';
import { Nds2 } from './nds2.js';
import type { Protocol } from './protocol.js';

const NDS2_PORT = 31200;
// Seconds before the first attempt to connect again, and the most before any.
const WAIT = { first: 0.25, longest: 10 };

/** A list as `NDSSERVER` has it: `host` or `host:port`, with commas between. */
export function parseAddresses(list: string, usualPort = NDS2_PORT): Address[] {
  const entries = list.split(/[\s,]+/).filter(Boolean);
  return (entries.length > 0 ? entries : [list]).map((entry) => {
    const [, name, bracketed, digits] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d{1,5}))?$/i.exec(entry) ?? [];
    const port = digits === undefined ? usualPort : Number(digits);
    if ((name ?? bracketed) && port >= 1 && port <= 65535) return { host: name ?? bracketed, port };
    throw new StrainflowError(`'${entry}' is no NDS server. Write host or host:port, such as nds.gwosc.org:31200.`);
  });
}

/** A connection that has logged in, or undefined from an NDS1 server, which does not know the command. */
async function authorized(address: Address, options: ConnectionOptions): Promise<Connection | undefined> {
  const connection = await Connection.open(address, options);
  try {
    const status = await connection.command('authorize', STATUS.login, STATUS.syntax);
    if (status === STATUS.login) await logIn(connection);
    if (status !== STATUS.syntax) return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
  connection.close();
  return undefined;
}

/** Asks the server which version it speaks. No connection stays open. */
export async function serverAt(address: Address, options: ConnectionOptions): Promise<Protocol> {
  const first = await authorized(address, options);
  first?.close();
  if (!first) return new Nds1(() => Connection.open(address, options));
  return new Nds2(async () => {
    const connection = await authorized(address, options);
    if (connection) return connection;
    throw new ConnectionLost(`${address.host} no longer speaks NDS2.`);
  });
}

/** Counts the failures in a row, and waits ever longer after each. */
export class Retries {
  private failures = 0;

  constructor(
    private readonly most: number,
    private readonly context: Context,
  ) {}

  succeeded(): void {
    this.failures = 0;
  }

  /** Returns when it is time to try again, and throws if that would not help. */
  async after(error: unknown): Promise<void> {
    const { signal } = this.context.run;
    if (!(error instanceof ConnectionLost) || signal.aborted) throw error;
    if (this.failures >= this.most) {
      const tries = this.failures > 0 ? ` That was the last of ${this.failures + 1} tries.` : '';
      throw new StrainflowError(`${error.message}${tries} Check the network, or try later.`, { cause: error });
    }
    const wait = Math.min(WAIT.first * 2 ** this.failures++, WAIT.longest);
    this.context.log('info', `${error.message} Trying again in ${wait} s.`);
    await sleep(1000 * wait, undefined, { signal });
  }

  async run<Value>(work: () => Promise<Value>): Promise<Value> {
    for (this.succeeded(); ;) {
      try {
        return await work();
      } catch (error) {
        await this.after(error);
      }
    }
  }
}
