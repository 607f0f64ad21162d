// The options that the Kafka source and sink share.
import { z } from 'zod';
import { choice, inputPath, textList } from '../../core/element/options.js';

export const brokers: z.ZodType<string[], string | readonly string[]> = textList(
  'One or more brokers, each as `host:port`.',
)
  .transform((all) =>
    all.flatMap((one) => one.split(',')).map((one) => one.trim().replace(/^(kafka|plaintext):\/\//i, '')),
  )
  .refine(
    (all) => all.every((one) => /^[\w.-]+:\d{1,5}$/.test(one)),
    'Write each as host:port, such as localhost:9092.',
  );

export function topicName(description: string): z.ZodString {
  return z
    .string()
    .regex(/^[\w.-]{1,249}$/, 'A topic has only letters, digits, dots, _ and -.')
    .describe(description);
}

const file = (description: string): z.ZodOptional<z.ZodString> =>
  inputPath(z.string().min(1).describe(description)).optional();

/** No option holds a secret, so none can reach a report, a checkpoint or a job's script. */
export const securityOptions = {
  tls: z.boolean().optional().describe('Encrypts the connection. Default: on with `caFile`, `certFile` or `sasl`.'),
  caFile: file("The authorities that sign the brokers' certificates, as PEM. Default: Node's own."),
  certFile: file("This client's certificate, as PEM."),
  keyFile: file("The certificate's private key, as PEM. Default: in `certFile`."),
  sasl: choice(['plain', 'scram-sha-256', 'scram-sha-512'], 'How to log in.').optional(),
  username: z.string().min(1).optional().describe('Who logs in.'),
  passwordFile: file('A file that holds the password. Default: $STRAINFLOW_KAFKA_PASSWORD has the password itself.'),
};

/** Where the brokers are, and how to be let in. */
export type Connection = z.output<z.ZodObject<typeof securityOptions>> & { readonly brokers: string[] };

/** Refuses security options that contradict each other, or that would be ignored. */
export function checkSecurity(given: Connection, context: z.RefinementCtx): void {
  const refuse = (key: keyof Connection, message: string): void =>
    context.addIssue({ code: 'custom', path: [key], message });
  if (given.tls === false && (given.caFile ?? given.certFile)) refuse('tls', 'Certificates need TLS. Leave this out.');
  if (given.keyFile && !given.certFile) refuse('keyFile', 'A key needs its certificate. Give certFile too.');
  if (given.sasl && !given.username) refuse('sasl', 'A login needs a name. Give username too.');
  for (const key of ['username', 'passwordFile'] as const) {
    if (given[key] && !given.sasl) refuse(key, 'It serves only to log in. Give sasl too, such as scram-sha-512.');
  }
}
