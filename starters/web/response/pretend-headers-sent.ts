import type { ServerResponse } from 'node:http';

/**
 * Makes a response that is being held back look and act like one that has begun, so that code behaves the same with
 * a slow store as with the memory store. Returns the function that undoes it.
 */
export function pretendHeadersSent(res: ServerResponse, ended: () => boolean): () => void {
  const { statusCode } = res;
  const pretence: PropertyDescriptorMap = {
    headersSent: { configurable: true, value: true },
    writableEnded: { configurable: true, get: ended },
    setHeader: { configurable: true, writable: true, value: refuseHeader },
  };
  const before = Object.keys(pretence).map((name) => [name, Object.getOwnPropertyDescriptor(res, name)] as const);
  Object.defineProperties(res, pretence);

  return () => {
    // In reverse, as V8 keeps an object fast only if its last property is the one deleted.
    for (const [name, descriptor] of before.reverse()) {
      if (descriptor) Object.defineProperty(res, name, descriptor);
      else Reflect.deleteProperty(res, name);
    }
    res.statusCode = statusCode;
  };
}

function refuseHeader(): never {
  throw Object.assign(new Error('Cannot set headers after they are sent to the client'), {
    code: 'ERR_HTTP_HEADERS_SENT',
  });
}
