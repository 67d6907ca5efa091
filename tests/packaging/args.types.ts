// Checked by `npm run typecheck`, never run. A component's args are written by hand, for their documentation, and
// its lifecycle's schema refuses any key that it does not know. So the two must have the same keys, at every depth.
import type { Unwrap } from "@pulumi/pulumi";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type * as AwsCall from "../../provider/lifecycles/aws-call/lifecycle";
import type * as RunTask from "../../provider/lifecycles/ecs-run-task/lifecycle";
import type * as ParseDict from "../../provider/lifecycles/parse-dict/lifecycle";
import type * as Parameter from "../../provider/lifecycles/ssm-parameter/lifecycle";
import type * as Sdk from "../../sdk";

/** Every key as a dotted path. A list counts as its items, and a map as a plain value. */
type Paths<Value> = Value extends readonly (infer Item)[]
  ? Paths<Item>
  : Value extends object
    ? string extends keyof Value
      ? never
      : { [Key in keyof Value & string]-?: Key | `${Key}.${Paths<Value[Key]>}` }[keyof Value & string]
    : never;

type Own<Args> = Paths<Unwrap<Omit<Args, keyof Sdk.CommonArgs>>>;
/** What the schema of a module's lifecycle takes. */
type Accepted<Module> = Paths<StandardSchemaV1.InferInput<Extract<Module[keyof Module], HasSchema>["schema"]>>;
type HasSchema = { schema: StandardSchemaV1 };
type Difference<A, B> = Exclude<A, B> | Exclude<B, A>;

/** A compiler error here names the paths that only one side has. */
type None<Stray extends never> = Stray;

export type Checks = [
  None<Difference<Own<Sdk.ParseDictArgs>, Accepted<typeof ParseDict>>>,
  // Only a template sets `withDecryption`, `runOnRollback` and `inTemplate`, and `policy` is for the host.
  None<Difference<Own<Sdk.GuSSMIdentityParameterArgs> | "withDecryption", Accepted<typeof Parameter>>>,
  None<Difference<Own<Sdk.GuSSMParameterArgs> | "stage" | "stack" | "app", Own<Sdk.GuSSMIdentityParameterArgs>>>,
  None<Difference<Own<Sdk.ECSRunTaskArgs> | "runOnRollback", Accepted<typeof RunTask>>>,
  None<Difference<Own<Omit<Sdk.AwsCustomResourceArgs, "policy">> | "inTemplate", Accepted<typeof AwsCall>>>,
  // @ts-expect-error -- the check sees a nested key that one side lacks
  None<Difference<Exclude<Own<Sdk.ECSRunTaskArgs>, "onDelete.command"> | "runOnRollback", Accepted<typeof RunTask>>>,
];
