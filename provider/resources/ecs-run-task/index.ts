export { keys } from "./keys";
export { ecsRunTask as lifecycle } from "./lifecycle";
export { preview } from "./preview";
