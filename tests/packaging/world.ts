import { openShop } from "../demo/shop";
import { LocalAws } from "../local-aws";
import { Ministack } from "../tools/ministack";

/** The shop's account, with ministack behind it for CloudFormation and Lambda. */
export async function shopWithLambda(): Promise<{ aws: LocalAws; stop(): Promise<void> }> {
  const aws = await LocalAws.start();
  openShop(aws);
  const services = ["SSM", "ECS", "CLOUDWATCH_LOGS", "STS"];
  const ministack = await Ministack.start(
    Object.fromEntries(services.map((it) => [`AWS_ENDPOINT_URL_${it}`, aws.url])),
  );
  aws.forwardTo(ministack.url);
  return { aws, stop: () => ministack.stop().then(() => aws.stop()) };
}
