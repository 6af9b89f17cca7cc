import type { Request, Response } from 'express';
import {
  AbstractHttpConfigurer,
  getParameter,
  HttpMethod,
  requestMatcher,
  UsernamePasswordAuthenticationFilter,
  type FilterChain,
  type HttpSecurity,
} from 'haricot/security';
import { jsonError } from '../json-responses.js';
import { drawCaptcha } from './captcha-image.js';
import { Captchas } from './captchas.js';

/** Issues captchas, and lets a login through only with a solved one. */
export class CaptchaConfigurer extends AbstractHttpConfigurer {
  private imagePath = '/captcha';
  private loginPath = '/login';

  imageUrl(path: string): this {
    this.imagePath = path;
    return this;
  }

  protect(path: string): this {
    this.loginPath = path;
    return this;
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const captchas = await http.context.resolveBean(Captchas);
    const image = requestMatcher(HttpMethod.GET, this.imagePath);
    const login = requestMatcher(HttpMethod.POST, this.loginPath);

    async function doFilter(req: Request, res: Response, chain: FilterChain): Promise<unknown> {
      if (image.matches(req)) {
        const { id, answer } = captchas.issue();
        return res.json({ id, image: `data:image/png;base64,${drawCaptcha(answer).toString('base64')}` });
      }
      if (!login.matches(req)) return chain();
      const id = (await getParameter(req, 'captchaId')) ?? '';
      const answer = (await getParameter(req, 'captcha')) ?? '';
      return captchas.redeem(id, answer.trim()) ? chain() : jsonError(401, 'bad_captcha')(req, res);
    }

    http.addFilterBefore({ name: 'CaptchaFilter', doFilter }, UsernamePasswordAuthenticationFilter);
  }
}
