import type { JsonObject } from "../../../provider/primitives/json";
import type { Page } from "./pages";

/** The IAM statements in a page's JSON blocks, each of which may be a policy, a list of statements or one statement. */
export function statementsOf({ text }: Page): JsonObject[] {
  return [...text.matchAll(/^ *```json\n([^]*?)^ *```$/gm)]
    .filter(([, json = ""]) => json.includes('"Effect"'))
    .flatMap(([, json = ""]) => {
      const block = JSON.parse(json);
      return block.Statement ?? block;
    });
}
