// librdkafka's mock cluster has neither TLS nor SASL. This front on loopback adds both, and a broker's limit on size.
import { execFileSync } from 'node:child_process';
import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';

const API = { produce: 0, handshake: 17, versions: 18, authenticate: 36 };
const ERROR = { mechanism: 33, version: 35, login: 58 };

export interface Account {
  mechanism: string;
  username: string;
  password: string;
}

/** Writes `ca`, `other` (an authority that signs nothing), `broker` and `client`, each as `.pem` and `.key`. */
export function makeCertificates(cwd: string) {
  const make = (name: string, more = '') => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key`;
    const words = `req -x509 -days 2 -subj /CN=${name} ${key} -out ${name}.pem${more}`.split(' ');
    execFileSync('openssl', words, { cwd, stdio: 'pipe' });
  };
  make('ca');
  make('other');
  make('broker', ' -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
  make('client', ' -CA ca.pem -CAkey ca.key');
}

const int16 = (value: number) => Buffer.from([value >> 8, value]);
const int32 = (value: number) => Buffer.concat([int16(value >> 16), int16(value)]);
const string = (text: string) => Buffer.concat([int16(Buffer.byteLength(text)), Buffer.from(text)]);
const sized = (...parts: Buffer[]) => Buffer.concat([int32(Buffer.concat(parts).length), ...parts]);

function onPackets(socket: Socket, take: (packet: Buffer) => unknown) {
  let held = Buffer.alloc(0);
  socket.on('data', (chunk: Buffer) => {
    held = Buffer.concat([held, chunk]);
    // A TLS greeting reads as a huge length, at which a broker hangs up too.
    if (held.length >= 4 && held.readUInt32BE() > 2 ** 26) return void socket.destroy();
    while (held.length >= 4 && held.length >= 4 + held.readUInt32BE()) {
      const end = 4 + held.readUInt32BE();
      take(held.subarray(4, end));
      held = held.subarray(end);
    }
  });
}

/** The server's side of RFC 4616 or RFC 5802. It yields its challenge, and returns its last word if the login is good. */
function* login({ mechanism, username, password }: Account, first: string): Generator<string, string | false, string> {
  if (mechanism === 'PLAIN') return first.endsWith(`\0${username}\0${password}`) && '';
  const hash = mechanism.slice('SCRAM-'.length).replace('-', '');
  const hmac = (key: Buffer, text: string) => createHmac(hash, key).update(text).digest();
  const salt = randomBytes(16);
  const [, bare, name, nonce] = /^n,,(n=([^,]*),r=(.*))$/.exec(first)!;
  const challenge = `r=${nonce}${salt.toString('hex')},s=${salt.toString('base64')},i=4096`;
  const [answer, proof] = (yield challenge).split(',p=');
  const salted = pbkdf2Sync(password, salt, 4096, hmac(salt, '').length, hash);
  const clientKey = hmac(salted, 'Client Key');
  const transcript = [bare, challenge, answer].join();
  const signature = hmac(createHash(hash).update(clientKey).digest(), transcript);
  const isProved = Buffer.from(clientKey.map((byte, at) => byte ^ signature[at])).toString('base64') === proof;
  return isProved && name === username && `v=${hmac(hmac(salted, 'Server Key'), transcript).toString('base64')}`;
}

/** The mock's list of the requests that it knows, with those of SASL. */
function withSasl(reply: Buffer) {
  const count = reply.readInt32BE(6);
  const added = [API.handshake, 0, 1, API.authenticate, 0, 0].map(int16);
  return Buffer.concat([reply.subarray(0, 6), int32(count + 2), ...added, reply.subarray(10)]);
}

/** The size of the first record batch of a produce request, which is what a broker holds against its limit. */
function batchSize(body: Buffer) {
  const topicAt = 2 + 2 + 4 + 4;
  return body.readInt32BE(topicAt + 2 + body.readInt16BE(topicAt) + 4 + 4);
}

/** A way to the mock that can be cut. It puts its own port in place of the one that the mock advertises. */
export async function front(brokers: string, { tls, account }: { tls?: TlsOptions; account?: Account } = {}) {
  const sockets = new Set<Socket>();
  const batchSizes: number[] = [];
  const target = Number(brokers.split(':')[1]);
  const address = (port: number) => `127.0.0.1\0\0${int16(port).toString('latin1')}`;
  let isUp = true;

  const serve = (near: Socket) => {
    if (!isUp) return near.destroy();
    const far = connect(target, '127.0.0.1');
    for (const socket of [near, far])
      sockets.add(socket.on('error', () => {}).on('close', () => (near.destroy(), far.destroy())));
    let isAdmitted = !account;
    let exchange: ReturnType<typeof login> | undefined;
    let versionsId: number | undefined;
    onPackets(far, (reply) => {
      const whole = account && reply.readInt32BE() === versionsId ? withSasl(reply) : reply;
      near.write(
        sized(
          Buffer.from(
            whole.toString('latin1').replaceAll(address(target), () => address(port)),
            'latin1',
          ),
        ),
      );
    });
    onPackets(near, (request) => {
      const key = request.readInt16BE();
      const body = request.subarray(10 + request.readInt16BE(8));
      const reply = (...parts: Buffer[]) => near.write(sized(request.subarray(4, 8), ...parts));
      if (key === API.versions) {
        if (request.readInt16BE(2) > 2) return reply(int16(ERROR.version), int32(0));
        versionsId = request.readInt32BE(4);
      } else if (account && key === API.handshake) {
        const isKnown = String(body.subarray(2)) === account.mechanism;
        return reply(int16(isKnown ? 0 : ERROR.mechanism), int32(1), string(account.mechanism));
      } else if (account && key === API.authenticate) {
        const said = String(body.subarray(4));
        const { done, value } = (exchange ??= login(account, said)).next(said);
        // The refusal quotes what was sent, to show whether a client passes that on.
        if (value === false) return reply(int16(ERROR.login), string(`Authentication failed: ${said}`), int32(0));
        isAdmitted = done === true;
        return reply(int16(0), int16(-1), sized(Buffer.from(value)));
      } else if (!isAdmitted) return near.destroy();
      if (key === API.produce) batchSizes.push(batchSize(body));
      far.write(sized(request));
    });
  };

  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  onTestFinished(() => void server.close());
  const cut = () => ((isUp = false), sockets.forEach((socket) => socket.destroy()));
  return { brokers: `127.0.0.1:${port}`, batchSizes, cut, mend: () => (isUp = true) };
}
