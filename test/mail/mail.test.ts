import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { MailSender, MailStarter } from 'haricot/mail';
import { ApplicationContextRunner } from 'haricot/test';
import { MailProperties } from '../../starters/mail/mail-properties.js';
import { smtpOptions } from '../../starters/mail/smtp-options.js';
import { useCertificate } from '../support/certificate.js';
import { failureOf } from '../support/data-sources.js';
import { SmtpServer, useSmtp } from '../support/smtp.js';

const SMTP = 'spring.mail.properties.mail.smtp';
const LOGIN = { 'spring.mail.username': 'notes@example.com', 'spring.mail.password': 'hunter2' };
const MAIL = { to: 'ada@example.com', subject: 'Grüße', text: `Open https://example.com/?token=${'a'.repeat(90)}` };
const app = new ApplicationContextRunner().withConfiguration(MailStarter);
const send = (properties, mail = MAIL) =>
  app.withProperties(properties).run((context) => context.getBean(MailSender).send(mail));

describe('mail by SMTP', () => {
  const smtp = useSmtp();

  it('delivers text and HTML from the configured sender', async () => {
    const properties = { 'mail.from': 'Notes, Inc. <hi@example.com>', [`${SMTP}.from`]: 'bounces@example.com' };
    await send({ ...smtp.properties, ...properties }, { ...MAIL, html: '<p>Hi</p>' });
    const mail = await smtp.next();
    expect(mail).to.deep.include({ to: [MAIL.to], from: 'bounces@example.com', subject: 'Grüße', html: '<p>Hi</p>' });
    expect(mail.text.trim()).to.equal(MAIL.text);
    expect(mail.headers.get('from').value).to.deep.equal([{ name: 'Notes, Inc.', address: 'hi@example.com' }]);
  });

  it('needs only a host and a port', async () => {
    await send({ 'spring.mail.host': '127.0.0.1', 'spring.mail.port': smtp.port });
    expect((await smtp.next()).from).to.equal('no-reply@localhost');
  });

  it('keeps a line break in the subject out of the headers', async () => {
    await send(smtp.properties, { ...MAIL, subject: 'Hi\r\nBcc: bob@example.com' });
    const { to, headers } = await smtp.next();
    expect([to, headers.has('bcc')]).to.deep.equal([[MAIL.to], false]);
  });

  it('rejects anything but one recipient and strings', async () => {
    const recipients = ['a@example.com,b@example.com', 'A <a@example.com>', 'a@example.com\n', ['a@example.com'], ''];
    for (const change of [...recipients.map((to) => ({ to })), { text: { path: 'notes.txt' } }]) {
      expect(await failureOf(() => send(smtp.properties, { ...MAIL, ...change }))).to.include({ code: 'INVALID_MAIL' });
    }
  });

  it('starts while the server is down, and sends once it is back', async () => {
    await smtp.stop();
    await app.withProperties(smtp.properties).run(async (context) => {
      const sender = context.getBean(MailSender);
      expect(await failureOf(() => sender.send(MAIL))).to.include({ code: 'MAIL_FAILED' });
      await smtp.start();
      await sender.send(MAIL);
    });
    expect(smtp.mails).to.have.length(1);
  });

  it('tests the connection at start-up if asked', async () => {
    await smtp.stop();
    const failure = await app.withProperties({ ...smtp.properties, 'spring.mail.test-connection': true }).failure();
    expect(failure.message).to.include(`127.0.0.1:${smtp.port}`);
  });

  it('gives up on a server that says nothing', async () => {
    const silent = createServer().listen(0, '127.0.0.1');
    await once(silent, 'listening');
    const properties = { ...smtp.properties, 'spring.mail.port': silent.address().port, [`${SMTP}.timeout`]: 50 };
    const failure = await failureOf(() => send(properties));
    silent.close();
    expect(failure.code).to.equal('MAIL_FAILED');
  });

  for (const [name, value] of [
    ['spring.mail.host', 'smtp://example.com'],
    ['spring.mail.port', '25.5'],
    ['spring.mail.protocol', 'imap'],
    ['spring.mail.from', 'Notes'],
    [`${SMTP}.timeout`, '0'],
    [`${SMTP}.starttls.enable`, 'ture'],
  ]) {
    it(`does not start with ${name}=${value}`, async () => {
      expect((await app.withProperties({ ...smtp.properties, [name]: value }).failure()).message).to.include(name);
    });
  }

  it('names a missing password', async () => {
    const configured = app.withProperties(smtp.properties);
    const failure = await configured.withProperties({ 'spring.mail.username': 'notes' }).failure();
    expect(failure.message).to.include('spring.mail.password');
  });

  it('warns of an unknown property', () =>
    app.withProperties({ ...smtp.properties, [`${SMTP}.startls.enable`]: true }).run((_, log) => {
      expect(log.join('\n')).to.include(`Did you mean ${SMTP}.starttls.enable?`);
    }));

  it('says which starter reads the properties', () =>
    new ApplicationContextRunner().withProperties({ 'spring.mail.host': 'localhost' }).run((_, log) => {
      expect(log.join('\n')).to.include('MailStarter');
    }));
});

describe('mail and TLS', () => {
  const files = useCertificate();
  let server: SmtpServer;
  let logins: string[];
  afterEach(() => server?.stop());

  async function serve(options) {
    logins = [];
    server = new SmtpServer({
      key: readFileSync(files.key),
      cert: readFileSync(files.cert),
      allowInsecureAuth: true,
      onAuth({ username, password }, _, done) {
        logins.push(password);
        done(null, { user: username });
      },
      ...options,
    });
    return { ...(await server.start()).properties, ...LOGIN };
  }

  for (const [name, value, options] of [
    [`${SMTP}.starttls.enable`, true, { disabledCommands: [] }],
    ['spring.mail.protocol', 'smtps', { secure: true }],
    ['spring.mail.ssl.enabled', true, { secure: true }],
    ['spring.mail.properties[mail.smtps.ssl.enable]', true, { secure: true }],
  ]) {
    it(`encrypts with ${name}, and logs in only if it trusts the certificate`, async () => {
      const properties = { ...(await serve(options)), [name]: value };
      expect((await failureOf(() => send(properties))).message).to.include('certificate');
      expect(logins).to.deep.equal([]);
      await send({ ...properties, [`${SMTP}.ssl.trust`]: '127.0.0.1' });
      expect(await server.next()).to.include({ secure: true, user: 'notes@example.com' });
    });
  }

  it('sends no password if STARTTLS is required and not offered', async () => {
    const properties = { ...(await serve({})), [`${SMTP}.starttls.required`]: true };
    expect((await failureOf(() => send(properties))).code).to.equal('MAIL_FAILED');
    expect(logins).to.deep.equal([]);
  });

  it('ignores the self-signed certificate of a server on this machine', async () => {
    await send(await serve({ disabledCommands: [] }));
    expect(await server.next()).to.include({ secure: false, user: 'notes@example.com' });
  });

  it('requires STARTTLS for a password that leaves the machine, unless it is turned off', () => {
    for (const host of ['smtp.example.com', '127.0.0.1.example.com', 'localhost.example.com']) {
      const properties = Object.assign(new MailProperties(), { host, username: 'notes', password: 'hunter2' });
      expect(smtpOptions(properties)).to.include({ requireTLS: true, ignoreTLS: false });
      properties.properties.mail.smtp.starttls.enable = false;
      expect(smtpOptions(properties)).to.include({ requireTLS: false, ignoreTLS: true });
    }
  });
});

describe('mail without a server', () => {
  const folderIn = (log) => /the folder (\S+)/.exec(log.join('\n'))[1];

  it('is written to a private folder that the log names', () =>
    app.withProperties({ 'spring.mail.host': '' }).run(async (context, log) => {
      await context.getBean(MailSender).send(MAIL);
      const folder = folderIn(log);
      const file = join(folder, readdirSync(folder)[0]);
      expect(readFileSync(file, 'utf8')).to.equal(`To: ada@example.com\nSubject: Grüße\n\n${MAIL.text}\n`);
      expect([statSync(folder).mode & 0o777, statSync(file).mode & 0o777]).to.deep.equal([0o700, 0o600]);
      expect(log.join('\n')).to.include(file).and.not.include('token=');
      rmSync(folder, { recursive: true });
    }));

  it('leaves no empty folder behind', async () => {
    expect(existsSync(await app.run((_, log) => folderIn(log)))).to.equal(false);
  });

  for (const properties of [{ NODE_ENV: 'production' }, { NODE_ENV: 'staging' }, { 'profiles.active': 'eu,prod' }]) {
    it(`stops start-up with ${JSON.stringify(properties)}`, async () => {
      expect((await app.withProperties(properties).failure()).code).to.equal('NO_MAIL_SENDER');
    });
  }

  it("backs off for the app's own MailSender", async () => {
    const own = { send() {} };
    for (const properties of [{ NODE_ENV: 'production' }, { 'spring.mail.host': 'localhost' }]) {
      await app
        .withBean(MailSender, () => own)
        .withProperties(properties)
        .run((context) => expect(context.getBean(MailSender)).to.equal(own));
    }
  });
});
