import { describeReleases } from "./releases";

describeReleases("alembic", { whenAhead: "Can't locate revision", failsWhenAhead: true });
