import type { Awaitable } from '../awaitable.js';
import { token } from '../annotations/bean-type.js';
import type { ApplicationContext } from './application-context.js';

/** A line of a section, with the lines below it. */
export interface ExplanationNode {
  label: string;
  note?: string;
  /** The id of the bean that it stands for. */
  bean?: number;
  children?: ExplanationNode[];
}

/** A starter's part of an explanation, about the objects that it created. It must hold no secret. */
export interface Section {
  id: string;
  title: string;
  nodes: ExplanationNode[];
}

/** A bean of this type adds sections to `haricot explain`. `beanOf` gives the id of an object that is a bean. */
export type SectionContributor = (
  context: ApplicationContext,
  beanOf: (object: unknown) => number | undefined,
) => Awaitable<Section[]>;
export const SectionContributor = token<SectionContributor>('SectionContributor');
