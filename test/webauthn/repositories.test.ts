import { expect } from 'chai';
import {
  JdbcPublicKeyCredentialUserEntityRepository,
  JdbcUserCredentialRepository,
  MapPublicKeyCredentialUserEntityRepository,
  MapUserCredentialRepository,
} from 'haricot/webauthn';
import { useDataSources } from '../support/data-sources.js';
import { SQL_SERVERS } from '../support/services.js';

const RECORD = {
  credentialId: 'aB'.repeat(500),
  userEntityUserId: 'owner',
  label: "Zoë's 🔑?",
  publicKey: Buffer.of(0, 255, 1),
  signatureCount: 0,
  transports: ['nfc', 'usb'],
  uvInitialized: true,
  backupEligible: true,
  backupState: false,
  attestationObject: Buffer.of(2),
  attestationClientDataJSON: undefined,
  created: new Date('2030-01-02T03:04:05.678Z'),
  lastUsed: undefined,
};

/** `open` gives two views of the same passkeys, as two processes have. */
function behavesAsRepositories(open) {
  it('stores, finds and deletes, by exact ids and names', async () => {
    const { owners, credentials } = await open();
    const owner = { id: 'owner', name: 'zoë', displayName: 'Zoë' };
    await owners.save({ ...owner, displayName: 'Z' });
    await owners.save(owner);
    await credentials.add(RECORD);
    expect([await owners.findById('owner'), await owners.findByUsername('zoë')]).to.eql([owner, owner]);
    for (const name of ['ZOË', 'zoe', 'zoë ']) expect(await owners.findByUsername(name)).to.equal(undefined);
    expect(await credentials.findByUserId('owner')).to.eql([RECORD]);
    expect(await credentials.findByCredentialId(RECORD.credentialId.toLowerCase())).to.equal(undefined);
    await owners.delete('owner');
    await credentials.delete(RECORD.credentialId);
    expect([await owners.findById('owner'), await credentials.findByUserId('owner')]).to.eql([undefined, []]);
  });

  it('lets one of two rivals add an id or use a counter value', async () => {
    const { credentials, rival } = await open();
    const race = (action) => Promise.all([credentials, rival].map(action));
    const use = (signatureCount) => (repository) =>
      repository.recordUse(RECORD.credentialId, { signatureCount, backupState: true, lastUsed: RECORD.created });
    expect(await race((repository) => repository.add(RECORD))).to.have.members([true, false]);
    expect(await race(use(0))).to.eql([true, true]);
    expect(await race(use(2 ** 32 - 1))).to.have.members([true, false]);
    expect([...(await race(use(7))), ...(await race(use(0)))]).to.eql([false, false, false, false]);
    expect(await rival.findByCredentialId(RECORD.credentialId)).to.deep.include({
      signatureCount: 2 ** 32 - 1,
      backupState: true,
      lastUsed: RECORD.created,
    });
  });
}

describe('passkey repositories in memory', () =>
  behavesAsRepositories(() => {
    const credentials = new MapUserCredentialRepository();
    return { owners: new MapPublicKeyCredentialUserEntityRepository(), credentials, rival: credentials };
  }));

for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`passkey repositories on ${name}`, function () {
    this.timeout(30_000);
    const server = useServer();
    const connect = useDataSources();
    behavesAsRepositories(async () => {
      const url = await server.newDatabase();
      const owners = new JdbcPublicKeyCredentialUserEntityRepository(await connect(url));
      const credentials = new JdbcUserCredentialRepository(await connect(url));
      await owners.createSchema();
      await credentials.createSchema();
      return { owners, credentials, rival: new JdbcUserCredentialRepository(await connect(url)) };
    });
  });
}
