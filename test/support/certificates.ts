import type { ServerProcess } from './server-process.js';

/**
 * Writes to the server's folder a CA (`ca.pem`), what it has signed for the server `localhost` and the client `app`,
 * and a CA that has signed neither (`other-ca.pem`). Each has its `.key` beside it.
 */
export async function createCertificates(server: ServerProcess) {
  const create = (name: string, ...more: string[]) => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.pem`;
    return server.run('openssl', ...request.split(' '), '-subj', `/CN=${name}`, ...more);
  };
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];

  await create('ca');
  await create('other-ca');
  await create('localhost', ...signed, '-addext', 'subjectAltName=DNS:localhost');
  await create('app', ...signed);
}
