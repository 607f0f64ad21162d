// Our NDS client beside the official one, against a stand-in server that the official one accepts.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findChannels, get, nds, Pipeline, read, type TimeSeries } from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { running, spy, until } from '../support/live.js';
import { closedPort, T0 } from '../support/nds.js';
import { PYTHON, python } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CLIENT = join(ROOT, 'build/nds/bin/python');
if (!existsSync(CLIENT) && process.env.CI)
  throw new Error(`CI needs the programs of .ci/nds-client.yml in ${dirname(CLIENT)}.`);

const STANDIN = shared('tools/nds2_standin.py');
const TYPES = ['STRAIN', 'FLOAT', 'SHORT', 'INT', 'LONG', 'STATE', 'COMPLEX'].map((name) => `X1:TEST-${name}`);

function started(program: string, args: string[], env = process.env) {
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  return child;
}

/** Gives its port. */
const standIn = async (args: string[], env?: NodeJS.ProcessEnv) =>
  Number(String((await once(started(PYTHON, ['-B', ...args], env).stdout, 'data'))[0]));

const official = (port: number, script: string, given?: unknown, env = {}, host = '127.0.0.1') =>
  python(
    `import nds2
link = nds2.connection('${host}', ${port})
def told(buffer):
    data = buffer.data.astype(complex).view(float) if np.iscomplexobj(buffer.data) else buffer.data.astype(float)
    return [buffer.gps_seconds + buffer.gps_nanoseconds / 1e9, round(buffer.sample_rate, 5), data]
${script}`,
    given,
    { program: CLIENT, env },
  );

const FETCH = 'answer([told(one) for one in link.fetch(given["start"], given["end"], given["names"])])';

const told = ({ start, rate, data }: TimeSeries) => [start.toNumber(), +rate.toNumber().toFixed(5), [...data]];

describeShared('with the shared stand-in', () => {
  describe.skipIf(!existsSync(CLIENT)).each([
    ['NDS2', []],
    ['NDS2 at revision 5', ['--revision', '5']],
    ['NDS1', ['--nds1']],
  ])('%s', (title, flags) => {
    const trends = (kind: string) =>
      ['mean', 'rms', 'min', 'max', 'n'].map((suffix) => `X1:TEST-FLOAT.${suffix},${kind}`);

    it.each([
      ['every type of sample', TYPES, 5, 12],
      ['second trends', trends('s-trend'), 5, 100],
      ['minute trends', trends('m-trend'), 60, 300],
    ])('gives %s as the official client does', async (_, names, from, to) => {
      const port = await standIn([STANDIN, ...flags]);
      const ours = await get(names, T0 + from, T0 + to, { host: `127.0.0.1:${port}` });
      const asked = title === 'NDS1' ? names : names.map((name) => (name.includes(',') ? name : `${name},raw`));
      expect(names.map((name) => told(ours.get(name)!))).toEqual(
        official(port, FETCH, { start: T0 + from, end: T0 + to, names: asked }),
      );
    });

    it("fills one channel's gap as the official client pads it, and no other's", async () => {
      const port = await standIn([STANDIN, ...flags]);
      const names = ['X1:TEST-GAPPY', 'X1:TEST-VOLTS'];
      const ours = await get(names, T0, T0 + 30, { host: `127.0.0.1:${port}`, calibrate: true });
      const [gappy, volts] = official(
        port,
        `link.set_parameter('GAP_HANDLER', 'STATIC_HANDLER_NEG_INF')
gappy, volts = (link.fetch(${T0}, ${T0 + 30}, [name])[0] for name in given)
answer([np.where(np.isinf(gappy.data), -1, gappy.data), volts.data * volts.signal_slope + volts.signal_offset])`,
        names,
      );
      expect([...ours.get(names[0])!.data].map((value) => (Number.isNaN(value) ? -1 : value))).toEqual(gappy);
      expect([...ours.get(names[1])!.data]).toEqual(volts);
      expect(ours.get(names[1])!.unit).toBe(title.endsWith('5') ? '' : 'V');
    });

    it.each([1, 1 / 16])('follows live data in strides of %d s as the official client does', async (stride) => {
      const port = await standIn([STANDIN, ...flags]);
      const names = ['X1:TEST-FLOAT', 'X1:TEST-SHORT'];
      const pipeline = new Pipeline();
      const { sink, frames } = spy();
      pipeline.from(nds({ host: '127.0.0.1', port, channels: names, stride })).to(sink);
      const run = running(pipeline);
      await until(() => frames.length >= 4);
      await run.stop();
      const theirs = official(
        port,
        `blocks = link.iterate(${stride < 1 ? 'nds2.connection.FAST_STRIDE' : 1}, given)
answer([[told(one) for one in next(blocks)] for _ in range(4)])`,
        title === 'NDS1' ? names : names.map((name) => `${name},online`),
      );
      const ours = frames
        .slice(0, 4)
        .map(({ channels }) =>
          names.map(
            (name) =>
              channels.get(name)!.map(({ offset, rate, data }) => [offset.toNumber(), rate.toNumber(), [...data!]])[0],
          ),
        );
      expect(ours).toEqual(theirs);
    });
  });

  it.skipIf(!existsSync(CLIENT))('lists channels and their times as the official client does', async () => {
    const port = await standIn([STANDIN]);
    const { channels, availability } = await findChannels('X1:TEST-*', { host: `127.0.0.1:${port}` });
    const ours = channels.map(({ name, rate }) => [
      name,
      rate!.toNumber(),
      availability.get(name)!.segments.map(({ start, end }) => [start.toNumber(), end.toNumber()]),
    ]);
    const script = `found = sorted(link.find_channels('X1:TEST-*', nds2.channel.CHANNEL_TYPE_RAW), key=lambda one: one.name)
lists = link.get_availability([one.name + ',raw' for one in found])
answer([[one.name, one.sample_rate, [[s.gps_start, s.gps_stop] for s in times.data]] for one, times in zip(found, lists)])`;
    expect(ours).toEqual(official(port, script));
  });

  it('logs in anonymously where that is all that is asked', async () => {
    const port = await standIn([STANDIN, '--sasl']);
    expect((await get('X1:TEST-INT', T0 + 7, T0 + 8, { host: `127.0.0.1:${port}` })).data[0]).toBe(7);
  });

  it.skipIf(!existsSync(CLIENT))('logs in with Kerberos, as the official client does', async () => {
    if (!existsSync(join(ROOT, 'node_modules/kerberos/build/Release/kerberos.node')))
      execFileSync('npm', ['rebuild', 'kerberos'], {
        cwd: ROOT,
        env: { ...process.env, npm_config_build_from_source: 'true' },
      });
    const folder = scratch();
    const env = await throwawayRealm(folder);
    const port = await standIn(['-c', WITH_KERBEROS], { ...env, PYTHONPATH: dirname(STANDIN) });
    const output = join(folder, 'ours.json');
    const args = [
      'convert',
      'X1:TEST-INT',
      output,
      '--start',
      `${T0 + 7}`,
      '--end',
      `${T0 + 8}`,
      '--host',
      `localhost:${port}`,
    ];

    const refused = await strainflow(args, { env });
    expect([refused.code, refused.stderr]).toEqual([
      1,
      expect.stringMatching(/Kerberos login to localhost failed: .*kinit/),
    ]);

    execFileSync('kinit', ['-k', 'user'], { env });
    const taken = await strainflow(args, { env });
    expect(taken.code, taken.stderr).toBe(0);
    const given = { start: T0 + 7, end: T0 + 8, names: ['X1:TEST-INT,raw'] };
    expect([told((await read(output)) as TimeSeries)]).toEqual(official(port, FETCH, given, env, 'localhost'));
  });
});

/** Starts a KDC on loopback that knows `user` and `nds2/localhost`, and gives the environment that names it. */
async function throwawayRealm(folder: string) {
  const address = await closedPort();
  const settings = join(folder, 'krb5.conf');
  writeFileSync(
    settings,
    `[libdefaults]
  default_realm = TEST.INVALID
  dns_lookup_kdc = false
  dns_lookup_realm = false
  dns_canonicalize_hostname = false
  qualify_shortname = ""
  rdns = false
[realms]
  TEST.INVALID = {
    kdc = ${address}
    kdc_listen = ${address}
    kdc_tcp_listen = ${address}
    database_name = ${folder}/principals
    key_stash_file = ${folder}/stash
  }
[domain_realm]
  localhost = TEST.INVALID
[logging]
  kdc = FILE:${folder}/log
`,
  );
  const keys = join(folder, 'keytab');
  const env = {
    PATH: `${process.env.PATH}:/usr/sbin`,
    KRB5_CONFIG: settings,
    KRB5_KDC_PROFILE: settings,
    KRB5CCNAME: join(folder, 'tickets'),
    KRB5_KTNAME: keys,
    KRB5RCACHEDIR: folder,
  };
  execFileSync('kdb5_util', ['create', '-s', '-P', 'throwaway'], { env });
  for (const name of ['user', 'nds2/localhost'])
    for (const query of [`addprinc -randkey ${name}`, `ktadd -k ${keys} ${name}`])
      execFileSync('kadmin.local', ['-q', query], { env, stdio: 'pipe' });
  started('krb5kdc', ['-n'], env);
  await until(
    () => existsSync(join(folder, 'log')) && readFileSync(join(folder, 'log'), 'utf8').includes('commencing'),
  );
  return env;
}

// The stand-in, with the server's side of RFC 4752 in place of its anonymous login.
const WITH_KERBEROS = `
import base64, gssapi, nds2_standin as standin
def authorize(self):
    say = lambda token: self.send(base64.b64encode(token) + b"\\n")
    hear = lambda: base64.b64decode(self.line())
    self.reply(status=standin.SASL)
    say(b"GSSAPI")
    mechanism, _, token = hear().partition(b"\\0")
    if mechanism != b"GSSAPI":
        raise ConnectionError
    context = gssapi.SecurityContext(usage="accept")
    say(context.step(token))
    hear()
    say(context.wrap(b"\\1\\0\\0\\0", False).message)
    if context.unwrap(hear()).message[0] != 1 or str(context.initiator_name) != "user@TEST.INVALID":
        raise ConnectionError
standin.Nds2.authorize = authorize
standin.main()
`;
