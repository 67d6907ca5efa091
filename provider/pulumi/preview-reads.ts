// What a preview says of a read: each value that changes, by its key.
import { same, shorten, type JsonObject } from "../primitives";
import { unescapeKeys, type Inputs, type Outputs } from "./protocol";
import { tryPreview, type Scope } from "./scope";

const MAX_ITEMS = 10;

export function describeRead(scope: Scope, olds: Outputs | undefined, news: Inputs): void {
  const lines = linesOf(scope, olds, news);
  if (lines.length) scope.log.info(lines.join("\n"));
}

function linesOf(scope: Scope, olds: Outputs | undefined, news: Inputs): string[] {
  if (!news.data) return ["will be read during the update, and may change"];
  const { lifecycle, secrets } = scope;
  // `preview.values` is not called for a missing part. Most reads have no secrets, and a new read has no earlier data.
  const valuesOf = (part?: JsonObject) =>
    (part && tryPreview(scope, () => lifecycle.preview?.values?.(unescapeKeys(part)))) ?? unescapeKeys(part ?? {});
  const [before, after] = [valuesOf(olds?.data), valuesOf(news.data)];
  const [secretBefore, secretAfter] = [valuesOf(olds?.secrets), valuesOf(news.secrets)];
  const changedKeys = (old: JsonObject, now: JsonObject) =>
    Object.keys({ ...old, ...now }).filter(
      (key) => Object.hasOwn(old, key) !== Object.hasOwn(now, key) || !same(old[key], now[key]),
    );

  const show = (plain: JsonObject, secret: JsonObject, key: string) => {
    if (Object.hasOwn(secret, key)) return "[secret]";
    if (!Object.hasOwn(plain, key)) return "(none)";
    // A value that has just become a secret may not have changed, so its old value is hidden too.
    if (Object.hasOwn(secretAfter, key)) return "[secret]";
    const value = plain[key];
    return shorten(
      secrets.redact(typeof value === "string" && /^\S+$/.test(value) ? value : JSON.stringify(value)),
      100,
    );
  };
  const keys = changedKeys(before, after);
  const lines = keys.slice(0, MAX_ITEMS).map((key) => {
    const now = show(after, secretAfter, key);
    return `${key.replace(/\s/g, " ")}: ${olds ? `${show(before, secretBefore, key)} => ${now}` : now}`;
  });
  if (keys.length > MAX_ITEMS) lines.push(`… and ${keys.length - MAX_ITEMS} more`);
  // Even the keys of secret data are not printed, so these are only counted.
  const hidden = changedKeys(secretBefore, secretAfter).filter(
    (key) => !Object.hasOwn(before, key) && !Object.hasOwn(after, key),
  ).length;
  if (hidden) lines.push(`${hidden} secret value${hidden > 1 ? "s" : ""}${olds ? " changed" : ""}`);
  return lines.length || !olds ? lines : ["no value changes"];
}
