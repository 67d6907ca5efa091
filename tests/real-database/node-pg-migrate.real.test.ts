import { describeReleases } from "./releases";

describeReleases("node-pg-migrate", {
  whenAhead: "No migrations to run",
  whenLocked: "Another migration is already running",
});
