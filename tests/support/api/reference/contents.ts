// Says which pages the reference has, and which types it leaves to AWS's own.

export interface PageContents {
  file: string;
  title: string;
  /** The page of the manual that shows these in use, relative to docs/. */
  manual: string;
  /** The declarations that the page starts with. It also gets each type that they lead to, unless another page has it. */
  names: string[];
}

export interface EcsType {
  /** Its name in ECS's API. */
  name: string;
  /** A sentence on where ours is written differently. */
  difference?: string;
}

export interface Contents {
  pages: PageContents[];
  /** The types that the package only passes on to ECS, by our names for them. */
  ecsTypes: Record<string, EcsType>;
}

export const CONTENTS: Contents = {
  pages: [
    { file: "ecs-run-task.md", title: "ECSRunTask", manual: "ecs-run-task.md", names: ["ECSRunTask"] },
    { file: "parse-dict.md", title: "ParseDict", manual: "parameters.md", names: ["ParseDict"] },
    {
      file: "ssm-parameter.md",
      title: "GuSSMParameter and GuSSMIdentityParameter",
      manual: "parameters.md",
      names: ["GuSSMParameter", "GuSSMIdentityParameter"],
    },
    {
      file: "aws-custom-resource.md",
      title: "AwsCustomResource",
      manual: "aws-custom-resource.md",
      names: ["AwsCustomResource"],
    },
    {
      file: "custom-resource-provider.md",
      title: "CustomResourceProvider",
      manual: "cloudformation.md",
      names: ["CustomResourceProvider"],
    },
    {
      file: "lifecycle-resource.md",
      title: "LifecycleResource",
      manual: "own-lifecycle.md",
      names: ["LifecycleResource", "ExistingFunctionArgs"],
    },
    {
      file: "lifecycle.md",
      title: "defineLifecycle",
      manual: "own-lifecycle.md",
      names: [
        ...["Lifecycle", "UpdateMembers", "PreviewMembers", "Preview", "LongWorkMembers", "ReadMembers"],
        ...["LambdaMembers", "Permission", "Result", "Pending"],
        ...["Context", "CheckContext", "OperationContext", "DeleteContext", "UpdateContext", "PollContext"],
      ],
    },
    {
      file: "mocks.md",
      title: "customResourceMocks",
      manual: "unit-tests.md",
      names: ["MockOptions", "CustomResourceMocks"],
    },
    {
      file: "cloudformation-driver.md",
      title: "CloudFormationDriver",
      manual: "unit-tests.md",
      names: [
        ...["CloudFormationDriver", "LifecycleSource", "HandlerSource", "FunctionOptions"],
        ...["OperationOptions", "Outcome"],
      ],
    },
  ],
  ecsTypes: {
    TaskCapacityProvider: { name: "CapacityProviderStrategyItem" },
    TaskContainerOverride: {
      name: "ContainerOverride",
      difference: "Here `environment` is a map, and you can leave out the `type` of an environment file.",
    },
    TaskEphemeralStorage: { name: "EphemeralStorage" },
    TaskPlacementConstraint: { name: "PlacementConstraint" },
    TaskPlacementStrategy: { name: "PlacementStrategy" },
    TaskVolumeConfiguration: {
      name: "TaskVolumeConfiguration",
      difference: "Here the `tags` of a tag specification are a map, and you can leave out its `resourceType`.",
    },
  },
};
