"""Tests the program with no AWS account and no plugin. Run it with: venv/bin/python -m unittest"""

import json
import runpy
import unittest
from pathlib import Path
from unittest.mock import patch

import pulumi
from pulumi_custom_resources import ParseDict

IMAGES = {"shop/web": "1.4.2"}

TASK_DEFINITION = "aws:ecs/taskDefinition:TaskDefinition"
MIGRATION = "custom-resources:index:ECSRunTask"

# The outputs that the mocks give a resource, by its type.
OUTPUTS = {
    "custom-resources:index:GuSSMParameter": {"value": "not-a-real-password"},
    TASK_DEFINITION: {"arn": "the-new-revision"},
    MIGRATION: {"taskArn": "the-task"},
}


class Mocks(pulumi.runtime.Mocks):
    def __init__(self):
        self.inputs = {}

    def new_resource(self, args):
        self.inputs[args.typ] = args.inputs
        return f"{args.name}-id", OUTPUTS.get(args.typ, {})

    def call(self, args):
        return {}


def get(_images, key):
    return pulumi.Output.from_input(IMAGES[key])


class ProgramTest(unittest.TestCase):
    @pulumi.runtime.test
    def test_migrates_in_the_released_image_once_for_each_tag(self):
        mocks = Mocks()
        pulumi.runtime.set_mocks(mocks, project="shop", stack="dev")
        # Pulumi's mocks cannot answer a call to a method, so the test replaces `images.get` itself.
        with patch.object(ParseDict, "get", get):
            program = runpy.run_path(str(Path(__file__).with_name("__main__.py")))

        def check(_task_arn):
            [container] = json.loads(mocks.inputs[TASK_DEFINITION]["containerDefinitions"])
            self.assertEqual(container["image"], "shop/web:1.4.2")
            migration = mocks.inputs[MIGRATION]
            self.assertEqual(migration["taskDefinition"], "the-new-revision")
            self.assertEqual(migration["command"], ["python", "manage.py", "migrate"])
            self.assertEqual(migration["oncePer"], ["1.4.2"])

        return program["migrate"].task_arn.apply(check)
