import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { useCertificate } from '../support/certificate.js';
import { useChromium } from '../support/chromium.js';
import { appWith } from '../support/secured-app.js';
import { sharedServer } from '../support/server-process.js';

describe('in Chromium, behind nginx with TLS and a prefix', function () {
  this.timeout(60_000);
  const files = useCertificate();
  const socketPath = () => join(files.folder, 'app.sock');

  const nginx = sharedServer({
    program: 'nginx',
    async prepare({ folder, port }) {
      const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
        (name) => `${name}_temp_path ${name};`,
      );
      writeFileSync(
        join(folder, 'nginx.conf'),
        `daemon off; master_process off; pid nginx.pid; events {}
        http {
          access_log off; ${temporary.join(' ')}
          server {
            listen 127.0.0.1:${port} ssl;
            ssl_certificate ${files.cert};
            ssl_certificate_key ${files.key};
            proxy_set_header X-Forwarded-For $remote_addr:$remote_port;
            proxy_set_header X-Forwarded-Proto $scheme;
            proxy_set_header X-Forwarded-Host $http_host;
            proxy_set_header X-Forwarded-Prefix $prefix;
            location /shop/ { set $prefix /shop; proxy_pass http://unix:${socketPath()}:/; }
            location /store/ { set $prefix ""; proxy_pass http://unix:${socketPath()}; }
          }
        }`,
      );
    },
    args: ({ folder }) => ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'],
    ping({ port }) {
      const socket = connect(port, '127.0.0.1');
      return once(socket, 'connect').finally(() => socket.destroy());
    },
  }).use();
  const openTab = useChromium();

  const chain = (http) =>
    http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .loginThrottling((throttling) => throttling.byAccount({ maxFailures: 1, windowSeconds: 600 }));

  for (const [how, prefix, properties] of [
    ['that nginx strips', '/shop', { 'server.forward-headers-strategy': 'framework' }],
    [
      'that is the context path',
      '/store',
      { 'server.forward-headers-strategy': 'native', 'server.servlet.context-path': '/store' },
    ],
  ] as const) {
    it(`a person is throttled, lets forms expire, logs in and logs out, under a prefix ${how}`, () =>
      appWith([chain])
        .withProperties({ ...properties, 'server.port': socketPath() })
        .run(async () => {
          const base = `https://127.0.0.1:${nginx.port}${prefix}`;
          const { page, requests } = await openTab({ ignoreHTTPSErrors: true });
          const submit = () => Promise.all([page.waitForEvent('load'), page.click('button[type=submit]')]);
          const logIn = async (name, password) => {
            await page.fill('#username', name);
            await page.fill('#password', password);
            await submit();
          };
          const expectPage = async (path, text) => {
            expect(page.url()).to.equal(base + path);
            expect(await page.innerText('body')).to.match(text);
          };

          await page.goto(`${base}/orders?page=2`);
          await expectPage('/login', /sign in/i);
          await page.context().clearCookies();
          await logIn('ada', 'ada-pw');
          await expectPage('/login?form-expired', /expired/);
          expect(await page.inputValue('#username')).to.equal('ada');

          await logIn('bob', 'wrong');
          await logIn('bob', 'bob-pw');
          await expectPage('/login?throttled', /too many/i);
          expect(await page.inputValue('#username')).to.equal('bob');

          await logIn('ada', 'ada-pw');
          await expectPage('/orders?page=2', /^GET \/orders ada$/);
          const cookies = await page.context().cookies();
          expect(cookies.map(({ name, path, secure }) => [name, path, secure])).to.eql([['SESSION', prefix, true]]);

          await page.goto(`${base}/logout`);
          await submit();
          await expectPage('/login?logout', /(signed|logged) out/i);
          await page.goto(`${base}/orders`);
          await expectPage('/login', /sign in/i);
          expect(requests.filter((url) => !url.startsWith(`${base}/`) && !url.endsWith('/favicon.ico'))).to.eql([]);
        }));
  }
});
