export { keys } from "./keys";
export { awsCustomResource as lifecycle } from "./lifecycle";
export { preview } from "./preview";
