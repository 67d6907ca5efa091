#!/usr/bin/env node
// The executable `pulumi-resource-custom-resources`. The check comes first: an old Node cannot even parse the rest.
import "./check-node";
import { serve } from "./server";

void serve(process.argv.slice(2));
