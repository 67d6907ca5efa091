import { AwsError } from "../aws-error";
import { arnIn, type Place } from "../place";

export const SECRETS_PREFIX = "/aws/reference/secretsmanager/";

/** What a read asks for: `name`, `name:2`, `name:label`, or an ARN in place of the name. */
export interface Reference extends Place {
  name: string;
  selector?: string;
  byArn: boolean;
}

/** `foo` and `/foo` are one parameter. */
export const rooted = (name: string): string => (name.startsWith("/") ? name : `/${name}`);

export const isPublic = (name: string): boolean => `${name}/`.startsWith("/aws/service/");

export function parseReference(text: string, caller: Place): Reference {
  const arn = /^arn:aws[\w-]*:ssm:([\w-]*):(\d*):parameter(\/.*)$/s.exec(text.trim());
  const [name = "", ...selectors] = (arn?.[3] ?? text.trim()).split(":");
  return {
    name,
    selector: selectors.length > 0 ? selectors.join(":") : undefined,
    region: arn?.[1] ?? caller.region,
    account: isPublic(name) ? "" : (arn?.[2] ?? caller.account),
    byArn: arn !== null,
  };
}

export function parameterArn(place: Place, name: string): string {
  return arnIn(place, "ssm", `parameter${rooted(name)}`);
}

export function checkName(name: string, selector?: string): void {
  const wellFormed = /^([\w.-]+|(\/[\w.-]+)+)$/.test(name) || name.startsWith(SECRETS_PREFIX);
  if (wellFormed && !/^\/?ssm/i.test(name) && (selector === undefined || /^[\w.-]+$/.test(selector))) return;
  throw new AwsError(
    "ValidationException",
    `Parameter name: can't be prefixed with "ssm" (case-insensitive). If formed as a path, it can consist of ` +
      "sub-paths divided by slash symbol; each sub-path can be formed as a mix of letters, numbers and the " +
      "following 3 symbols .-_",
  );
}

export function checkPath(path: string): void {
  if (/^\/([\w.-]+\/?)?$|^(\/[\w.-]+)+\/?$/.test(path) && !`${path}/`.startsWith("/aws/reference/")) return;
  throw new AwsError(
    "ValidationException",
    `The parameter doesn't meet the parameter name requirements. The parameter name must begin with a forward slash ` +
      `"/". It can't be prefixed with "aws" or "ssm" (case-insensitive). It must use only letters, numbers, or the ` +
      "following symbols: . (period), - (hyphen), _ (underscore).",
  );
}
