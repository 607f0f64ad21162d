// The SASL exchange with which an NDS2 server may open. Each message is one line of base64.
import { createRequire } from 'node:module';
import { listNames, messageOf, StrainflowError } from '../../core/errors.js';
import { type Connection, ConnectionLost } from './connection.js';

/** The part of the `kerberos` package that is used. Its tokens are in base64. */
interface Kerberos {
  readonly GSS_MECH_OID_KRB5: number;
  initializeClient(
    service: string,
    options: { mechOID: number },
  ): Promise<{
    readonly contextComplete: boolean;
    step(challenge: string): Promise<string | null>;
    unwrap(challenge: string): Promise<string>;
    wrap(message: string, options: { protect: boolean }): Promise<string>;
  }>;
}

// By RFC 4752: no security layer, and so no largest message.
const PLAIN_TRAFFIC = Buffer.of(1, 0, 0, 0);
// Kerberos needs one round after the first. The limit stops a server that never agrees.
const MOST_ROUNDS = 4;

function loadKerberos(host: string): Kerberos {
  try {
    return createRequire(import.meta.url)('kerberos') as Kerberos;
  } catch (cause) {
    throw new StrainflowError(
      `${host} asks for Kerberos, which needs a package that is not installed. Run npm install kerberos where ` +
        'strainflow is installed, with -g if that is global, and get a ticket with kinit.',
      { cause },
    );
  }
}

function firstMessage(mechanism: string, token: Buffer): string {
  return Buffer.concat([Buffer.from(`${mechanism}\0`), token]).toString('base64');
}

async function byKerberos(connection: Connection): Promise<void> {
  const { host } = connection.address;
  const kerberos = loadKerberos(host);
  try {
    const client = await kerberos.initializeClient(`nds2@${host}`, { mechOID: kerberos.GSS_MECH_OID_KRB5 });
    connection.send(firstMessage('GSSAPI', Buffer.from((await client.step('')) ?? '', 'base64')));
    for (let round = 0; !client.contextComplete && round < MOST_ROUNDS; round++)
      connection.send((await client.step(await connection.line())) ?? '');
    const [layers] = Buffer.from(await client.unwrap(await connection.line()), 'base64');
    if ((layers & 1) === 0) throw new Error('it insists on a security layer');
    connection.send(await client.wrap(PLAIN_TRAFFIC.toString('base64'), { protect: false }));
  } catch (error) {
    // A server that does not take a ticket just hangs up.
    const cause = error instanceof ConnectionLost ? error.message : `${messageOf(error).replace(/\.$/, '')}.`;
    const type = error instanceof ConnectionLost ? ConnectionLost : StrainflowError;
    throw new type(`Kerberos login to ${host} failed: ${cause} Get a ticket with kinit, and check it with klist.`);
  }
}

/** Call it once the server has answered `authorize` by asking for SASL. */
export async function logIn(connection: Connection): Promise<void> {
  const offer = Buffer.from(await connection.line(), 'base64').toString('latin1');
  const mechanisms: string[] = offer.match(/[\w-]+/g) ?? [];
  if (mechanisms.includes('GSSAPI')) return byKerberos(connection);
  if (mechanisms.includes('ANONYMOUS')) return connection.send(firstMessage('ANONYMOUS', Buffer.from('strainflow')));
  throw new StrainflowError(
    `${connection.address.host} offers only logins by ${listNames(mechanisms)}, but strainflow knows Kerberos. Try another server.`,
  );
}
