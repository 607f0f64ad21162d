// Reads the certificates and the password. That is done for each new client, so renewed files take effect.
import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type { KafkaConfig, SASLOptions } from 'kafkajs';
import { messageOf, StrainflowError, UsageError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { decodeText } from '../../core/text.js';
import type { Connection } from './options.js';

function textOf(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Node takes any text as a list of authorities, and would later blame the broker's certificate. */
function pemOf(path: string, label: 'CERTIFICATE' | 'PRIVATE KEY', option: string): string {
  const text = textOf(path);
  if (text.includes(`${label}-----`)) return text;
  throw new StrainflowError(`${path} holds no ${label.toLowerCase()} in PEM form. Give ${option} a file that does.`);
}

async function tlsOf({ caFile, certFile, keyFile = certFile }: Connection): Promise<ConnectionOptions> {
  const { createSecureContext } = await import('node:tls');
  const parts = {
    ca: caFile && pemOf(caFile, 'CERTIFICATE', 'caFile'),
    cert: certFile && pemOf(certFile, 'CERTIFICATE', 'certFile'),
    key: keyFile && pemOf(keyFile, 'PRIVATE KEY', 'keyFile'),
    passphrase: process.env.STRAINFLOW_KAFKA_KEY_PASSWORD,
  };
  try {
    return { secureContext: createSecureContext(parts) };
  } catch (cause) {
    throw new StrainflowError(
      `Cannot use ${certFile} with the key in ${keyFile} (${messageOf(cause)}). Check that they belong together, ` +
        'and set STRAINFLOW_KAFKA_KEY_PASSWORD if the key is encrypted.',
      { cause },
    );
  }
}

function passwordOf({ passwordFile }: Connection): string {
  // Only the line break is removed, since a password may end in a space.
  const password = passwordFile ? textOf(passwordFile).replace(/[\r\n]+$/, '') : process.env.STRAINFLOW_KAFKA_PASSWORD;
  if (password) return password;
  if (passwordFile) throw new UsageError(`${passwordFile} is empty. Put the password in it.`);
  throw new UsageError('The login has no password. Give passwordFile, or set STRAINFLOW_KAFKA_PASSWORD.');
}

export function usesTls({ tls, caFile, certFile, sasl }: Connection): boolean {
  return tls ?? (caFile ?? certFile ?? sasl) !== undefined;
}

export interface Credentials extends Pick<KafkaConfig, 'ssl' | 'sasl'> {
  /** The same text without the password, which a broker may quote in an error. */
  redact(text: string): string;
}

export async function credentialsOf(connection: Connection): Promise<Credentials> {
  const { sasl: mechanism, username } = connection;
  const password = mechanism && passwordOf(connection);
  return {
    ssl: usesTls(connection) && (await tlsOf(connection)),
    sasl: mechanism && ({ mechanism, username, password } as SASLOptions),
    redact: (text) => (password ? text.replaceAll(password, '…') : text),
  };
}
