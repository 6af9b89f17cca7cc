import { Configuration, run } from 'haricot';
import { EnableAccounts } from 'haricot/accounts';
import { EnableWebSecurity } from 'haricot/security';

@Configuration()
@EnableWebSecurity()
@EnableAccounts()
class App {}

await run(App);
