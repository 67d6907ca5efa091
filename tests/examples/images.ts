import type { LocalAws } from "../support/local-aws";

/** The image of each task that has started, in order. */
export const migratedImages = (aws: LocalAws) => aws.commands.started().map(({ container }) => container.image);

/** The image that each service is on. */
export const servedImages = ({ ecs }: LocalAws) =>
  [...ecs.clusters.values()]
    .flatMap(({ services }) => [...services.values()])
    .map(({ taskDefinition }) => ecs.definitions.get(taskDefinition).containerDefinitions?.[0]?.image);
