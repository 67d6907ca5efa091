"""Tests the program with no AWS account and no plugin. Run it with: venv/bin/python -m unittest"""

import runpy
import unittest
from pathlib import Path
from unittest.mock import patch

import pulumi
from pulumi_custom_resources import ParseDict

IMAGES = {"shop/web": "1.4.2"}

# The outputs of each component, by its name.
OUTPUTS = {"password": {"value": "not-a-real-password"}, "migrate": {"taskArn": "the-task"}}


class Mocks(pulumi.runtime.Mocks):
    def __init__(self):
        self.inputs = {}

    def new_resource(self, args):
        self.inputs[args.name] = args.inputs
        return f"{args.name}-id", OUTPUTS.get(args.name, {})

    def call(self, args):
        return {}


def get(_images, key):
    return pulumi.Output.from_input(IMAGES[key])


class ProgramTest(unittest.TestCase):
    @pulumi.runtime.test
    def test_migrates_to_the_web_tag(self):
        mocks = Mocks()
        pulumi.runtime.set_mocks(mocks, project="shop", stack="dev")
        # Pulumi's mocks cannot answer a method, so the test replaces the method itself.
        with patch.object(ParseDict, "get", get):
            program = runpy.run_path(str(Path(__file__).with_name("__main__.py")))

        def check(_task_arn):
            self.assertEqual(mocks.inputs["migrate"]["command"], ["python", "manage.py", "migrate"])
            self.assertEqual(mocks.inputs["migrate"]["environment"], {"RELEASE": "1.4.2"})

        return program["migrate"].task_arn.apply(check)
