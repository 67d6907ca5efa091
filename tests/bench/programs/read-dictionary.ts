// Reads one dictionary in a process of its own, and prints how many milliseconds this took.
import { LocalResource } from "../../provider/pulumi/local-resource";
import { millisecondsOf } from "../sampling";

async function main(count: number): Promise<void> {
  const names = Array.from({ length: count }, (_, index) => `/bench/p${index}`);
  const dictionary = (region?: string) => new LocalResource({ type: "SsmParseDict" }, { region });
  // This loads the modules, and spends another region's quota.
  await dictionary("us-east-1").up({ names: names.slice(0, 1), onMissing: "skip" });

  console.log(await millisecondsOf(() => dictionary(process.env.AWS_REGION).up({ names })));
}

void main(Number(process.argv[2]));
