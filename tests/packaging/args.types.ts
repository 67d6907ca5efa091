// Checked by `npm run typecheck`, never run. A component's args are written by hand, for their documentation, and
// its lifecycle's schema refuses any key that it does not know. So the two must have the same keys, at every depth.
import type { Unwrap } from "@pulumi/pulumi";
import type * as AwsCall from "../../provider/lifecycles/aws-call/lifecycle";
import type * as RunTask from "../../provider/lifecycles/ecs-run-task/properties";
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
type Difference<A, B> = Exclude<A, B> | Exclude<B, A>;

/** A compiler error here names the paths that only one side has. */
type None<Stray extends never> = Stray;

export type Checks = [
  None<Difference<Own<Sdk.ParseDictArgs>, Paths<ParseDict.Input>>>,
  // Only a template sets `withDecryption` and `runOnRollback`, and `policy` is for the host.
  None<Difference<Own<Sdk.GuSSMIdentityParameterArgs> | "withDecryption", Paths<Parameter.Input>>>,
  None<Difference<Own<Sdk.GuSSMParameterArgs> | "stage" | "stack" | "app", Own<Sdk.GuSSMIdentityParameterArgs>>>,
  None<Difference<Own<Sdk.ECSRunTaskArgs> | "runOnRollback", Paths<RunTask.Input>>>,
  None<Difference<Own<Omit<Sdk.AwsCustomResourceArgs, "policy">>, Paths<AwsCall.Input>>>,
  // @ts-expect-error -- the check sees a nested key that one side lacks
  None<Difference<Exclude<Own<Sdk.ECSRunTaskArgs>, "onDelete.command"> | "runOnRollback", Paths<RunTask.Input>>>,
];
