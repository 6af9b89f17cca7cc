import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { HaricotError } from 'haricot';

/** Reads the password from the environment or standard input: other users and the shell's history can see arguments. */
export async function readPassword(): Promise<string> {
  const { HARICOT_PASSWORD } = process.env;
  if (HARICOT_PASSWORD !== undefined) return HARICOT_PASSWORD;

  const terminal = process.stdin.isTTY === true;
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: noEcho, terminal });
  if (terminal) process.stderr.write('Password: ');
  try {
    for await (const line of lines) return line;
  } finally {
    lines.close();
    if (terminal) process.stderr.write('\n');
  }
  throw new HaricotError('INVALID_COMMAND', 'no password was given', {
    action: 'Type it at the prompt, pipe it in, or set HARICOT_PASSWORD.',
  });
}
