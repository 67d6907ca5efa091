// Writes answers.json from the AWS provider's own library. Copy main.go to a scratch folder, and there:
//   go mod init ask && go get github.com/hashicorp/aws-sdk-go-base/v2@v2.0.0-beta.74 && go mod tidy && go build
// Then, in the checkout:
//   node --require ./tests/support/fence/node.cjs --require ts-node/register tests/provider/aws/account/signers/ask-provider.ts SCRATCH/ask
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../../../../support/processes/subprocess";
import { SET_UPS } from "./set-ups";
import { answerOf, type Sign } from "./world";

/** Every endpoint is one of the set-up's servers. A call to any other fails at the fence's proxy. */
const sign: Sign = async (settings, env) => (await run(process.argv[2]!, [JSON.stringify(settings)], { env })).stdout;

async function main(): Promise<void> {
  const answers: Record<string, string> = {};
  for (const [name, setUp] of Object.entries(SET_UPS)) {
    answers[name] = await answerOf(setUp, sign).catch((error: Error) => {
      // A call that fails on its way is no answer, and ends the script.
      if (
        !error.message.includes("exited with code 1:") ||
        /dial tcp|proxyconnect|request send failed/.test(error.message)
      )
        throw error;
      console.log(`${name}: ${error.message.split("exited with code 1:")[1]?.replace(/\s+/g, " ")}`);
      return "refused";
    });
  }
  writeFileSync(join(__dirname, "answers.json"), `${JSON.stringify(answers, null, 2)}\n`);
}

void main();
