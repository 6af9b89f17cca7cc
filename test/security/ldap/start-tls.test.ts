import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect } from 'chai';
import { AuthenticationProvider } from 'haricot/security';
import { LdapAuthenticationProvider } from 'haricot/security/ldap';
import { Routes } from 'haricot/web';
import { BASE, useDirectory } from '../../support/directory.js';
import { echo, securedApp, visit } from '../../support/secured-app.js';

/** The start of a successful response to message `id`. Its last field takes in the next 14 bytes: the real response. */
const unfinishedSuccess = (id: number) => Buffer.from([0x30, 26, 2, 1, id, 0x61, 21, 10, 1, 0, 4, 0, 4, 14]);

describe('LDAP with StartTLS', function () {
  this.timeout(30_000);
  const directory = useDirectory();

  it('believes nothing that came before the encryption began', async () => {
    const relay = createServer((client) => {
      const server = connect(directory.port(), '127.0.0.1');
      for (const socket of [client, server]) socket.on('error', () => {});
      client.on('close', () => server.destroy()).pipe(server);
      server.once('data', (response: Buffer) => {
        client.write(Buffer.concat([response, unfinishedSuccess(response[4] + 1)]));
        server.pipe(client);
      });
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    const provider = new LdapAuthenticationProvider({
      contextSource: { url: `ldap://127.0.0.1:${relay.address().port}/${BASE}`, startTls: true, ca: directory.ca() },
      userDnPatterns: ['uid={0},ou=people'],
    });
    const app = securedApp.withBean(AuthenticationProvider, () => provider).withBean(Routes, () => echo);
    await visit(app, async ({ browser }) => {
      const page = await browser().get('/x', { basic: 'ada:wrong' });
      expect(page.status, page.body).to.equal(503);
    }).finally(() => relay.close());
  });
});
