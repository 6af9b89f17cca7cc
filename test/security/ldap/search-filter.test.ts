import { expect } from 'chai';
import { BadCredentialsException, UsernamePasswordAuthenticationToken } from 'haricot/security';
import { LdapAuthenticationProvider } from 'haricot/security/ldap';
import { useDirectory } from '../../support/directory.js';

describe('an LDAP filter', () => {
  const directory = useDirectory();
  const provider = (options) => new LdapAuthenticationProvider({ contextSource: { url: directory.url() }, ...options });
  const login = (options) =>
    provider(options).authenticate(UsernamePasswordAuthenticationToken.unauthenticated('Zoë 李', 'odd-pw'));

  for (const term of [
    '(uid=Zo\\c3\\ab \\E6\\9D\\8E)',
    '(uid=*o\\c3\\ab*)',
    '(uid=Zo\\c3\\ab**李)',
    '(uid:caseExactMatch:=Zo\\c3\\ab 李)',
    '(ou:dn:=people)',
    '(2.5.4.3=x)',
    '(cn~=x)',
    '(sn=*)',
    '(createTimestamp>=20000101000000Z)',
    '(createTimestamp<=99990101000000Z)',
  ]) {
    it(`includes by ${term}, and excludes by its negation`, async () => {
      expect(await login({ userSearchFilter: `(&(uid={0})${term})` })).to.include({ name: 'Zoë 李' });
      const refusal = await login({ userSearchFilter: `(&(uid={0})(!${term}))` }).catch((error) => error);
      expect(refusal).to.be.instanceOf(BadCredentialsException);
    });
  }

  it('may have blanks around its terms, and no outer parentheses', async () => {
    const groups = { groupSearchBase: 'ou=groups', groupSearchFilter: '(| (cn=none) (uniqueMember={0}) )' };
    for (const userSearchFilter of ['(& (cn=x) (uid={0}))', ' ( &\n\t(! (cn=y) )\n\t( uid={0})\n)\n', 'uid={0}']) {
      expect((await login({ userSearchFilter, ...groups })).authorities).to.deep.equal(['ROLE_ODD']);
    }
  });

  it('is parsed when the provider is created', () => {
    for (const filter of [
      ...['(uid={0})(cn=x)', ')uid={0}(', '((uid={0}))', '(&(uid={0})(cn))', '(&(uid={0})(|))', '({0}=x)'],
      ...['(!(uid={0})(cn=x))', '(uid={0}\\x)', '(uid={0}*\\ff)', '(:={0})', '(uid={0}', '(uid=(a){0})'],
    ]) {
      expect(() => provider({ userSearchFilter: filter }), filter).to.throw(/userSearchFilter .* is not a filter/);
      const groups = { userSearchFilter: '(uid={0})', groupSearchFilter: filter };
      expect(() => provider(groups), filter).to.throw(/groupSearchFilter .* is not a filter/);
    }
  });
});
