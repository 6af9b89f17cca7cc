import { expect } from 'chai';
import { Component, Profile } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';
import { failureIn, startIn, valueIn } from './app-folder.js';

describe('precedence and profiles', () => {
  it("takes the files in Boot's order, between the variables and the defaults", async () => {
    const files = {
      '.env': 'A=1',
      'application-two.yml': 'a: 1',
      'config/application-one.yml': 'a: 1',
      'application-one.yml': 'a: 1',
      'config/application.json': '{"a": 1}',
      'application.properties': 'a=1',
      'application.yml': 'a: 1',
      'application.yaml': 'a: 1',
      'application.json': '{"a": 1}',
    };
    const options = { env: { SPRING_PROFILES_ACTIVE: 'one,two' }, properties: { a: 0 } };
    expect(await valueIn(files, 'a', { env: { A: '2' } })).to.equal('2');
    for (const file of Object.keys(files)) {
      expect((await startIn(files, [], options)).environment.find('a').origin).to.equal(`${file}:1`);
      delete files[file];
    }
    expect(await valueIn(files, 'a', options)).to.equal('0');
  });

  it('takes only the documents whose profile matches', async () => {
    const on = (profile, value) => `---\nspring:\n  config.activate:\n    on-profile: ${profile}\na: ${value}\n`;
    const yaml = `spring.profiles.active: \${STAGE:}\na: base\n${on('[dev, qa]', 'dev')}${on('prod & !eu', 'prod')}`;
    const stages = ['', 'qa', 'prod', 'prod,eu'];
    const values = stages.map((STAGE) => valueIn({ 'application.yml': yaml }, 'a', { env: { STAGE } }));
    expect(await Promise.all(values)).to.eql(['base', 'dev', 'prod', 'base']);
    const properties = 'a=base\n#---\nspring.config.activate.on-profile=prod\na=prod';
    expect(await valueIn({ 'application.properties': properties }, 'a')).to.equal('base');
  });

  it('follows includes and groups, and falls back on the default profile', async () => {
    const yaml = 'spring.profiles: {include: base, active: prod, group: {prod: [db, prod]}}';
    expect((await startIn({ 'application.yml': yaml })).environment.activeProfiles).to.eql(['base', 'prod', 'db']);
    expect(await valueIn({ 'application-default.yml': 'a: 1' }, 'a')).to.equal('1');
  });

  it('joins the values of a repeated option, as Boot does', async () => {
    const args = ['--profiles.active=prod', '--spring.profiles.active=eu', '--a', '--a', '--b=1', '--b'];
    const { environment } = await startIn({}, [], { args });
    expect(environment.activeProfiles).to.eql(['prod', 'eu']);
    expect(['a', 'b'].map((name) => environment.getProperty(name))).to.eql(['true', '1']);
  });

  it('rejects a #--- beside a comment, which Boot does not treat as a separator, where a profile depends on it', async () => {
    const dev = 'spring.config.activate.on-profile=dev';
    for (const text of [`${dev}\n#---\n# Users\na=1`, `# Users\n#---\n${dev}\na=1`]) {
      expect((await failureIn({ 'application.properties': text })).message).to.include('application.properties:2');
    }
    for (const text of ['#---\n# Users\n#---\na=1', `a=1\n# Users\n!---\n${dev}\na=2`]) {
      expect(await valueIn({ 'application.properties': text }, 'a')).to.equal('1');
    }
  });

  it('rejects what it would otherwise misread', async () => {
    for (const line of [
      'spring.profiles: dev',
      'spring.profiles: [dev]',
      'spring.config.import: other.yml',
      'spring.config.activate.on-cloud-platform: mainframe',
      'spring.config.activate.on-profile: a & b | c',
      'profiles.active: ../other',
      'profiles.active: a\nconfig.activate.on-profile: b',
    ]) {
      expect((await failureIn({ 'application.yml': `a: 1\n---\n${line}` })).message).to.include('application.yml:3');
    }
    const { warnings } = await startIn({ 'application.yml': 'spring.config.import: optional:file:.env' });
    expect(warnings.join()).to.include('spring.config.import');
  });

  for (const [expressions, active, expected] of [
    [['dev', '!prod'], '', true],
    [['dev', '!prod'], 'prod', false],
    [['dev', '!prod'], 'prod,dev', true],
    [['a & (b | c)'], 'a,c', true],
    [['!(a | b)'], 'b', false],
    [['default'], '', true],
    [['default'], 'a', false],
  ] as [[string], string, boolean][]) {
    it(`@Profile(${expressions}) is ${expected} under [${active}]`, () => {
      @Component()
      @Profile(...expressions)
      class Subject {}
      return new ApplicationContextRunner()
        .withConfiguration(Subject)
        .withProperties({ 'profiles.active': active })
        .run((context) => expect(context.containsBean(Subject)).to.equal(expected));
    });
  }

  it('rejects a malformed @Profile', () => {
    for (const text of ['', 'a b', 'a,b', '(a', 'a &', 'a & b | c']) expect(() => Profile(text)).to.throw('malformed');
  });
});
