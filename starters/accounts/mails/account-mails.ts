import type { Awaitable } from 'haricot';
import type { Mail } from 'haricot/mail';
import { html } from 'haricot/security';

/** The data from which a mail's text is written. */
export interface AccountMailModel {
  /** The recipient. */
  readonly email: string;
  /** The absolute URL that the mail offers. */
  readonly link: string;
  /** In the mails about a change of address, the new one. */
  readonly newEmail?: string;
}

type Text = Awaitable<Omit<Mail, 'to'>>;

const IGNORE = 'If this was not you, ignore this mail.';
const RECOVER = 'If this was not you, reset your password now:';

/** The texts of the mails. To change some, declare a bean of a subclass. */
export class AccountMails {
  /** To an address that has signed up. */
  confirmSignUp({ link }: AccountMailModel): Text {
    const warning = 'If you did not sign up, do not confirm: someone else has chosen the password.';
    return mail('Confirm your e-mail address', 'To finish signing up, open this link:', link, warning);
  }

  /** To an address that has an account, when someone signs up with it or moves an account to it. It links to "forgot". */
  alreadyRegistered({ link }: AccountMailModel): Text {
    const intro = 'Someone entered this address for an account, but it has one. If you have forgotten its password:';
    return mail('You already have an account', intro, link, IGNORE);
  }

  resetPassword({ link }: AccountMailModel): Text {
    return mail('Reset your password', 'To choose a new password, open this link. It works once.', link, IGNORE);
  }

  /** After a change of password on the account page. It links to "forgot". */
  passwordChanged({ link }: AccountMailModel): Text {
    return mail('Your password has been changed', `The password of your account has been changed. ${RECOVER}`, link);
  }

  /** To the new address. */
  confirmEmailChange({ link }: AccountMailModel): Text {
    return mail(
      'Confirm your new e-mail address',
      'To move your account to this address, open this link:',
      link,
      IGNORE,
    );
  }

  /** To the old address, while a reset can still cancel the change. It links to "forgot". */
  emailChangeRequested({ link, newEmail }: AccountMailModel): Text {
    const intro = `You have asked to move your account to ${newEmail}. ${RECOVER}`;
    return mail('Your e-mail address is about to change', intro, link, 'A reset cancels the change.');
  }

  /** To the old address, after the change. It links to the app. */
  emailChanged({ link, newEmail }: AccountMailModel): Text {
    const intro = `Your account has moved to ${newEmail}. If this was not you, contact the people who run this site:`;
    return mail('Your e-mail address has been changed', intro, link);
  }
}

function mail(subject: string, intro: string, link: string, outro?: string): Text {
  return {
    subject,
    text: `${[intro, link, outro].filter(Boolean).join('\n\n')}\n`,
    html: html`<p>${intro}</p>
      <p><a href="${link}">${link}</a></p>
      ${outro && html`<p>${outro}</p>`}`.markup,
  };
}
