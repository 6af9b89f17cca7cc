/** Where the pages and forms are. */
export const PATHS = {
  signUp: '/signup',
  confirmSignUp: '/signup/confirm',
  forgotPassword: '/password/forgot',
  resetPassword: '/password/reset',
  account: '/account',
  changePassword: '/account/password',
  changeEmail: '/account/email',
  confirmEmail: '/account/email/confirm',
  endSessions: '/account/sessions/end',
  deleteAccount: '/account/delete',
} as const;

/** What a user is told after a form, by the flag in the query of the page to which it leads. */
export const NOTICES = {
  'signup-sent': 'Check your mail: we have sent you a link to continue.',
  'reset-sent': 'If that address has an account, a link to reset its password is on its way.',
  'account-confirmed': 'Your address is confirmed. You can sign in.',
  'password-reset': 'Your new password is set. You can sign in.',
  'password-changed': 'Your password has been changed, and your other sessions have ended.',
  'email-sent': 'We have sent a link to the new address. Your address changes once you confirm it.',
  'email-changed': 'Your address has been changed. Sign in with the new one.',
  'sessions-ended': 'The other browser has been signed out. "Remember me" has ended in all your browsers.',
  'account-deleted': 'Your account has been deleted.',
} as const;

export type Notice = keyof typeof NOTICES;
