// The built command, on threads, through a proxy's tunnel to a server with a throwaway certificate.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { datafindStandIn, dqsegdbStandIn, frameFile } from '../support/archives.js';
import { strainflow } from '../support/cli.js';
import { describePeers, PEERS } from '../support/peers.js';
import { scratch } from '../support/scratch.js';
import { jwt, serve } from '../support/web.js';

const HOST = 'site.invalid';

describePeers('a run behind a proxy', () => {
  it('finds frames and flags with a token that the proxy cannot read', async () => {
    const folder = scratch();
    const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -keyout key.pem -out cert.pem -subj /CN=${HOST}`;
    execFileSync(join(PEERS, 'openssl'), [...request.split(' '), '-addext', `subjectAltName=DNS:${HOST}`], {
      cwd: folder,
      stdio: 'ignore',
    });
    const token = jwt({ aud: `https://${HOST}`, scope: 'gwdatafind.read dqsegdb.read' });
    const files = [
      await frameFile('H1_R', 100, 8, { 'H1:A': 1, 'H1:B': 2 }, 1),
      await frameFile('H1_HOFT_C00', 100, 8, { 'H1:S': 3 }, 1),
    ];
    const frames = await datafindStandIn({ files, token });
    const flags = await dqsegdbStandIn({ 'H1:BAD:1': { known: [[100, 106]], active: [[100, 104]] } }, token);
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));
    const site = createServer({ key, cert }, (asked, response) =>
      (asked.url!.startsWith('/dq') ? flags : frames).server.emit('request', asked, response),
    );
    await new Promise<void>((resolve) => site.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => site.close().closeAllConnections());

    const proxy = await serve();
    let seen = '';
    proxy.server.on('connect', ({ url, rawHeaders }, socket) => {
      seen += `${url} ${rawHeaders}`;
      const onward = connect((site.address() as AddressInfo).port, '127.0.0.1');
      for (const end of [socket, onward]) end.on('error', () => undefined);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.on('data', (bytes: Buffer) => (seen += bytes.toString('latin1')));
      socket.pipe(onward).pipe(socket);
    });

    const elements = [
      "a: { type: datafind, channels: ['H1:S', 'H1:*'], start: 100, end: 108 }",
      "b: { type: segments, veto: 'H1:BAD', unknown: drop }",
      'c: { type: write, path: out.csv }',
    ];
    writeFileSync(join(folder, 'spec.yaml'), `version: 1\nelements:\n  ${elements.join('\n  ')}\n`);
    const env = {
      HOME: folder,
      HTTPS_PROXY: proxy.url,
      NODE_EXTRA_CA_CERTS: join(folder, 'cert.pem'),
      GWDATAFIND_SERVER: HOST,
      DEFAULT_SEGMENT_SERVER: HOST,
      BEARER_TOKEN: token,
    };
    const { code, stdout, stderr } = await strainflow(['run', 'spec.yaml', '--workers', '2', '--out', '.'], {
      cwd: folder,
      env,
    });
    expect(code, stderr).toBe(0);
    expect(stdout + stderr).toMatch(/From the frames H1_HOFT_C00 \(file\), H1_R \(file\)/);
    expect(stdout).toMatch(/H1:BAD is not known.* 2 s: GPS 106 to 108/);
    expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toMatch(/\n104,3,1,2\n105,3,1,2\n/);
    expect(seen).toContain(`${HOST}:443`);
    expect(seen).not.toContain(token);
  });
});
