import { expect } from 'chai';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import { WebServer } from 'haricot/web';
import { cookieOf, greeter, handshake } from '../security/web/server/sockets.js';
import { visit } from '../support/secured-app.js';
import { afterPassword, enrol, enter, isIn, nextCode, totpApp, totpChain } from './totp-app.js';

describe('a session that has given no code', () => {
  it('counts only on the chain that asks for none, unless its user needs none', () => {
    const withoutCodes = (http) =>
      http
        .securityMatcher('/kiosk/**')
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .csrf((csrf) => csrf.disable())
        .formLogin((form) => form.loginProcessingUrl('/kiosk/login'))
        .totp((totp) => totp.disable());
    return visit(totpApp(withoutCodes, totpChain()), async ({ browser }) => {
      const { secret } = await enrol(await afterPassword(browser));
      const [ada, bob] = [browser(), browser()];
      await ada.post('/kiosk/login', { form: { username: 'ada', password: 'ada-pw' } });
      await bob.post('/kiosk/login', { form: { username: 'bob', password: 'bob-pw' } });
      expect([await isIn(ada), await isIn(bob)]).to.eql([false, true]);
      expect((await ada.get('/kiosk/page')).body).to.equal('GET /kiosk/page ada');
      await ada.login('ada', 'ada-pw');
      expect(await isIn(ada)).to.equal(false);
      await enter(ada, await nextCode(secret));
      expect(await isIn(ada)).to.equal(true);
    });
  });

  async function greeting(url, visitor) {
    const { status, socket, greeting } = await handshake(`${url.replace('http', 'ws')}/chat`, cookieOf(visitor));
    socket?.terminate();
    return greeting ?? status;
  }

  it('opens no WebSocket while its login waits', () =>
    visit(totpApp(), async ({ browser, context, url }) => {
      greeter(context.getBean(WebServer).server);
      const { secret } = await enrol(await afterPassword(browser));
      const ada = await afterPassword(browser);
      expect(await greeting(url, ada)).to.equal(401);
      await enter(ada, await nextCode(secret));
      expect(await greeting(url, ada)).to.equal('ada ada');
    }));

  it('opens no WebSocket where the factor is demanded', () => {
    @EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_TOTP'] })
    class TwoFactors {}
    return visit(totpApp().withConfiguration(TwoFactors), async ({ browser, context, url }) => {
      greeter(context.getBean(WebServer).server);
      const ada = await afterPassword(browser);
      expect(await greeting(url, ada)).to.equal(401);
      await enrol(ada);
      expect(await greeting(url, ada)).to.equal('ada ada');
    });
  });
});
