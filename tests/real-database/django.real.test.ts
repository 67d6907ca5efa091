import { describeReleases } from "./releases";

describeReleases("django", { whenAhead: "No migrations to apply" });
