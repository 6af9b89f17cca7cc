// An app that already uses tsyringe. Its registrations count as beans, and its classes can take beans.
import { AutoConfiguration, Bean, ConditionalOnMissingBean, Configuration, Import, run } from 'haricot';
import { container, inject, injectable } from 'tsyringe';

abstract class Mailer {
  abstract send(text: string): void;
}

class Signature {
  readonly text = 'The Haricot team';
}

@AutoConfiguration
class MailAutoConfiguration {
  /** Backs off, because the app registers a Mailer in tsyringe. */
  @Bean(Mailer)
  @ConditionalOnMissingBean()
  defaultMailer(): Mailer {
    return { send: (text) => console.log(`The default mailer sends: ${text}`) };
  }
}

@Configuration
@Import(MailAutoConfiguration)
class App {
  @Bean(Signature)
  signature(): Signature {
    return new Signature();
  }
}

/** Not a bean: tsyringe constructs it, from one of its own registrations and one bean. */
@injectable()
class Invitations {
  constructor(
    @inject(Mailer as never) private readonly mailer: Mailer,
    @inject(Signature) private readonly signature: Signature,
  ) {}

  invite(name: string): void {
    this.mailer.send(`Welcome, ${name}. ${this.signature.text}`);
  }
}

class AppMailer extends Mailer {
  send(text: string): void {
    console.log(`The app's mailer sends: ${text}`);
  }
}

// tsyringe's types accept no abstract class as a token, although its container does.
container.registerSingleton<Mailer>(Mailer as never, AppMailer);

const context = await run(App);
console.log(String(context.conditions));
context.container.resolve(Invitations).invite('Ada');
await context.close();
