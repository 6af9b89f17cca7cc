/**
 * Mock users and other helpers for the tests of a secured app.
 *
 * @packageDocumentation
 */
export type { MockJwt } from './mock-jwt.js';
export { type MockRequest, type MockSecurity, mockSecurity } from './mock-security.js';
export { type MockUser, type MockUserLike, withMockUser } from './mock-user.js';
