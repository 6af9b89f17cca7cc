import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { useScratchProject } from '../cli/scratch-project.js';
import { useSample } from '../samples/use-sample.js';
import { ENTER, useFirefox } from '../support/firefox.js';

describe('a walk in Firefox', function () {
  this.timeout(120_000);
  const firefox = useFirefox();
  const project = useScratchProject();
  const startApp = useSample('generated-user');
  const startLab = useSample('lab');

  afterEach(() => {
    expect(firefox.tab.errors.splice(0), 'errors on the console').to.deep.equal([]);
    expect(firefox.refused.splice(0), 'requests for other hosts').to.deep.equal([]);
  });

  async function expectToFit(name: string) {
    await firefox.tab.screenshot(name);
    const overflow = 'document.documentElement.scrollWidth - document.documentElement.clientWidth';
    expect(await firefox.tab.valueOf(overflow), `the overflow of ${name}`).to.equal(0);
  }

  it('fails a login, logs in, returns to the page that it asked for, and logs out', async () => {
    const { tab } = firefox;
    const app = startApp();
    const url = await app.url();
    await tab.goto(`${url}/hello`);
    async function fillIn(password: string) {
      await tab.click('#username');
      await tab.type('user');
      await tab.click('#password');
      await tab.type(password);
    }
    await fillIn(`wrong${ENTER}`);
    await tab.text('#message');
    expect(await tab.valueOf('location.href')).to.equal(`${url}/login?error`);
    await expectToFit('login');

    await fillIn(await app.generatedPassword());
    await tab.click('button', 'Sign in');
    await tab.text('body', 'Hello, user');
    expect(await tab.valueOf('location.href')).to.equal(`${url}/hello`);

    await tab.goto(`${url}/logout`);
    await tab.click('button');
    await tab.text('#message', 'You have been signed out.');
    await tab.goto(`${url}/hello`);
    expect(await tab.valueOf('location.href')).to.equal(`${url}/login`);
  });

  it('replaces the generated user in the lab, replays and breaks the start, and goes back', async () => {
    const { tab } = firefox;
    const settled = () => tab.text('main[aria-busy=false]');
    async function tick(label: string) {
      await tab.click('#switches label', label);
      await settled();
    }
    await tab.goto(await startLab().url());
    await settled();
    await tab.click('button', 'Log in');
    await tab.text('#verdict', 'Logged in as user');

    await tick('A user service');
    await tab.text('#conditions ins', 'App.users');
    await tab.click('button', 'Try ada');
    await tab.text('#verdict', 'Logged in as ada');
    await tab.click('button', 'Copy');
    await tab.text('#files', 'Copied');
    await tab.click('button', 'Next step');
    await tab.text('#position', 'Step 2 of');
    await tab.text('#source pre', 'class ');
    await expectToFit('lab');

    await tick('A second user service');
    await tick('A bean that needs users');
    expect(await tab.text('#failure', 'App.staff')).to.include('App.users');
    await expectToFit('lab-failure');

    await tab.back();
    await tab.text('#log', 'Found 2 UserDetailsService beans');
    expect(await tab.valueOf("document.querySelectorAll('#switches :checked').length")).to.equal(2);
  });

  it('finds in the report, by the graph and by search, why the default backed off', async () => {
    const { tab } = firefox;
    const { code, stderr } = await project.haricot('report', join(root, 'samples/own-users/app.ts'));
    expect(code, stderr).to.equal(0);
    await tab.goto(pathToFileURL(join(project.folder, 'report.html')).href);
    await tab.click('.node', 'UserDetailsServiceAutoConfiguration');
    expect(await tab.text('article', 'UserDetailsServiceAutoConfiguration')).to.include('App.users');
    await expectToFit('report');

    await tab.type(`/httpSecurity${ENTER}`);
    await tab.text('article', 'prototype');
    await tab.back();
    await tab.text('#results', 'httpSecurity');
    await tab.back();
    await tab.text('article', 'UserDetailsServiceAutoConfiguration');
    expect(await tab.text('#routes')).to.match(/GET\s+\/hello\s+authenticated/);
  });
});
