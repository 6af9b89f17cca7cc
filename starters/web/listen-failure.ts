import { HaricotError } from 'haricot';
import type { ServerProperties } from './server-properties.js';

/** Explains why the server could not open its port. */
export function listenFailure(
  cause: NodeJS.ErrnoException,
  { port, address, socketPath }: ServerProperties,
): HaricotError {
  if (socketPath) {
    return new HaricotError('CANNOT_LISTEN', `the server could not listen on ${socketPath} (${cause.code})`, {
      action: 'Choose a short path that is not in use, in a folder that exists and that this process may write to.',
      cause,
    });
  }
  if (cause.code === 'EADDRINUSE') {
    return new HaricotError('PORT_IN_USE', `port ${port} is in use`, {
      action: 'Stop the process that holds it, or choose another with server.port (--server.port=0 takes a free one).',
      cause,
    });
  }
  if (cause.code === 'EACCES' || cause.code === 'EPERM') {
    return new HaricotError('PORT_REFUSED', `this process may not listen on port ${port}`, {
      action: 'Ports below 1024 need privileges, and a system may reserve others. Choose another with server.port.',
      cause,
    });
  }
  if (cause.code === 'EADDRNOTAVAIL' || cause.syscall === 'getaddrinfo') {
    return new HaricotError('ADDRESS_NOT_AVAILABLE', `${JSON.stringify(address)} is not an address of this machine`, {
      action: 'Set server.address to one that is, such as 127.0.0.1, or leave it out to listen on all of them.',
      cause,
    });
  }
  return new HaricotError('CANNOT_LISTEN', `the server could not listen on port ${port} (${cause.message})`, {
    action: 'Check server.port, a whole number up to 65535, and server.address.',
    cause,
  });
}
