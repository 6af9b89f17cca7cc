import type { Environment } from './environment.js';
import type { PropertySource } from './property-source.js';
import { convert } from './property-type.js';

/** The variables that each platform sets. */
const PLATFORMS: Record<string, readonly string[]> = {
  'cloud-foundry': ['VCAP_APPLICATION'],
  heroku: ['DYNO'],
  sap: ['HC_LANDSCAPE'],
  nomad: ['NOMAD_ALLOC_ID'],
  kubernetes: ['KUBERNETES_SERVICE_HOST', 'KUBERNETES_SERVICE_PORT'],
  'azure-app-service': ['WEBSITE_SITE_NAME', 'WEBSITE_INSTANCE_ID'],
  'aws-ecs': ['ECS_CONTAINER_METADATA_URI_V4'],
  none: [],
};

/** Whether the app runs on the platform that a document asks for, if it asks for one. */
export function fitsCloudPlatform(document: PropertySource, environment: Environment): boolean {
  const platformIn = (name: string, source?: PropertySource): unknown => {
    const property = environment.search({ names: [name], source, exact: true });
    if (!property?.value) return undefined;
    return convert({ ...property, value: property.value.replaceAll('_', '-') }, String, {
      oneOf: Object.keys(PLATFORMS),
    });
  };
  const wanted = platformIn('spring.config.activate.on-cloud-platform', document);
  if (!wanted) return true;
  const [detected] = Object.entries(PLATFORMS).find(([, names]) => names.every((name) => environment.find(name)))!;
  return wanted === (platformIn('spring.main.cloud-platform') ?? detected);
}
