// What most programs have: a dictionary, a parameter, and a task that uses both.
const { ECSRunTask, GuSSMParameter, ParseDict } = require("pulumi-aws-custom-resources");

const images = new ParseDict("images", { names: ["/bench/p0"] });
const user = new GuSSMParameter("user", { parameter: "/bench/p1" });
new ECSRunTask("migrate", {
  cluster: "bench",
  taskDefinition: "bench:1",
  command: ["migrate"],
  environment: { DATABASE_USER: user.value },
  triggers: [images.get("image-0")],
});
