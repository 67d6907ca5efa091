import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Policy } from "../../lambda/template/policy";
import { CHECKOUT } from "../../../support/checkout";

interface Statement {
  Action: string | string[];
  Resource: string | string[];
  Condition?: Record<string, Record<string, string | string[]>>;
}

/** The IAM policy that a page shows, for this account. */
export function policyInManual(path: string, account: string): Policy {
  const page = readFileSync(join(CHECKOUT, path), "utf8").replace(/(?<=:)\d{12}(?=:)/g, account);
  const statements: Statement[] = JSON.parse(/```json\n(\{\s*"Version"[^`]*)```/.exec(page)![1]!).Statement;
  return Policy.of(
    statements.map((it) => ({
      actions: [it.Action].flat(),
      resources: [it.Resource].flat(),
      conditions: it.Condition,
    })),
  );
}
