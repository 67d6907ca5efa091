import { same } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { identityOf } from "../lifecycle/properties";
import { hasUnknown, UNKNOWN, type Inputs, type Outputs } from "./record";

const differs = (olds: Outputs, news: Inputs, keys: (keyof Inputs)[]) =>
  keys.some((key) => !same(olds[key], news[key]));

/** A preview that cannot know the account yet takes it for the same. */
export const hasMoved = (olds: Outputs, news: Inputs): boolean =>
  Boolean(olds.target && news.target) && differs(olds, news, ["target"]);

/** Whether the lifecycle has anything to do. */
export function needsWork(olds: Outputs, news: Inputs): boolean {
  if (news.held) return false;
  return (
    hasMoved(olds, news) ||
    differs(olds, news, ["properties", "readAt"]) ||
    (!!news.data && differs(olds, news, ["data", "secrets"]))
  );
}

/** Whether anything that is stored has changed. New credentials must be stored too, since a delete sees nothing else. */
export function needsUpdate(olds: Outputs, news: Inputs): boolean {
  return (
    needsWork(olds, news) ||
    differs(olds, news, [
      "format",
      "lifecycle",
      "component",
      "properties",
      "secretProperties",
      "aws",
      "lambda",
      "target",
    ])
  );
}

/** The inputs whose change means a new resource. */
export function replacements(lifecycle: AnyLifecycle, olds: Outputs, news: Inputs): string[] {
  if (lifecycle.readOnly) return [];
  const identity = ({ properties }: Inputs) => {
    try {
      return identityOf(lifecycle, properties);
    } catch (error) {
      if (hasUnknown(properties)) return properties;
      throw error;
    }
  };
  // Before it deletes a dependency first, the engine asks again with all the properties unknown, and without `check`.
  const isGuess =
    (news.properties as unknown) === UNKNOWN && news.target !== undefined && lifecycle.update !== undefined;
  const reasons = {
    properties: !isGuess && !same(identity(olds), identity(news)),
    target: hasMoved(olds, news) && lifecycle.onMove !== "create",
    nonce: olds.nonce !== news.nonce,
  };
  return Object.entries(reasons).flatMap(([key, applies]) => (applies ? [key] : []));
}

/**
 * Whether a replacement came back with the same physical id, as after `--replace` of a create that can be repeated.
 * Deleting the old resource would then delete the new one, and CloudFormation does not either. A lifecycle that
 * creates anew on a move does something and makes nothing, so this cannot happen to it.
 *
 * `current` may date from an earlier deployment, which failed before its clean-up.
 */
export function livesOn(lifecycle: AnyLifecycle, olds: Outputs, current: Outputs | undefined): boolean {
  if (lifecycle.onMove === "create" || !current || current.revision === olds.revision) return false;
  return !hasMoved(olds, current) && current.physicalId === olds.physicalId;
}
