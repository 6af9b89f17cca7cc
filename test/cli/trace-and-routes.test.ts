import { expect } from 'chai';
import { useScratchProject } from './scratch-project.js';

const APP = `
import { Router } from 'express';
import { defineBean, run } from 'haricot';
import { HttpSecurity, SecurityFilterChain, SecurityStarter } from 'haricot/security';
import { Routes } from 'haricot/web';

const chain = (http) =>
  http.authorizeHttpRequests((rules) => rules.requestMatchers('/admin').hasRole('ADMIN')).formLogin().build();
await run([
  SecurityStarter,
  defineBean(SecurityFilterChain, chain, { inject: [HttpSecurity] }),
  defineBean(Routes, () => Router().get(['/admin', '/forgotten'], () => process.exit(9))),
]);
`;

describe('haricot trace and haricot routes', function () {
  this.timeout(120_000);
  const { write, haricot } = useScratchProject();
  before(() => write('app.ts', APP));

  it('fails --check for a route that no rule covers', async () => {
    const { stdout, code } = await haricot('routes', 'app.ts', '--check');
    expect(stdout).to.match(/GET +\/forgotten +nobody +! no rule covers it/);
    expect(code).to.equal(1);
  });

  it('sees the routes that an app mounts after secure(), and opens no port for it', async () => {
    await write(
      'mounted.ts',
      `import express from 'express';
      import { secure } from 'haricot/security';
      express().use('/app', await secure()).get(['/app/in', '/out'], () => process.exit(9)).listen(0, () => process.exit(9));`,
    );
    const { stdout, code } = await haricot('routes', 'mounted.ts', '--check');
    expect(stdout).to.match(/\/app\/in +authenticated/);
    expect(stdout).to.match(/\/out .*mounted before or beside security/);
    expect(code).to.equal(1);
  });

  it('lists the routes of an app without security as open, and has no trace for it', async () => {
    write(
      'open.js',
      `import { Router } from 'express';
      import { defineBean, run } from 'haricot';
      import { Routes, WebStarter } from 'haricot/web';
      await run([WebStarter, defineBean(Routes, () => Router().get('/hello', () => {}))]);`,
    );
    const { stdout, code } = await haricot('routes', 'open.js', '--check');
    expect(stdout).to.match(/GET +\/hello +everyone .*the app has no security/);
    expect(code).to.equal(1);
    expect((await haricot('trace', 'open.js', '/hello')).stderr).to.include('this app has no security filters');
  });

  it('traces a request as the generated user', async () => {
    const { stdout, code } = await haricot('trace', 'app.ts', 'GET /admin', '--as', 'user');
    expect(stdout)
      .to.match(/Needed +ROLE_ADMIN/)
      .and.include('answers 403 Forbidden');
    expect(code).to.equal(0);
  });

  it('takes the password of a login from the environment, and does not print it', async () => {
    process.env.HARICOT_PASSWORD = 'a-wrong-guess';
    const running = haricot('trace', 'app.ts', '/login', '--login', 'user', '--json');
    delete process.env.HARICOT_PASSWORD;
    const { stdout, stderr } = await running;
    expect(JSON.parse(stdout).answer.location).to.equal('/login?error');
    expect(stdout + stderr).not.to.include('a-wrong-guess');
  });
});
