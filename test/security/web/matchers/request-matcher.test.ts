import { expect } from 'chai';
import { appWith, visit } from '../../../support/secured-app.js';

describe('a function as a matcher', () => {
  const lateAnswers = { promise: () => Promise.resolve(false), thenable: () => ({ then: (go) => go(false) }) };

  for (const [kind, matcher] of Object.entries(lateAnswers)) {
    it(`fails the request if it answers with a ${kind}, which must not count as a match`, () =>
      visit(
        appWith([
          (http) =>
            http.authorizeHttpRequests((rules) => rules.requestMatchers(matcher).permitAll().anyRequest().denyAll()),
        ]),
        async ({ browser }) => expect((await browser().get('/x')).status).to.equal(500),
      ));
  }
});
