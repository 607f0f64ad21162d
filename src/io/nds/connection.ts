// One TCP connection to an NDS server: commands go out as lines, and replies are read by the byte.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { messageOf, StrainflowError } from '../../core/errors.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface ConnectionOptions {
  /** Seconds of silence after which a reply counts as lost. */
  readonly timeout: number;
  readonly signal: AbortSignal;
}

/** The statuses that the client acts on. */
export const STATUS = { ok: 0, noChannel: 4, busy: 8, noData: 0xd, login: 0x18, syntax: 0x19, onTape: 0x1a } as const;

const REFUSALS: Readonly<Record<number, string>> = {
  0x04: 'it has no such channel. List them with strainflow channels',
  0x0d: 'it has no data for these times. Ask for others',
  0x10: 'the channel does not have that rate. Ask for other times',
  0x16: 'that is too many channels or too much data. Shorten stride, or share the channels among more workers',
  0x17: 'it does not support that. Try another server',
  0x19: 'it does not know the command. Check that the port is that of an NDS server',
  0x1b: 'you may not read these channels. Ask its keepers for access',
};
// Bytes in a line or a string of a reply. The availability of thousands of channels comes as one string.
const MAX_TEXT = { line: 2 ** 17, string: 2 ** 26 };

export function describeAddress({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** A failure that a new connection may cure. */
export class ConnectionLost extends StrainflowError {}

export class Connection {
  /** Seconds for which the next read waits. */
  timeout: number;
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  private constructor(
    private readonly socket: Socket,
    readonly address: Address,
    options: ConnectionOptions,
  ) {
    this.timeout = options.timeout;
    this.chunks = socket[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
    const stop = (): void => void socket.destroy(new Error('the run was stopped'));
    options.signal.addEventListener('abort', stop);
    socket.once('close', () => options.signal.removeEventListener('abort', stop));
    // An error between two reads is met by the next one.
    socket.on('error', () => undefined);
    if (options.signal.aborted) stop();
  }

  static async open(address: Address, options: ConnectionOptions): Promise<Connection> {
    const socket = connect({ ...address, noDelay: true, keepAlive: true });
    const connection = new Connection(socket, address, options);
    await connection.waitFor(once(socket, 'connect'), 'cannot be reached');
    return connection;
  }

  send(line: string): void {
    this.socket.write(`${line}\n`, 'latin1');
  }

  /** Sends a command, and gives the status of its reply. One that is neither success nor `expected` is an error. */
  async command(text: string, ...expected: number[]): Promise<number> {
    this.send(text);
    const status = await this.hex(4);
    if (status === STATUS.ok || expected.includes(status)) return status;
    const name = describeAddress(this.address);
    if (status === STATUS.busy) throw new ConnectionLost(`${name} is overloaded.`);
    const cause = REFUSALS[status] ?? `it gave the status 0x${status.toString(16)}. Try later, or another server`;
    throw new StrainflowError(`${name} refused ${/^[a-z -]*[a-z]/.exec(text)?.[0]}: ${cause}.`);
  }

  /** The next bytes, in memory of their own that is aligned for any type. */
  async bytes(count: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(count);
    for (let filled = 0; filled < count;) {
      if (this.held.length === 0) await this.receive();
      const copied = this.held.copy(bytes, filled);
      this.held = this.held.subarray(copied);
      filled += copied;
    }
    return bytes;
  }

  async text(count: number): Promise<string> {
    if (this.held.length < count) return (await this.bytes(count)).toString('latin1');
    const text = this.held.toString('latin1', 0, count);
    this.held = this.held.subarray(count);
    return text;
  }

  async uint32(): Promise<number> {
    return Buffer.from(await this.text(4), 'latin1').readUInt32BE();
  }

  /** A number that is written as so many hexadecimal digits. */
  async hex(digits: number): Promise<number> {
    const text = await this.text(digits);
    if (/^[\da-f]+$/i.test(text)) return parseInt(text, 16);
    throw this.malformed(`${JSON.stringify(text)} in place of a number`);
  }

  /** A count, and that many bytes. */
  async string(): Promise<string> {
    const length = await this.uint32();
    if (length > MAX_TEXT.string) throw this.malformed(`a text of ${length} bytes`);
    return (await this.text(length)).replaceAll('\0', '');
  }

  async line(): Promise<string> {
    let line = '';
    while (!line.endsWith('\n')) {
      if (line.length > MAX_TEXT.line) throw this.malformed('a line without an end');
      if (this.held.length === 0) await this.receive();
      line += await this.text(this.held.indexOf('\n') + 1 || this.held.length);
    }
    return line.trim();
  }

  /** The error for a reply that breaks the protocol. `what` is what the server sent. */
  malformed(what: string): StrainflowError {
    return new StrainflowError(
      `${describeAddress(this.address)} sent a malformed reply: ${what}. Check that it is an NDS server, or tell its keepers.`,
    );
  }

  close(): void {
    this.socket.destroy();
  }

  private async receive(): Promise<void> {
    const next = await this.waitFor(this.chunks.next(), 'broke off');
    if (next.done) throw new ConnectionLost(`${describeAddress(this.address)} hung up in the middle of a reply.`);
    this.held = next.value;
  }

  private async waitFor<Value>(event: Promise<Value>, failure: string): Promise<Value> {
    const name = describeAddress(this.address);
    const giveUp = (): void =>
      void this.socket.destroy(new ConnectionLost(`${name} was silent for ${this.timeout} s.`));
    const timer = setTimeout(giveUp, Math.min(1000 * this.timeout, 1e9));
    try {
      return await event;
    } catch (error) {
      if (error instanceof ConnectionLost) throw error;
      throw new ConnectionLost(`${name} ${failure} (${(error as NodeJS.ErrnoException).code ?? messageOf(error)}).`);
    } finally {
      clearTimeout(timer);
    }
  }
}
